#include "table/value_text.hpp"

#include <array>
#include <charconv>
#include <cmath>

#include "table/cell_numbers.hpp"
#include "table/cell_text.hpp"
#include "table/written_number.hpp"

namespace hashbound::detail {
namespace {

void append_plain_real(std::string& text, double value) {
  if (std::isnan(value) || value == 0) {
    text += value == 0 ? "0" : "null";
    return;
  }
  std::array<char, 400> room;  // A double has at most 309 digits before the point, or 324 after.
  text.append(room.data(),
              std::to_chars(room.begin(), room.end(), value, std::chars_format::fixed).ptr);
}

/// Whether `text` has the fewest digits that give the float, as 123456790 has for a float32.
bool is_shortest_form(const column_type& type, std::string_view text, const char* cell) {
  std::array<char, 32> room{};
  const double value = real_in(type, cell);
  constexpr auto form = std::chars_format::scientific;
  const std::to_chars_result shortest =
      type.width == 8 ? std::to_chars(room.begin(), room.end(), value, form)
                      : std::to_chars(room.begin(), room.end(), static_cast<float>(value), form);
  const std::optional<written_number> number = written_number::of_signed(text);
  return number && number == written_number::of({room.data(), shortest.ptr});
}

/// If there is a point from `start` on.
void drop_last_zeros(std::string& text, std::size_t start) {
  if (text.find('.', start) == std::string::npos) return;
  text.resize(text.find_last_not_of('0') + 1);
  if (text.ends_with('.')) text.pop_back();
}

void append_plain_moment(std::string& text, const column_type& type, std::string_view cell) {
  constexpr std::string_view midnight = "T00:00:00";
  const std::size_t start = text.size();
  append_text(text, type, cell);
  if (!type.zone.empty()) text.pop_back();
  drop_last_zeros(text, start);
  if (!type.zone.empty()) text += 'Z';
  // pandas has no dates, and holds them as midnights.
  if (text.ends_with(midnight)) text.resize(text.size() - midnight.size());
}

void append_plain_list(std::string& text, const column_type& type, std::string_view cell) {
  for (std::size_t at = 0; at < cell.size(); at += type.width) {
    text += at == 0 ? '[' : ',';
    if (type.kind == type_kind::real) {
      append_plain_real(text, real_in(type, &cell[at]));
    } else {
      append_text(text, type.element(), cell.substr(at, type.width));
    }
  }
  text += ']';
}

}  // namespace

bool append_value_text(std::string& text, const column_type& type, std::string_view cell) {
  if (type.is_list()) {
    append_plain_list(text, type, cell);
  } else if (type.kind == type_kind::real) {
    const double value = real_in(type, cell.data());
    if (std::isnan(value)) return false;
    append_plain_real(text, value);
  } else if (type.kind == type_kind::timestamp) {
    append_plain_moment(text, type, cell);
  } else if (type.is_binary()) {
    text += cell;
  } else {
    const std::size_t start = text.size();
    append_text(text, type, cell);
    if (type.kind == type_kind::decimal) drop_last_zeros(text, start);
  }
  return true;
}

bool parse_value(const column_type& type, std::string_view text, std::string& cell) {
  const fit found = text.empty() ? fit::malformed : parse_cell(type, text, cell);
  return found == fit::exact || (found == fit::beyond && type.kind == type_kind::real &&
                                 !type.is_list() && is_shortest_form(type, text, cell.data()));
}

}  // namespace hashbound::detail
