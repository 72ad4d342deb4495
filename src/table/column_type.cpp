#include "table/column_type.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <optional>
#include <stdexcept>

#include "core/text.hpp"

namespace hashbound::detail {
namespace {

struct simple_type {
  std::string_view name;
  type_kind kind;
  std::uint32_t width;
};

// The first name of a type is the one that is written.
constexpr std::array<simple_type, 38> simple_types{{
    {"bool", type_kind::boolean, 1},
    {"int8", type_kind::signed_integer, 1},
    {"int16", type_kind::signed_integer, 2},
    {"int32", type_kind::signed_integer, 4},
    {"int64", type_kind::signed_integer, 8},
    {"uint8", type_kind::unsigned_integer, 1},
    {"uint16", type_kind::unsigned_integer, 2},
    {"uint32", type_kind::unsigned_integer, 4},
    {"uint64", type_kind::unsigned_integer, 8},
    {"float16", type_kind::real, 2},
    {"float32", type_kind::real, 4},
    {"float64", type_kind::real, 8},
    {"date32", type_kind::date, 4},
    {"date64", type_kind::date, 8},
    {"string", type_kind::text, 0},
    {"binary", type_kind::bytes, 0},
    {"uuid", type_kind::uuid, 16},
    {"null", type_kind::null, 1},
    {"boolean", type_kind::boolean, 1},
    {"int", type_kind::signed_integer, 8},
    {"halffloat", type_kind::real, 2},
    {"double", type_kind::real, 8},
    {"date", type_kind::date, 4},
    {"date32[day]", type_kind::date, 4},
    {"date64[ms]", type_kind::date, 8},
    {"text", type_kind::text, 0},
    {"str", type_kind::text, 0},
    {"utf8", type_kind::text, 0},
    {"large_string", type_kind::text, 0},
    {"large_utf8", type_kind::text, 0},
    {"string_view", type_kind::text, 0},
    {"bytes", type_kind::bytes, 0},
    {"large_binary", type_kind::bytes, 0},
    {"binary_view", type_kind::bytes, 0},
    {"extension<arrow.uuid>", type_kind::uuid, 16},
    {"float", type_kind::real, 4},
    {"bool8", type_kind::boolean, 1},
    {"extension<arrow.bool8>", type_kind::boolean, 1},
}};

/// By the digits after the point, over 3.
constexpr std::array<std::string_view, 4> time_units{"s", "ms", "us", "ns"};

using maybe_type = std::optional<column_type>;

/// Removes `part` from the front of `text`, if it is there, and the spaces after it.
bool skip(std::string_view& text, std::string_view part) {
  if (!text.starts_with(part)) return false;
  text.remove_prefix(std::min(text.find_first_not_of(' ', part.size()), text.size()));
  return true;
}

bool take_number(std::string_view& text, int least, int most, int& number) {
  const auto [end, status] = std::from_chars(text.begin(), text.end(), number);
  text = {end, text.end()};
  return status == std::errc{} && number >= least && number <= most;
}

maybe_type simple_named(std::string_view name) {
  const auto* found = std::ranges::find(simple_types, name, &simple_type::name);
  if (found == simple_types.end()) return std::nullopt;
  return column_type{found->kind, found->width};
}

maybe_type decimal_named(std::string_view rest) {
  int bits = 128;
  if (!rest.starts_with('(') && !take_number(rest, 32, 256, bits)) return std::nullopt;
  constexpr std::array<std::array<int, 2>, 4> most_digits{
      {{32, 9}, {64, 18}, {128, 38}, {256, 76}}};
  for (const auto& [size, digits] : most_digits) {
    column_type type{type_kind::decimal, static_cast<std::uint32_t>(size / 8)};
    if (size == bits && skip(rest, "(") && take_number(rest, 1, digits, type.precision) &&
        skip(rest, ",") && take_number(rest, -127, 127, type.scale) && rest == ")") {
      return type;
    }
  }
  return std::nullopt;
}

maybe_type timestamp_named(std::string_view rest) {
  column_type type{type_kind::timestamp, 8, 0, 6};
  if (rest.empty()) return type;
  if (!skip(rest, "[") || !rest.ends_with(']')) return std::nullopt;
  rest.remove_suffix(1);
  const auto* unit = std::ranges::find(time_units, rest.substr(0, rest.find(',')));
  if (unit == time_units.end()) return std::nullopt;
  type.scale = 3 * static_cast<int>(unit - time_units.begin());
  rest.remove_prefix(unit->size());
  if (rest.empty()) return type;
  const auto is_plain = [](char byte) { return byte > ' ' && byte < 127 && byte != ','; };
  if (!skip(rest, ",") || !skip(rest, "tz=") || rest.empty()) return std::nullopt;
  type.zone = rest;
  return std::ranges::all_of(rest, is_plain) ? maybe_type{type} : std::nullopt;
}

/// Of "[N]", for values of `width` bytes.
std::uint32_t count_named(std::string_view rest, std::size_t width) {
  int count = 0;
  const bool is_sound = skip(rest, "[") &&
                        take_number(rest, 1, static_cast<int>(widest_row / width), count) &&
                        rest == "]";
  return is_sound ? static_cast<std::uint32_t>(count) : 0;
}

maybe_type scalar_named(std::string_view name) {
  if (maybe_type type = simple_named(name)) return type;
  if (skip(name, "decimal")) return decimal_named(name);
  if (skip(name, "timestamp")) return timestamp_named(name);
  if (!skip(name, "fixed_size_binary")) return std::nullopt;
  const std::uint32_t width = count_named(name, 1);
  return width == 0 ? maybe_type{} : column_type{type_kind::fixed_bytes, width};
}

maybe_type list_named(std::string_view rest) {
  const std::size_t end = rest.find('>');
  if (end == std::string_view::npos) return std::nullopt;
  // Arrow writes the name of the list's item before its type.
  std::string_view item = rest.substr(0, end);
  maybe_type type = simple_named(trimmed(item.substr(item.find(':') + 1)));
  if (!type || !type->is_number()) return std::nullopt;
  type->list_size = count_named(rest.substr(end + 1), type->width);
  return type->is_list() ? type : std::nullopt;
}

maybe_type categorical_named(std::string_view rest) {
  const std::size_t end = rest.rfind(", indices=");
  if (end == std::string_view::npos) return std::nullopt;
  maybe_type type = scalar_named(rest.substr(0, end));
  rest.remove_prefix(rest.find('=', end) + 1);
  const std::string_view code_name = rest.substr(0, rest.find(','));
  const maybe_type codes = simple_named(code_name);
  rest.remove_prefix(code_name.size());
  if (!type || !codes || !codes->is_integer()) return std::nullopt;
  type->code_width = codes->width;
  type->has_signed_codes = codes->kind == type_kind::signed_integer;
  type->is_ordered = rest == ", ordered=1>";
  return type->is_ordered || rest == ", ordered=0>" ? type : std::nullopt;
}

maybe_type any_named(std::string_view name) {
  if (name == "categorical" || name == "category" || name == "dictionary") {
    return categorical_named("string, indices=int32, ordered=0>");
  }
  // Arrow means 32 bits by this, and most users 64.
  if (name == "float") return std::nullopt;
  if (skip(name, "dictionary<values=")) return categorical_named(name);
  return skip(name, "fixed_size_list<") ? list_named(name) : scalar_named(name);
}

}  // namespace

column_type column_type::named(std::string_view name) {
  if (const maybe_type type = any_named(name); type && type->kind != type_kind::null) return *type;
  throw std::invalid_argument{
      in_quotes(name) +
      " is no type: the types are bool, int8 to int64, uint8 to uint64, float16, float32, float64, "
      "string, binary, uuid, date32, categorical, and ones such as decimal128(10,2), "
      "timestamp[us], timestamp[ms,tz=UTC], fixed_size_binary[20] and fixed_size_list<float32>[3], "
      "whose cells have a limit of 1 MiB"};
}

std::string column_type::name() const {
  if (is_categorical()) {
    return "dictionary<values=" + element().name() + ", indices=" + codes().name() +
           (is_ordered ? ", ordered=1>" : ", ordered=0>");
  }
  if (is_list()) {
    return "fixed_size_list<" + element().name() + ">[" + std::to_string(list_size) + ']';
  }
  if (kind == type_kind::fixed_bytes) return "fixed_size_binary[" + std::to_string(width) + ']';
  if (kind == type_kind::decimal) {
    return "decimal" + std::to_string(8 * width) + '(' + std::to_string(precision) + ", " +
           std::to_string(scale) + ')';
  }
  if (kind == type_kind::timestamp) {
    return "timestamp[" + std::string{time_units[static_cast<std::size_t>(scale / 3)]} +
           (zone.empty() ? "" : ", tz=") + zone + ']';
  }
  const auto is_this = [this](const simple_type& type) {
    return type.kind == kind && type.width == width;
  };
  return std::string{std::ranges::find_if(simple_types, is_this)->name};
}

column_type column_type::element() const { return {kind, width, precision, scale, zone}; }

column_type column_type::codes() const {
  return {has_signed_codes ? type_kind::signed_integer : type_kind::unsigned_integer, code_width};
}

std::int64_t column_type::ticks_in_day() const noexcept {
  if (kind == type_kind::date) return width == 4 ? 1 : 1000 * seconds_in_day;
  std::int64_t ticks = seconds_in_day;
  for (int digit = 0; digit < scale; ++digit) ticks *= 10;
  return ticks;
}

}  // namespace hashbound::detail
