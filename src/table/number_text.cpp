#include "table/number_text.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <optional>

#include "core/real_text.hpp"
#include "table/cell_numbers.hpp"
#include "table/written_number.hpp"

namespace hashbound::detail {
namespace {

constexpr std::string_view decimal_figures = "0123456789";

template <class Number, class... Format>
void append_chars(std::string& text, Number number, Format... format) {
  // The exact expansion of a double has at most 767 significant digits.
  std::array<char, 800> room;
  text.append(room.data(), std::to_chars(room.begin(), room.end(), number, format...).ptr);
}

/// pandas writes 7.0 for 7 in a column with nulls. A spreadsheet's 1.2E+11 has lost its digits.
fit parse_integer(const column_type& type, std::string_view text, char* cell) {
  const bool is_negative = text.starts_with('-');
  std::uint64_t size = 0;
  const auto [end, status] =
      std::from_chars(text.begin() + (is_negative ? 1 : 0), text.end(), size);
  const std::string_view rest{end, text.end()};
  if (status == std::errc::invalid_argument ||
      (!rest.empty() && (rest[0] != '.' || rest.find_first_not_of('0', 1) != std::string::npos))) {
    return fit::malformed;
  }
  const bool holds = put_integer(type, is_negative ? -int128{size} : int128{size}, cell);
  return holds && status == std::errc{} ? fit::exact : fit::beyond;
}

/// Whether the float in `cell` gives the digits of `text` again, when it is written as long.
bool keeps_digits(const column_type& type, std::string_view text, double parsed, const char* cell) {
  const double value = real_in(type, cell);
  const bool is_whole = text.find_first_of(".eE") == std::string_view::npos;
  if (value == parsed && text.size() <= 15) return true;
  const std::optional<written_number> number = written_number::of(text);
  if (!number) return !std::isfinite(parsed);
  if (!std::isfinite(value) || number->digits.size() > 767) return false;
  // Writers of doubles differ in the last of 17 digits.
  if (number->digits.empty() || (value == parsed && !is_whole && number->digits.size() <= 17)) {
    return true;
  }
  const std::size_t length =
      number->digits.size() + (is_whole ? static_cast<std::size_t>(number->exponent) : 0);
  std::string again;
  append_chars(again, value, std::chars_format::scientific, static_cast<int>(length - 1));
  if (written_number::of(again) == number) return true;
  again.clear();
  append_numeric(again, type, {cell, type.width});
  return !is_whole && written_number::of(again) == number;
}

fit parse_real(const column_type& type, std::string_view text, char* cell) {
  double value = 0;
  const auto [end, status] = read_real(text, value);
  if (status == std::errc::invalid_argument || end != text.end() || text.ends_with(')')) {
    return fit::malformed;
  }
  put_real(type, value, cell);
  // Rounding twice can miss the nearest float.
  float narrow = 0;
  if (type.width == 4 && read_real(text, narrow).ec == std::errc{}) {
    store(cell, narrow);
  }
  return status == std::errc{} && keeps_digits(type, text, value, cell) ? fit::exact : fit::beyond;
}

fit parse_decimal(const column_type& type, std::string_view text, char* cell) {
  const std::optional<written_number> number = written_number::of(text);
  if (!number) return fit::malformed;
  const std::int64_t zeros = number->digits.empty() ? 0 : number->exponent + type.scale;
  if (zeros < 0 || std::ssize(number->digits) + zeros > type.precision) return fit::beyond;
  decimal_digits value;
  for (const char digit : number->digits) {
    value.multiply_and_add(10, static_cast<std::uint64_t>(digit - '0'));
  }
  for (std::int64_t done = 0; done < zeros; ++done) value.multiply_and_add(10, 0);
  if (number->is_negative) value.negate();
  value.bytes(type.width).copy(cell, type.width);
  return fit::exact;
}

void append_decimal(std::string& text, const column_type& type, std::string_view cell) {
  decimal_digits value{cell};
  if (value.is_negative()) {
    text += '-';
    value.negate();
  }
  std::string reversed;
  while (!value.has_at_most(0)) {
    std::uint64_t part = value.divide(1'000'000'000'000'000'000);
    for (int digit = 0; digit < 18; ++digit, part /= 10) reversed += decimal_figures[part % 10];
  }
  reversed.resize(reversed.find_last_not_of('0') + 1);
  if (type.scale < 0 && !reversed.empty())
    reversed.insert(0, static_cast<std::size_t>(-type.scale), '0');
  const auto scale = static_cast<std::size_t>(std::max(type.scale, 0));
  reversed.resize(std::max(reversed.size(), scale + 1), '0');
  if (scale != 0) reversed.insert(scale, 1, '.');
  text.append(reversed.rbegin(), reversed.rend());
}

void append_real(std::string& text, const column_type& type, const char* cell) {
  const double value = real_in(type, cell);
  if (std::isnan(value)) {
    text += "nan";
  } else if (type.width == 8) {
    append_chars(text, value);
  } else {
    append_chars(text, static_cast<float>(value));
  }
}

}  // namespace

void append_numeric(std::string& text, const column_type& type, std::string_view cell) {
  if (type.kind == type_kind::decimal) return append_decimal(text, type, cell);
  if (type.kind == type_kind::real) return append_real(text, type, cell.data());
  const int128 value = integer_in(type, cell.data());
  if (value < 0) return append_chars(text, static_cast<std::int64_t>(value));
  append_chars(text, static_cast<std::uint64_t>(value));
}

fit parse_numeric(const column_type& type, std::string_view text, char* cell) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  if (type.kind == type_kind::decimal) return parse_decimal(type, text, cell);
  return type.is_integer() ? parse_integer(type, text, cell) : parse_real(type, text, cell);
}

}  // namespace hashbound::detail
