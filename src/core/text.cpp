#include "core/text.hpp"

#include <algorithm>
#include <array>
#include <cstdint>

#include <hashbound/core/detail/bits.hpp>

namespace hashbound::detail {
namespace {

unsigned byte_at(std::string_view text, std::size_t at) {
  return static_cast<unsigned char>(text[at]);
}

/// C0 and C1 controls and DEL.
bool is_control(std::string_view character) {
  const unsigned lead = byte_at(character, 0);
  return lead < 0x20 || lead == 0x7f || (lead == 0xc2 && byte_at(character, 1) < 0xa0);
}

// UTF-8 as an automaton. A state is a shift, and a byte's word holds the next state of each.
enum utf8_state : unsigned {
  invalid = 0,
  complete = 6,
  needs_one = 12,
  needs_two = 18,
  needs_three = 24,
  after_e0 = 30,  // These four narrow the next byte, to rule out overlong forms,
  after_ed = 36,  // surrogates and what lies beyond U+10FFFF.
  after_f0 = 42,
  after_f4 = 48,
};

constexpr auto utf8_moves = [] {
  std::array<std::uint64_t, 256> moves{};
  const auto allow = [&moves](utf8_state from, unsigned first, unsigned last, utf8_state to) {
    for (unsigned byte = first; byte <= last; ++byte) moves[byte] |= std::uint64_t{to} << from;
  };
  allow(complete, 0x00, 0x7f, complete);
  allow(complete, 0xc2, 0xdf, needs_one);
  allow(complete, 0xe0, 0xe0, after_e0);
  allow(complete, 0xe1, 0xec, needs_two);
  allow(complete, 0xed, 0xed, after_ed);
  allow(complete, 0xee, 0xef, needs_two);
  allow(complete, 0xf0, 0xf0, after_f0);
  allow(complete, 0xf1, 0xf3, needs_three);
  allow(complete, 0xf4, 0xf4, after_f4);
  allow(needs_one, 0x80, 0xbf, complete);
  allow(needs_two, 0x80, 0xbf, needs_one);
  allow(needs_three, 0x80, 0xbf, needs_two);
  allow(after_e0, 0xa0, 0xbf, needs_one);
  allow(after_ed, 0x80, 0x9f, needs_one);
  allow(after_f0, 0x90, 0xbf, needs_two);
  allow(after_f4, 0x80, 0x8f, needs_two);
  return moves;
}();

/// Only the low six bits of a state count.
std::uint64_t utf8_step(std::uint64_t state, char byte) {
  return utf8_moves[static_cast<unsigned char>(byte)] >> state % 64;
}

}  // namespace

std::size_t utf8_length(std::string_view text) noexcept {
  std::uint64_t state = complete;
  for (std::size_t at = 0; at < text.size() && state != invalid; ++at) {
    state = utf8_step(state, text[at]) % 64;
    if (state == complete) return at + 1;
  }
  return 0;
}

char32_t code_point_of(std::string_view character) noexcept {
  char32_t code = byte_at(character, 0) & 0x7fU >> character.size();
  for (std::size_t at = 1; at < character.size(); ++at) {
    code = code << 6 | (byte_at(character, at) & 0x3f);
  }
  return code;
}

std::size_t utf8_prefix(std::string_view text) noexcept {
  constexpr std::size_t block = 128;
  std::size_t at = 0;
  for (std::uint64_t state = complete; text.size() - at >= block; at += block) {
    const char* bytes = text.data() + at;
    std::uint64_t all = 0;
    for (std::size_t word = 0; word < block; word += 8) all |= load<std::uint64_t>(bytes + word);
    if ((all & 0x8080808080808080) == 0 && state % 64 == complete) continue;
#pragma GCC unroll 16
    for (std::size_t byte = 0; byte < block; ++byte) state = utf8_step(state, bytes[byte]);
    if (state % 64 == invalid) break;
  }
  // The rest goes by characters, from the start of the last one that the blocks touched.
  while (at != 0 && byte_at(text, --at) >> 6 == 2) {
  }
  while (const std::size_t length = utf8_length(text.substr(at))) at += length;
  return at;
}

std::string_view trimmed(std::string_view text) {
  for (std::size_t before = 0; before != text.size();) {
    before = text.size();
    for (const std::string_view space : {" ", "\t", "\r", "\n", "\xc2\xa0"}) {
      if (text.starts_with(space)) text.remove_prefix(space.size());
      if (text.ends_with(space)) text.remove_suffix(space.size());
    }
  }
  return text;
}

std::string ascii_lower(std::string_view text) {
  std::string lower{text};
  for (char& letter : lower) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return lower;
}

std::string escaped(std::string_view text) {
  constexpr std::string_view digits = "0123456789abcdef";
  std::string result;
  while (!text.empty()) {
    const std::size_t length = utf8_length(text);
    const std::string_view character = text.substr(0, std::max<std::size_t>(length, 1));
    if (length != 0 && !is_control(character)) {
      result += character;
    } else {
      for (std::size_t at = 0; at < character.size(); ++at) {
        const unsigned byte = byte_at(character, at);
        result += {'\\', 'x', digits[byte / 16], digits[byte % 16]};
      }
    }
    text.remove_prefix(character.size());
  }
  return result;
}

std::string in_quotes(std::string_view text) {
  constexpr std::size_t most_shown = 200;
  std::string result = '"' + escaped(text.substr(0, most_shown)) + '"';
  if (text.size() > most_shown) result += "... (" + std::to_string(text.size()) + " bytes)";
  return result;
}

}  // namespace hashbound::detail
