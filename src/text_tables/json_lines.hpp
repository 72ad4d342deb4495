#pragma once

// JSON Lines: one object on each line, whose members are the cells of a row.

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "input/input.hpp"
#include "text_tables/json_object.hpp"
#include "text_tables/line_reader.hpp"
#include "text_tables/read_options.hpp"

namespace hashbound::detail {

struct json_row {
  /// One for each name.
  std::span<const json_cell> cells;
  /// The line as it is written, without its end.
  std::string_view written;
  std::uint64_t line;
};

/// A line with the members that it has itself.
struct json_line {
  json_object object;
  std::string_view written;
  std::uint64_t number;
};

/// Skips blank lines. What it gives a sink is valid only during that call.
class json_lines_reader {
 public:
  /// Reads the first lines, which do not depend on how the bytes arrive. `text` and `options` must
  /// outlive this. Throws format_error.
  json_lines_reader(input& text, const read_options& options);

  /// The names of the members in the first lines, in the order in which they first occur.
  [[nodiscard]] const std::vector<std::string>& names() const noexcept { return names_; }
  /// Gives `sink` the rows of the first lines. read() gives them again.
  void preview(const std::function<void(const json_row&)>& sink);

  /// Gives `sink` each row, with the members that `names` lists. Any other member is an error that
  /// ends with `advice`, unless that is null. `pause` is told when the input may have to be waited
  /// for. Throws format_error.
  void read(
      std::span<const std::string> names, const char* advice,
      const std::function<void(const json_row&)>& sink, const std::function<void()>& pause = [] {});

  /// Instead of read(): gives `sink` each line with its own members, whichever they are.
  void read_objects(
      const std::function<void(const json_line&)>& sink,
      const std::function<void()>& pause = [] {});

 private:
  struct held_line {
    /// With the padding of an input's window.
    std::string padded;
    std::uint64_t number;
  };

  void read_first_lines(json_object_parser& parser,
                        const std::function<void(const json_line&)>& sink) const;
  std::optional<json_line> next_line(json_object_parser& parser,
                                     const std::function<void()>& pause);
  json_line parsed(json_object_parser& parser, std::string_view written,
                   std::uint64_t number) const;

  input* text_;
  line_reader lines_;
  std::vector<held_line> first_lines_;
  std::vector<std::string> names_;
};

}  // namespace hashbound::detail
