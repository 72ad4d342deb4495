#include "table/written_number.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <utility>
#include <vector>

namespace hashbound::detail {
namespace {

struct signed_term {
  /// The power of ten above its first digit.
  [[nodiscard]] std::int64_t top() const { return number->exponent + std::ssize(number->digits); }

  const written_number* number;
  int sign;
};

/// Whether the sum of the three is above zero.
bool is_positive_sum(std::array<signed_term, 3> terms) {
  // The digits of the sum from the highest down, before any carry. Wherever the terms leave over
  // two places empty, those above decide unless they sum to 0, so two places do as well.
  std::vector<int> places;
  std::ranges::sort(terms, std::ranges::greater{}, &signed_term::top);
  std::int64_t top = terms[0].top();
  for (const signed_term& term : terms) {
    top = std::min(top, term.top() + std::ssize(places) + 2);
    auto place = static_cast<std::size_t>(top - term.top());
    places.resize(std::max(places.size(), place + term.number->digits.size()));
    const int sign = term.number->is_negative ? -term.sign : term.sign;
    for (const char digit : term.number->digits) places[place++] += sign * (digit - '0');
  }
  // All lower places together are worth less than 3 of this one.
  int sum = 0;
  for (const int place : places) {
    sum = 10 * sum + place;
    if (sum <= -3 || sum >= 3) break;
  }
  return sum > 0;
}

}  // namespace

std::optional<written_number> written_number::of(std::string_view text) {
  written_number number;
  number.is_negative = text.starts_with('-');
  text.remove_prefix(number.is_negative ? 1 : 0);
  const auto take_digits = [&text] {
    std::size_t count = 0;
    while (count < text.size() && text[count] >= '0' && text[count] <= '9') ++count;
    return std::exchange(text, text.substr(count)).substr(0, count);
  };
  const std::string_view whole = take_digits();
  text.remove_prefix(text.starts_with('.') ? 1 : 0);
  const std::string_view fraction = take_digits();
  if (whole.empty() && fraction.empty()) return std::nullopt;
  if (!text.empty()) {
    if (text[0] != 'e' && text[0] != 'E') return std::nullopt;
    text.remove_prefix(text.substr(1).starts_with('+') && !text.substr(1).starts_with("+-") ? 2
                                                                                            : 1);
    int exponent = 0;
    const auto [end, status] = std::from_chars(text.begin(), text.end(), exponent);
    if (status != std::errc{} || end != text.end()) return std::nullopt;
    number.exponent = exponent;
  }
  std::string& digits = number.digits.append(whole).append(fraction);
  const std::size_t kept = digits.find_last_not_of('0') + 1;
  number.exponent += std::ssize(digits) - static_cast<std::int64_t>(kept + fraction.size());
  digits.resize(kept);
  digits.erase(0, digits.find_first_not_of('0'));
  if (digits.empty()) number.exponent = 0;
  return number;
}

std::optional<written_number> written_number::of_signed(std::string_view text) {
  return of(text.substr(text.starts_with('+') && !text.starts_with("+-") ? 1 : 0));
}

void written_number::append_to(std::string& text) const {
  if (digits.empty()) {
    text += '0';
    return;
  }
  std::array<char, 24> power{'e'};
  if (is_negative) text += '-';
  text.append(digits).append(power.data(), std::to_chars(&power[1], power.end(), exponent).ptr);
}

bool lies_within(const written_number& a, const written_number& b,
                 const written_number& tolerance) {
  return !is_positive_sum({{{&a, 1}, {&b, -1}, {&tolerance, -1}}}) &&
         !is_positive_sum({{{&a, -1}, {&b, 1}, {&tolerance, -1}}});
}

}  // namespace hashbound::detail
