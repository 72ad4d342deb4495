#pragma once

#include <cstdint>
#include <memory>
#include <stdexcept>
#include <string>
#include <system_error>
#include <utility>

#include <hashbound/core/detail/language.hpp>

namespace hashbound {

/// The base of the library's errors. A bad parameter throws std::invalid_argument instead.
class error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The system refused to open, read, write or map a file.
class io_error : public error {
 public:
  explicit io_error(const std::string& message, std::error_code code = {})
      : error(message), code_(code) {}

  /// The system's reason, to compare with a std::errc; or none.
  [[nodiscard]] std::error_code code() const noexcept { return code_; }

 private:
  std::error_code code_;
};

/// A file is not what it should be: foreign, cut off, damaged or from a newer release.
class format_error : public error {
 public:
  using error::error;
};

/// A key occurs twice. Of all repeats, this is the one that comes first in the input.
class duplicate_key_error : public error {
 public:
  duplicate_key_error(const std::string& message, std::string key, std::uint64_t first_position,
                      std::uint64_t second_position)
      : error(message),
        key_(std::make_shared<const std::string>(std::move(key))),
        first_position_(first_position),
        second_position_(second_position) {}

  /// The key's bytes; an integer key in decimal.
  [[nodiscard]] const std::string& key() const noexcept { return *key_; }
  /// Where the key first stands in the input, counting from 0.
  [[nodiscard]] std::uint64_t first_position() const noexcept { return first_position_; }
  /// Where it stands again.
  [[nodiscard]] std::uint64_t second_position() const noexcept { return second_position_; }

 private:
  std::shared_ptr<const std::string> key_;  // Shared, so that copying the error cannot throw.
  std::uint64_t first_position_;
  std::uint64_t second_position_;
};

}  // namespace hashbound
