#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <random>
#include <string>
#include <string_view>
#include <vector>

#include <hashbound/core/error.hpp>

namespace hashbound::test {

/// A folder that is removed with all it holds.
class temporary_folder {
 public:
  temporary_folder();
  temporary_folder(const temporary_folder&) = delete;
  temporary_folder& operator=(const temporary_folder&) = delete;
  temporary_folder(temporary_folder&&) = delete;
  temporary_folder& operator=(temporary_folder&&) = delete;
  ~temporary_folder();

  std::filesystem::path operator/(std::string_view name) const { return path_ / name; }
  /// Sorted.
  [[nodiscard]] std::vector<std::string> names() const;

 private:
  std::filesystem::path path_;
};

std::string read_file(const std::filesystem::path& path);
void write_file(const std::filesystem::path& path, std::string_view bytes);
std::filesystem::path data_file(std::string_view name);

std::string random_bytes(std::mt19937_64& random, std::size_t size);

/// Different keys of 32 bytes whose first hashes are equal under `seed_number`.
std::vector<std::string> colliding_keys(std::uint64_t seed_number, std::size_t count);

/// The message of the Error that `action` throws, or a text that says that it threw none.
template <class Error = error, class Action>
std::string message_of(const Action& action) {
  try {
    action();
  } catch (const Error& thrown) {
    return thrown.what();
  }
  return "(nothing was thrown)";
}

using testing::HasSubstr;

}  // namespace hashbound::test
