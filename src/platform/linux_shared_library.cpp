// A file of its own, so that a program which loads no library does not link the loader.

#include <dlfcn.h>

#include "platform/shared_library.hpp"

namespace hashbound::detail::platform {

shared_library::shared_library(const std::string& name, unsigned version)
    : file_name_("lib" + name + ".so." + std::to_string(version)),
      handle_(::dlopen(file_name_.c_str(), RTLD_NOW | RTLD_LOCAL)) {}

void* shared_library::function(const char* name) const noexcept {
  return handle_ == nullptr ? nullptr : ::dlsym(handle_, name);
}

}  // namespace hashbound::detail::platform
