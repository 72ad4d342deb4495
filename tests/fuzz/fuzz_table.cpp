// The last four bytes choose the options. Whatever is read must not depend on how the bytes arrive.

#include <array>
#include <optional>

#include "support/exercise.hpp"
#include "support/reading.hpp"

namespace hashbound::test {
namespace {

detail::read_options options_from(unsigned bits) {
  const auto take = [&bits](unsigned choices) {
    return std::exchange(bits, bits / choices) % choices;
  };
  detail::read_options options;
  options.format = static_cast<detail::text_format>(1 + take(4));
  options.encoding = std::array{"", "", "", "bytes", "cp1252", "utf-16"}[take(6)];
  if (take(4) == 0) options.comment = "#";
  if (take(8) == 0) options.format = detail::text_format::by_extension;
  if (options.format == detail::text_format::by_extension ||
      options.format == detail::text_format::lines || options.format == detail::text_format::cdb) {
    return options;
  }
  options.no_header = take(3) == 0;
  options.no_quotes = take(5) == 0;
  if (take(4) == 0) options.delimiter = ';';
  if (take(4) == 0) options.skip = 1;
  const std::array<std::optional<detail::column_wish>, 4> columns{
      std::nullopt, std::nullopt, detail::column_wish::from_text("2"),
      detail::column_wish::from_text("name")};
  options.key = columns[take(4)];
  options.value = columns[take(4)];
  options.short_rows = take(3) == 0;
  options.backslash_quotes = take(4) == 0;
  options.trim = take(4) == 0;
  options.row_names = take(8) == 0;
  if (take(6) == 0) options.set_delimiter("whitespace");
  return options;
}

std::optional<std::vector<line_record>> try_reading(std::string_view bytes,
                                                    const detail::read_options& options,
                                                    std::size_t step) {
  try {
    return read_records(bytes, "-", options, step);
  } catch (const format_error&) {
    return std::nullopt;
  } catch (const std::invalid_argument&) {
    return std::nullopt;
  }
}

}  // namespace
}  // namespace hashbound::test

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  using namespace hashbound;
  if (size < 4) return 0;
  const std::string_view bytes{data, size - 4};
  const auto options = test::options_from(detail::load<std::uint32_t>(data + bytes.size()));
  const auto whole = test::try_reading(bytes, options, size);
  const auto in_pieces = test::try_reading(bytes, options, 1 + size % 7);
  // Only a refusal may differ, since signatures are looked for in what has arrived.
  test::insist(!whole || !in_pieces || whole == in_pieces, "the pieces do not matter");
  return 0;
}
