// Whatever is read as JSON Lines must not depend on how the bytes arrive, and a nested value must
// read back as itself.

#include <optional>

#include "support/exercise.hpp"
#include "support/reading.hpp"
#include "text_tables/json_lines.hpp"
#include "text_tables/row_reader.hpp"

namespace hashbound::test {
namespace {

using transcript = std::vector<std::string>;

void check_nested(std::string_view text) {
  const std::string line = "{\"\": " + std::string{text} + " }";
  const std::string padded = line + std::string(detail::input::padding, '\n');
  detail::json_object_parser parser;
  insist(parser.parse({padded.data(), line.size()}).cells[0].text == text, "a value reads back");
}

void add_cells(std::string_view bytes, std::size_t step, transcript& seen) {
  detail::input text{std::make_unique<dribbling_source>(bytes, step), "-", ""};
  const detail::read_options options;
  detail::json_lines_reader reader{text, options};
  const auto add = [&seen](const detail::json_row& row) {
    seen.push_back(std::to_string(row.line) + ' ' + std::string{row.written});
    for (const detail::json_cell& cell : row.cells) {
      if (cell.kind == detail::json_kind::missing) continue;
      if (cell.kind == detail::json_kind::nested) check_nested(cell.text);
      seen.push_back(static_cast<char>(cell.kind) + std::string{cell.text});
    }
  };
  seen = reader.names();
  reader.preview(add);
  reader.read(reader.names(), nullptr, add);
}

void add_rows(std::string_view bytes, std::size_t step, transcript& seen) {
  detail::read_options options;
  options.format = detail::text_format::jsonl;
  detail::row_reader reader{std::make_unique<dribbling_source>(bytes, step), "-", options,
                            static_cast<detail::row_form>(bytes.size() % 3)};
  reader.read([&seen](std::span<const std::string_view> row, std::uint64_t /*line*/) {
    seen.insert(seen.end(), row.begin(), row.end());
  });
}

std::optional<transcript> try_json(std::string_view bytes, std::size_t step) {
  transcript seen;
  try {
    add_cells(bytes, step, seen);
    add_rows(bytes, step, seen);
  } catch (const format_error&) {
    return std::nullopt;
  }
  return seen;
}

}  // namespace
}  // namespace hashbound::test

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  using namespace hashbound;
  const std::string_view bytes{data, size};
  const auto whole = test::try_json(bytes, size + 1);
  const auto in_pieces = test::try_json(bytes, 1 + size % 7);
  // Only a refusal may differ, since signatures are looked for in what has arrived.
  test::insist(!whole || !in_pieces || whole == in_pieces, "the pieces do not matter");
  return 0;
}
