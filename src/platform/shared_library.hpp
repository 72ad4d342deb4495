#pragma once

#include <string>

namespace hashbound::detail::platform {

/// One of the system's shared libraries, which stays loaded for good.
class shared_library {
 public:
  /// Loads the one that is known as `name`, such as "zstd", with this version of its interface.
  shared_library(const std::string& name, unsigned version);

  /// As the system calls it.
  [[nodiscard]] const std::string& file_name() const noexcept { return file_name_; }
  /// Null if the library is missing, or the function is.
  [[nodiscard]] void* function(const char* name) const noexcept;

 private:
  std::string file_name_;
  void* handle_;
};

}  // namespace hashbound::detail::platform
