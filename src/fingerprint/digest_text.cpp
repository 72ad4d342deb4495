#include "fingerprint/digest_text.hpp"

#include <algorithm>
#include <array>
#include <charconv>

#include <hashbound/core/detail/mersenne_field.hpp>
#include <hashbound/core/error.hpp>

#include "core/text.hpp"

namespace hashbound::detail {
namespace {

constexpr std::string_view magic = "hbm";
constexpr std::uint64_t digest_version = 1;

std::string hex_of(std::uint64_t word) {
  std::string text;
  for (int shift = 60; shift >= 0; shift -= 4) text += "0123456789abcdef"[word >> shift & 15];
  return text;
}

/// Catches a slip in copying: each byte counts, in its place, modulo a prime.
std::string check_digits(std::string_view text) {
  std::uint64_t sum = 0;
  for (const char byte : text) sum = (sum * 256 + static_cast<unsigned char>(byte)) % 65521;
  return hex_of(sum).substr(12);
}

/// Of the digits that start `text`. The caller checks that they were all.
std::uint64_t number_in(std::string_view text, int base) {
  std::uint64_t number = 0;
  std::from_chars(text.begin(), text.end(), number, base);
  return number;
}

std::uint64_t hex_word(std::string_view text, std::size_t index) {
  return number_in(text.substr(std::min(16 * index, text.size()), 16), 16);
}

std::string_view take_field(std::string_view& text) {
  const std::string_view field = text.substr(0, text.find(':'));
  text.remove_prefix(std::min(field.size() + 1, text.size()));
  return field;
}

}  // namespace

seed seed_of_text(std::string_view text) {
  if (text.size() != 64) return seed{number_in(text, 10)};
  return seed{{hex_word(text, 3), hex_word(text, 2), hex_word(text, 1), hex_word(text, 0)}};
}

std::string seed_text(const seed& source) {
  if (source == seed{source.words()[0]}) return std::to_string(source.words()[0]);
  std::string text;
  for (const std::uint64_t word : source.words()) text.insert(0, hex_of(word));
  return text;
}

std::string digest_text(const digest_fields& fields) {
  const std::string body = std::string{magic} + std::to_string(digest_version) + ':' +
                           seed_text(fields.source) + ':' + std::to_string(fields.size) + ':' +
                           hex_of(high_half(fields.product)) + hex_of(low_half(fields.product));
  return body + check_digits(body);
}

digest_fields parse_digest(std::string_view text) {
  constexpr std::string_view spaces = " \t\r\n";
  text = text.substr(0, text.find_last_not_of(spaces) + 1);
  text.remove_prefix(std::min(text.find_first_not_of(spaces), text.size()));
  const auto refuse = [text](const char* cause) { throw format_error{in_quotes(text) + cause}; };
  std::string_view rest = text;
  const std::string_view kind = take_field(rest);
  if (!kind.starts_with(magic)) refuse(" is no digest: one starts with hbm");
  if (number_in(kind.substr(magic.size()), 10) > digest_version) {
    refuse(" is a digest from a newer release of hashbound");
  }
  const seed source = seed_of_text(take_field(rest));
  const std::uint64_t size = number_in(take_field(rest), 10);
  const digest_fields fields{source, size, join_halves(hex_word(rest, 0), hex_word(rest, 1))};
  if (digest_text(fields) != text || fields.product == 0 || fields.product >= wide_field::prime) {
    refuse(" is a digest that was cut off or mistyped");
  }
  return fields;
}

}  // namespace hashbound::detail
