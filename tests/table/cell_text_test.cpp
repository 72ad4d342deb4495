#include "table/cell_text.hpp"

#include <array>
#include <ctime>

#include "core/frame.hpp"
#include "support/support.hpp"
#include "table/cell_numbers.hpp"
#include "table/golden_tables.hpp"

namespace hashbound::test {
namespace {

using detail::column_type;

/// The text of the cell that `text` is read as.
std::string read_back(const char* name, std::string_view text) {
  const column_type type = column_type::named(name);
  std::string cell;
  const detail::fit result = parse_cell(type, text, cell);
  if (result != detail::fit::exact) return result == detail::fit::beyond ? "beyond" : "malformed";
  std::string again;
  append_text(again, type, cell);
  return again;
}

TEST(CellText, NoTextIsReadAsAnotherValue) {
  // clang-format off
  const std::vector<std::array<const char*, 3>> cases{
      {"int8", "-128", "-128"}, {"int8", "128", "beyond"}, {"uint8", "-1", "beyond"},
      {"uint8", "-0", "0"}, {"int64", " +007 ", "7"}, {"int64", "7.00", "7"},
      {"int64", "7.01", "malformed"}, {"int64", "1.2E+11", "malformed"}, {"int64", "1,000", "malformed"},
      {"int64", "+-7", "malformed"}, {"int64", "--7", "malformed"}, {"int64", "0x10", "malformed"},
      {"uint64", "18446744073709551616", "beyond"}, {"float64", "19.90", "19.9"},
      {"float64", "0.10000000000000001", "0.1"}, {"float64", "1.000000000000000056e-01", "0.1"},
      {"float64", "9007199254740993", "beyond"}, {"float64", "9007199254740994", "9007199254740994"},
      {"float64", "3.14159265358979323846", "beyond"}, {"float64", "1e999", "beyond"},
      {"float64", "1e-999", "beyond"}, {"float64", "-Infinity", "-inf"}, {"float64", "NaN", "nan"},
      {"float64", "1,5", "malformed"}, {"float64", "-0.0", "-0"}, {"float32", "0.1", "0.1"},
      {"float32", "0.10000000149011612", "0.1"}, {"float32", "0.123456789", "beyond"},
      {"float32", "16777217", "beyond"}, {"float32", "1e39", "beyond"}, {"float32", "1e-60", "beyond"},
      {"float16", "2049", "beyond"}, {"float16", "0.1", "0.099975586"},
      {"decimal(5,2)", "-.5", "-0.50"}, {"decimal(5,2)", "1.2e2", "120.00"},
      {"decimal(5,2)", "0.001", "beyond"}, {"decimal(5,2)", "1000", "beyond"},
      {"decimal(5,2)", "1e2000000000", "beyond"}, {"decimal(5,2)", ".", "malformed"},
      {"bool", "YES", "true"}, {"bool", "2", "malformed"}, {"bool", "falsehood", "malformed"},
      {"date32", "2024-02-29", "2024-02-29"}, {"date32", "2023-02-29", "malformed"},
      {"date32", "01/02/2024", "malformed"}, {"date32", "24-01-02", "malformed"},
      {"date32", "2024-01-02 00:00:00", "2024-01-02"}, {"date64", "2024-01-02 00:00:01", "beyond"},
      {"timestamp[s]", "2024-01-02 03:04", "2024-01-02T03:04:00"},
      {"timestamp[s]", "2024-01-02T03:04:05.1", "beyond"}, {"timestamp[s]", "2024-01-02T24:00", "malformed"},
      {"timestamp[s]", "2024-01-02T03:04:05Z", "malformed"}, {"timestamp[ns]", "2300-01-01", "beyond"},
      {"timestamp[ns]", "2024-01-02T03:04:05.0000000001", "beyond"},
      {"timestamp[ms,tz=Asia/Tokyo]", "2024-01-02T03:04:05", "malformed"},
      {"timestamp[ms,tz=Asia/Tokyo]", "2024-01-02T03:04:05,5+05:30", "2024-01-01T21:34:05.500Z"},
      {"timestamp[ms,tz=UTC]", "1969-12-31 23:59:59.999", "1969-12-31T23:59:59.999Z"},
      {"uuid", "123E4567E89B12D3A456426614174000", "123e4567-e89b-12d3-a456-426614174000"},
      {"uuid", "123e4567-e89b-12d3-a456-42661417400g", "malformed"}, {"string", "\xff", "malformed"},
      {"binary", "\\x41", "A"}, {"binary", "\\x4", "\\x5c7834"}, {"fixed_size_binary[2]", "00ff", "\\x00ff"},
      {"fixed_size_binary[2]", "abc", "beyond"}, {"fixed_size_list<int8>[2]", "[1, -2]", "[1,-2]"},
      {"fixed_size_list<int8>[2]", "[1,2,3]", "malformed"}, {"fixed_size_list<int8>[2]", "[1,200]", "beyond"}};
  // clang-format on
  for (const auto& [type, text, expected] : cases) {
    EXPECT_EQ(read_back(type, text), expected) << text << " as " << type;
  }
}

TEST(CellText, TheTextOfAnyCellReadsBack) {
  std::mt19937_64 random{1};
  for (const table_column& own : table_of_all_types().columns) {
    const column_type type = column_type::named(own.type);
    int tried = 0;
    for (int round = 0; round < 2000 && !type.is_categorical(); ++round) {
      std::string cell =
          random_bytes(random, type.is_variable() ? random() % 4 : type.cell_width());
      const std::size_t kept = random() % (cell.size() + 1);
      if (round % 2 == 0)
        cell.replace(kept, cell.size(), cell.size() - kept, round % 4 == 0 ? '\0' : '\xff');
      if (!is_valid_cell(type, cell)) continue;
      std::string text;
      std::string again;
      append_text(text, type, cell);
      ASSERT_EQ(parse_cell(type, text, again), detail::fit::exact) << text << " as " << own.type;
      ASSERT_TRUE(again == cell || text.find("nan") != std::string::npos)
          << text << " as " << own.type;
      ++tried;
    }
    EXPECT_TRUE(tried > 20 || type.is_categorical()) << own.type;
  }
}

TEST(CellText, TimesAreThoseOfTheCLibrary) {
  std::mt19937_64 random{1};
  for (int round = 0; round < 3000; ++round) {
    // From the year 1000 on, which strftime writes with four digits.
    const std::time_t seconds =
        static_cast<std::time_t>(random() % 900'000'000'000) - 30'000'000'000;
    std::tm fields{};
    std::array<char, 64> expected{};
    ASSERT_NE(std::strftime(expected.data(), expected.size(), "%Y-%m-%dT%H:%M:%S",
                            gmtime_r(&seconds, &fields)),
              0);
    std::string text;
    append_text(text, column_type::named("timestamp[s]"), detail::bytes_of(seconds));
    ASSERT_EQ(text, expected.data());
  }
}

TEST(CellText, HalfFloatsRoundToTheNearestAndEven) {
  EXPECT_EQ(detail::from_half(0x3c00), 1);
  EXPECT_EQ(detail::from_half(0x7bff), 65504);
  for (std::uint16_t bits = 0; bits < 0x7bff; ++bits) {
    const double value = detail::from_half(bits);
    const double next = detail::from_half(bits + 1);
    ASSERT_EQ(detail::to_half(-value), bits | 0x8000);
    ASSERT_EQ(detail::to_half((value + next) / 2), bits + bits % 2);
  }
}

TEST(ColumnType, ANameThatIsNoTypeIsRefused) {
  for (const char* name : {"", "null", "float", "int128", "decimal(39,0)", "decimal(5)",
                           "timestamp[m]", "timestamp[s, tz=]", "fixed_size_binary[0]",
                           "fixed_size_list<string>[2]", "fixed_size_list<float64>[131073]",
                           "int64 ", "dictionary<values=string, indices=float32, ordered=0>"}) {
    EXPECT_THAT(message_of<std::invalid_argument>([&] { column_type::named(name); }),
                HasSubstr("is no type"))
        << name;
  }
}

}  // namespace
}  // namespace hashbound::test
