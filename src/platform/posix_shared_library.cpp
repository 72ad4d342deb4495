// A file of its own, so that a program which loads no library does not link the loader.

#include <dlfcn.h>

#include <array>

#include "platform/shared_library.hpp"

namespace hashbound::detail::platform {
namespace {

#ifdef __APPLE__
std::string file_name_of(const std::string& name, const std::string& version) {
  return "lib" + name + '.' + version + ".dylib";
}
/// The loader does not search the folders of Homebrew and MacPorts.
constexpr std::array folders{"", "/opt/homebrew/lib/", "/usr/local/lib/", "/opt/local/lib/"};
#else
std::string file_name_of(const std::string& name, const std::string& version) {
  return "lib" + name + ".so." + version;
}
constexpr std::array folders{""};
#endif

void* load(const std::string& file_name) {
  for (const char* folder : folders) {
    if (void* loaded = ::dlopen((folder + file_name).c_str(), RTLD_NOW | RTLD_LOCAL)) return loaded;
  }
  return nullptr;
}

}  // namespace

shared_library::shared_library(const std::string& name, unsigned version)
    : file_name_(file_name_of(name, std::to_string(version))), handle_(load(file_name_)) {}

void* shared_library::function(const char* name) const noexcept {
  return handle_ == nullptr ? nullptr : ::dlsym(handle_, name);
}

}  // namespace hashbound::detail::platform
