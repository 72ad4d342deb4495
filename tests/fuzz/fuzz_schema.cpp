// A schema, alone or where a table's file has it. Its last line is also read as a cell of each
// type.

#include "support/exercise_table.hpp"

namespace hashbound::test {
namespace {

void read_as_cell(const detail::field& own, std::string_view text) {
  const detail::column_type type = own.type.is_categorical() ? own.type.element() : own.type;
  std::string cell;
  if (parse_cell(type, text, cell) != detail::fit::exact) return;
  insist(is_valid_cell(type, cell), "text that is read gives a valid cell");
  detail::column_builder one{type};
  one.add(cell);
  insist_valid(one.finish());
}

void exercise_schema(std::string_view bytes) {
  detail::table_schema schema;
  try {
    schema = detail::table_schema::from_bytes(bytes, "file");
  } catch (const format_error&) {
    return;
  }
  const std::string written = schema.bytes();
  insist(detail::table_schema::from_bytes(written, "file").bytes() == written, "it is read back");
  for (const auto* fields : {&schema.keys, &schema.columns}) {
    for (const detail::field& own : *fields) {
      insist(detail::column_type::named(own.type.name()) == own.type, "a type's name is read back");
      if (const auto categories = own.categories.whole()) insist_valid(*categories);
      read_as_cell(own, bytes.substr(bytes.rfind('\n') + 1));
    }
  }
}

}  // namespace
}  // namespace hashbound::test

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  constexpr std::size_t header = sizeof(hashbound::detail::table_header);
  const std::string_view bytes{data, size};
  hashbound::test::exercise_schema(bytes);
  if (size > header) hashbound::test::exercise_schema(bytes.substr(header));
  return 0;
}
