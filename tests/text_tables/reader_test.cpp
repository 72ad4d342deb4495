// Properties of the reader over random tables. tests/cli has the forms in which people save them.

#include <set>

#include "core/text.hpp"
#include "input/input.hpp"
#include "jobs/dump.hpp"
#include "support/reading.hpp"
#include "support/support.hpp"
#include "support/tables.hpp"

namespace hashbound::test {
namespace {

using detail::text_format;

std::string random_cell(std::mt19937_64& random, std::size_t kinds) {
  constexpr std::array<std::string_view, 14> pieces{
      "a",  "7",    "ż", "a longer run of text", ";", "|", "\t", " ", ",", "\"", "=",
      "\n", "\r\n", "\r"};
  std::string cell;
  for (auto count = random() % 5; count != 0; --count) cell += pieces[random() % kinds];
  return cell;
}

/// In quotes where it must be, and sometimes where it need not.
std::string as_written(std::mt19937_64& random, const std::string& cell, char delimiter) {
  const bool can_be_bare =
      cell.find_first_of({delimiter, '\r', '\n'}) == std::string::npos && !cell.starts_with('"');
  if (can_be_bare && random() % 4 != 0) return cell;
  std::string text = "\"";
  for (const char byte : cell) text.append(byte == '"' ? 2 : 1, byte);
  return text + '"';
}

TEST(Reader, ReadsRandomCsvHoweverItsBytesArrive) {
  std::mt19937_64 random{1};
  for (int round = 0; round < 400; ++round) {
    const char delimiter = std::string_view{",;\t|"}[random() % 4];
    const std::string line_end = std::array{"\n", "\r\n", "\r"}[random() % 3];
    std::string text = "key" + (delimiter + ("value" + line_end));
    std::vector<line_record> expected;
    std::uint64_t line = 2;
    for (auto rows = random() % (round % 50 == 0 ? 8000 : 20); rows != 0; --rows) {
      const std::array cells{random_cell(random, 14), random_cell(random, 14)};
      if (!(cells[0] + cells[1]).empty()) expected.emplace_back(cells[0], cells[1], line);
      const std::string row = as_written(random, cells[0], delimiter) + delimiter +
                              as_written(random, cells[1], delimiter).append(line_end);
      line += detail::count_line_ends(row);
      text += row;
    }
    if (random() % 2 == 0) text.resize(text.size() - line_end.size());
    for (const std::size_t step : {text.size() < 2000 ? 1U : 1001U, 1U << 20}) {
      ASSERT_TRUE(read_records(text, "t.csv", {}, step) == expected) << detail::in_quotes(text);
    }
  }
}

TEST(Reader, ReadsEscapesPaddingAndCommentsHoweverTheirBytesArrive) {
  std::mt19937_64 random{3};
  for (int round = 0; round < 400; ++round) {
    detail::read_options options;
    options.set_delimiter(round % 2 == 0 ? "whitespace" : ",");
    options.comment = "#";
    options.backslash_quotes = options.trim = options.no_header = true;
    const std::string line_end = std::array{"\n", "\r\n", "\r"}[random() % 3];
    const auto padding = [&random] { return std::string(random() % 3, " \t"[random() % 2]); };
    const auto written = [&](const std::string& cell) {
      std::string text = padding() + '"';
      for (const char byte : cell) {
        if (byte == '"') text += "\\\""[random() % 2];
        text.append(byte == '\\' ? 2 : 1, byte);
      }
      return text + '"' + padding();
    };
    std::string text;
    std::vector<line_record> expected;
    for (auto rows = random() % 20; rows != 0; --rows) {
      if (random() % 4 == 0) text += padding() + "# \"open, " + line_end;
      const std::array cells{random_cell(random, 14) + '\\', '#' + random_cell(random, 14)};
      expected.emplace_back(cells[0], cells[1], detail::count_line_ends(text) + 1);
      text += written(cells[0]) + *options.delimiter + written(cells[1]) + line_end;
    }
    for (const std::size_t step : {1U, 1U << 20}) {
      ASSERT_TRUE(read_records(text, "t.csv", options, step) == expected)
          << detail::in_quotes(text);
    }
  }
}

TEST(Reader, NoticesMixedLineEndsHoweverTheyAreCut) {
  for (const char* name : {"t.txt", "t.csv"}) {
    for (const std::size_t step : {1U, 2U, 3U, 4096U}) {
      std::vector<std::string> notes;
      detail::read_options options;
      options.note = [&notes](const std::string& note) { notes.push_back(note); };
      read_records("word\r\na\r\r\nb\nc\r", name, options, step);
      EXPECT_TRUE(notes.empty()) << step;
      read_records("word\r\na\r\nb\rc\r\nd\re", name, options, step);
      EXPECT_THAT(notes, testing::ElementsAre(HasSubstr("line 3: the line ends are mixed")));
    }
  }
}

TEST(Reader, CountsLinesHoweverTheirEndsAreCut) {
  const std::string long_line(300000, 'x');
  const std::string text = "a\r\n\r\nż\rc\n\n" + long_line + "\r\nlast";
  const std::vector<line_record> expected{
      {"a", "", 1}, {"ż", "", 3}, {"c", "", 4}, {long_line, "", 6}, {"last", "", 7}};
  for (const std::size_t step : {1U, 2U, 3U, 4096U}) {
    EXPECT_TRUE(read_records(text, "t.txt", {}, step) == expected) << step;
  }
}

TEST(Reader, NamesTheLineOfABadByteHoweverFarDown) {
  std::string text;
  for (int line = 1; line < 70000; ++line) text += "słowo\r\n";
  for (const char* ending : {"caf\xe9\r\nmore\r\n", "caf\xc3"}) {
    for (const char* name : {"t.txt", "t.csv"}) {
      for (const std::size_t step : {7U, 8U, 1U << 20}) {
        EXPECT_THAT(message_of([&] { read_records(text + ending, name, {}, step); }),
                    HasSubstr("line 70000: the byte"));
      }
    }
  }
}

TEST(Dump, ReadsBackTheSameOrIsRefusedBeforeAnyOutput) {
  const temporary_folder folder;
  std::mt19937_64 random{2};
  std::map<std::pair<text_format, bool>, int> outcomes;
  for (int round = 0; round < 300; ++round) {
    const std::size_t kinds = 1 + random() % 14;
    std::map<std::string, std::string> unique;
    for (auto count = random() % 8; count != 0; --count) {
      const std::string key =
          round % 10 == 0 ? random_bytes(random, 3) : random_cell(random, kinds);
      unique[key] = round % 2 == 0 ? "" : random_cell(random, kinds);
    }
    const dictionary source = build(folder / "d", {unique.begin(), unique.end()});
    for (const text_format format : {text_format::lines, text_format::csv, text_format::cdb}) {
      std::string text;
      const std::string refusal = message_of([&] {
        detail::dump(source, {.format = format}, [&](std::string_view bytes) { text += bytes; });
      });
      const bool refused = refusal.find("--format cdb") != std::string::npos;
      ++outcomes[{format, refused}];
      detail::read_options options;
      options.format = format;
      std::map<std::string, std::string> again;
      if (!refused) {
        for (const auto& [key, value, line] : read_records(text, "-", options)) again[key] = value;
      }
      ASSERT_TRUE(refused ? text.empty() : again == unique) << detail::in_quotes(text);
    }
  }
  EXPECT_EQ(outcomes.size(), 5);
  EXPECT_EQ((outcomes[{text_format::cdb, false}]), 300);
}

}  // namespace
}  // namespace hashbound::test
