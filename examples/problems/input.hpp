#pragma once

// What the worked problems share: reading standard input, and refusing it with a message.

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdint>
#include <cstdio>
#include <exception>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>

namespace problems {

/// The most probability with which a whole run may print anything wrong.
inline constexpr double risk = 1e-6;

class input {
 public:
  input() {
    std::array<char, 65536> buffer{};
    while (const std::size_t count = std::fread(buffer.data(), 1, buffer.size(), stdin))
      text_.append(buffer.data(), count);
    if (text_.starts_with("\xef\xbb\xbf")) at_ = 3;
  }

  std::string_view word(std::string_view name) {
    const std::size_t start = skip_spaces();
    if (start == text_.size()) refuse("the input ends where " + std::string{name} + " is expected");
    while (at_ < text_.size() && !is_space(text_[at_])) ++at_;
    return std::string_view{text_}.substr(start, at_ - start);
  }

  template <class Integer = std::size_t>
  Integer integer(std::string_view name, std::type_identity_t<Integer> least,
                  std::type_identity_t<Integer> most) {
    const std::string_view text = word(name);
    Integer value = 0;
    const auto [end, status] = std::from_chars(text.begin(), text.end(), value);
    if (status != std::errc{} || end != text.end() || value < least || value > most) {
      refuse(std::string{name} + " must be a whole number from " + std::to_string(least) + " to " +
             std::to_string(most));
    }
    return value;
  }

  void expect_end() {
    if (skip_spaces() != text_.size()) refuse("there is more than the first line announces");
  }

  [[noreturn]] void refuse(const std::string& cause) const {
    const auto line = 1 + std::ranges::count(std::string_view{text_}.substr(0, at_), '\n');
    throw std::invalid_argument{"line " + std::to_string(line) + ": " + cause};
  }

 private:
  static bool is_space(char byte) { return byte == ' ' || (byte >= '\t' && byte <= '\r'); }

  std::size_t skip_spaces() {
    while (at_ < text_.size() && is_space(text_[at_])) ++at_;
    return at_;
  }

  std::string text_;
  std::size_t at_ = 0;
};

/// Prints what `solve` returns, or else a message, with the exit status 2.
inline int run(std::string (*solve)(input&)) {
  try {
    input given;
    const std::string answer = solve(given);
    given.expect_end();
    if (std::fputs(answer.c_str(), stdout) < 0 || std::fflush(stdout) != 0)
      throw std::runtime_error{"cannot write the answer"};
    return 0;
  } catch (const std::exception& failure) {
    static_cast<void>(std::fprintf(stderr, "%s\n", failure.what()));
    return 2;
  }
}

}  // namespace problems
