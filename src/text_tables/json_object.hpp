#pragma once

// The members of the JSON object on one line. This is the only part that knows simdjson.

#include <cstddef>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>

namespace hashbound::detail {

/// Objects and arrays may stand this deep within each other. The line's own object counts.
inline constexpr std::size_t deepest_json = 256;

enum class json_kind { missing, null, boolean, number, string, nested };

struct json_cell {
  /// A string without its quotes and escapes, and nothing for a null or a missing member. Anything
  /// else is as it is written, without the spaces between its tokens.
  std::string_view text;
  json_kind kind = json_kind::missing;
};

struct json_object {
  /// In the order in which they are written. No two are equal.
  std::span<const std::string> names;
  /// One for each name.
  std::span<const json_cell> cells;
  /// False if the names are those of the object before, so that what was derived from them holds.
  bool has_new_names;
};

/// The cause for which a line is refused.
class json_fault : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Whether `text` is a number as RFC 8259 writes it. It may have any size and precision.
bool is_json_number(std::string_view text) noexcept;

class json_object_parser {
 public:
  json_object_parser();
  json_object_parser(json_object_parser&&) noexcept;
  json_object_parser& operator=(json_object_parser&&) noexcept;
  ~json_object_parser();

  /// Validates all of `line`, which is not blank. It must be followed by a line end, and padded as
  /// an input's window is. The result is valid as long as the line is, and until the next call.
  ///
  /// Cost: linear, and O(m log m) for an object of m members that is nested or has new names.
  /// Throws json_fault.
  json_object parse(std::string_view line);

 private:
  class walk;
  std::unique_ptr<walk> walk_;
};

}  // namespace hashbound::detail
