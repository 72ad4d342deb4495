#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <string>
#include <string_view>

#include "input/byte_source.hpp"
#include "input/input_file.hpp"

namespace hashbound::detail {

/// The longest line or row of text.
inline constexpr std::size_t longest_line = std::size_t{1} << 28;

/// The bytes of a user's file, out of any archive, with the first of them ahead().
/// Throws source_error.
std::unique_ptr<peekable_source> unpacked(std::unique_ptr<byte_source> source,
                                          const std::string& path);

/// A window on a user's file, unpacked and decoded, that also keeps count of lines for errors.
class input {
 public:
  /// rest() is followed by a line feed, and this many bytes in all may be read past its end.
  static constexpr std::size_t padding = 64;

  /// `encoding` is as for decoded(). Throws format_error if the file is not text.
  input(std::unique_ptr<byte_source> source, const std::string& path, const std::string& encoding);

  /// What has been read and not consumed. Valid, with all that came before it, until refill().
  [[nodiscard]] std::string_view rest() const noexcept { return {next_, end_}; }
  void consume(std::size_t bytes, std::uint64_t line_ends) noexcept {
    next_ += bytes;
    line_ += line_ends;
  }
  /// Whether rest() reaches to the end of the file.
  [[nodiscard]] bool at_end() const noexcept { return at_end_; }

  /// Reads more, or finds the end. A long rest() is doubled, so that parsing it again and again
  /// takes linear time. Returns false if it is over `limit` already, or no memory is to be had.
  [[nodiscard]] bool refill(std::size_t limit = longest_line);

  /// The line on which rest() starts, from 1.
  [[nodiscard]] std::uint64_t line() const noexcept { return line_; }
  /// The name and a line, as messages give them.
  [[nodiscard]] std::string place(std::uint64_t line) const;

  /// Throws format_error.
  [[noreturn]] void fail(std::uint64_t line, const std::string& cause) const;
  /// The error for a refill() that returned false.
  [[noreturn]] void fail_too_long(const std::string& what, const std::string& advice = {}) const;

 private:
  std::string name_;
  bool is_text_;
  std::unique_ptr<byte_source> source_;
  std::unique_ptr<char, void (*)(void*)> buffer_{nullptr, std::free};
  std::size_t capacity_ = 0;
  const char* next_;
  const char* end_;
  bool at_end_ = false;
  std::uint64_t line_ = 1;
};

/// The number of line ends in `text`, where CR LF is one.
std::uint64_t count_line_ends(std::string_view text) noexcept;

}  // namespace hashbound::detail
