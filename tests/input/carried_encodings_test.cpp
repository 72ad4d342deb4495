// A small encoding by hand. tests/portability compares the real tables with glibc.

#include "input/carried_encodings.hpp"

#include <array>
#include <string>

#include <gtest/gtest.h>

namespace hashbound::detail {
namespace {

// "a" is x, unless "b" follows, and then both are yy. "cd" is zzz, and "b" alone is nothing.
constexpr std::uint32_t letter_x = 16 * 0 + 1;
constexpr std::uint32_t letters_y = 16 * 1 + 2;
constexpr std::uint32_t letters_z = 16 * 3 + 3;
constexpr auto small_nodes = std::to_array<std::uint32_t>(
    {0, 'a', 3, 0, 16 * 7, 0, 16 * 11, 'b', 1, letter_x, letters_y, 'd', 1, 0, letters_z});
constexpr encoding_tables small_tables{{}, small_nodes, "xyyzzz"};

/// Gives the input `step` bytes at a time, with room for three. "!" marks a refusal.
std::string converted_in_steps(std::string_view text, std::size_t step) {
  const auto reader = open_table_converter(small_tables, 1);
  std::string made;
  std::string_view input = text.substr(0, 0);
  for (bool is_end = false; !is_end;) {
    std::array<char, 3> buffer{};
    std::span<char> room = buffer;
    const bool is_sound = reader->convert(input, room);
    const auto used = static_cast<std::size_t>(input.data() - text.data());
    const bool needs_more = is_sound && room.size() == buffer.size();
    is_end = needs_more && used + input.size() == text.size();
    if (is_end) reader->finish(input, room);
    made.append(buffer.data(), buffer.size() - room.size());
    if (!is_sound || (is_end && !input.empty())) return made + '!';
    if (needs_more) input = text.substr(used, input.size() + step);
  }
  return made;
}

TEST(CarriedEncodings, TakeTheLongestCharacterWhereverTheInputIsCut) {
  for (std::size_t step = 1; step < 9; ++step) {
    EXPECT_EQ(converted_in_steps("aabcdaaba", step), "xyyzzzxyyx");
    EXPECT_EQ(converted_in_steps("abb", step), "yy!");
    EXPECT_EQ(converted_in_steps("ac", step), "x!");
    EXPECT_EQ(converted_in_steps("aca", step), "x!");
    EXPECT_EQ(converted_in_steps("a\xff", step), "x!");
    EXPECT_EQ(converted_in_steps("a ", step), "x!");
  }
}

}  // namespace
}  // namespace hashbound::detail
