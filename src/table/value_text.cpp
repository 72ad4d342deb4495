#include "table/value_text.hpp"

#include <array>
#include <charconv>
#include <cmath>

#include "table/cell_numbers.hpp"
#include "table/cell_text.hpp"

namespace hashbound::detail {
namespace {

void append_plain_real(std::string& text, const column_type& type, double value) {
  if (std::isnan(value) || value == 0) {
    text += value == 0 ? "0" : "nan";
    return;
  }
  std::array<char, 400> room;  // A double has at most 309 digits before the point, or 324 after.
  constexpr auto form = std::chars_format::fixed;
  const std::to_chars_result written =
      type.width == 8 ? std::to_chars(room.begin(), room.end(), value, form)
                      : std::to_chars(room.begin(), room.end(), static_cast<float>(value), form);
  text.append(room.data(), written.ptr);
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
      append_plain_real(text, type, real_in(type, &cell[at]));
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
    append_plain_real(text, type, value);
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

}  // namespace hashbound::detail
