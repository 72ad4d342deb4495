#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <string_view>

#include <hashbound/core/error.hpp>
#include <hashbound/core/seed.hpp>

namespace hashbound {

namespace detail {
class dictionary_writer;
}  // namespace detail

/// What becomes of a key that is added twice: an error, or its first or last value is kept. Only a
/// table can keep all.
enum class duplicate_policy { error, first, last, all };

struct dictionary_options {
  duplicate_policy duplicates = duplicate_policy::error;
  /// The most memory that the build takes, in bytes; the rest goes to a temporary file beside the
  /// output. 0 is a quarter of what the process may use. A build can need 48 MiB whatever this
  /// says, and keys of a megabyte or more come on top, several at a time on each thread. The file
  /// does not depend on it.
  std::size_t memory = 0;
  hashbound::seed seed = hashbound::seed::random();
  /// 0 uses every processor. The file does not depend on it.
  unsigned threads = 0;
};

/// Writes a dictionary file. One seed and one input give the same bytes on every machine.
///
/// Nothing is visible at the path before finish() succeeds: an older file there stays whole if
/// the builder is dropped, an error is thrown or the process is killed.
class dictionary_builder {
 public:
  static constexpr std::size_t max_key_size = std::size_t{1} << 28;
  static constexpr std::size_t max_value_size = std::size_t{1} << 31;

  /// Throws io_error if no file can be made at `path`, and std::invalid_argument if the options
  /// keep all duplicates.
  explicit dictionary_builder(const std::filesystem::path& path,
                              const dictionary_options& options = {});
  dictionary_builder(dictionary_builder&& other) noexcept;
  dictionary_builder& operator=(dictionary_builder&& other) noexcept;
  dictionary_builder(const dictionary_builder&) = delete;
  dictionary_builder& operator=(const dictionary_builder&) = delete;
  ~dictionary_builder();

  /// Copies a key and its value, which may hold any bytes.
  ///
  /// Throws std::invalid_argument if one is above its maximum size; the builder goes on without
  /// it. Throws io_error if the temporary file cannot be written, which ends the build.
  void add(std::string_view key, std::string_view value = {});

  /// Builds the file and puts it in place, atomically and durably. This ends the build.
  ///
  /// Cost (measured): O(bytes added) time.
  /// Throws duplicate_key_error, whose positions count the calls of add(), or io_error. Once the
  /// build has ended, add() and finish() throw hashbound::error.
  void finish();

 private:
  std::unique_ptr<detail::dictionary_writer> writer_;
  std::uint64_t added_ = 0;
};

}  // namespace hashbound
