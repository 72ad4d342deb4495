#include "jobs/diff_rows.hpp"

#include <algorithm>
#include <bit>
#include <charconv>
#include <cstring>

#include "core/field_bytes.hpp"
#include "table/value_text.hpp"

namespace hashbound::detail {
namespace {

// The order of a cell starts with a tag. That of an integer is `zero_tag` plus its number of bytes,
// or for a negative one minus that and 1. Text comes after all integers, and ends with a zero byte.
constexpr int zero_tag = 9;
constexpr char text_tag = 18;

void append_order(std::string& record, std::string_view cell) {
  std::int64_t number = 0;
  const auto [end, status] = std::from_chars(cell.begin(), cell.end(), number);
  if (status != std::errc{} || end != cell.end()) {
    record.append(1, text_tag).append(cell.substr(0, cell.find('\0'))).push_back('\0');
    return;
  }
  const auto bits = static_cast<std::uint64_t>(number);
  const int bytes = (71 - std::countl_zero(number < 0 ? ~bits : bits)) / 8;
  record += static_cast<char>(number < 0 ? zero_tag - 1 - bytes : zero_tag + bytes);
  for (int byte = bytes; byte-- != 0;) record += static_cast<char>(bits >> 8 * byte);
}

const char* after_order(const char* cell) noexcept {
  if (*cell == text_tag) return cell + std::strlen(cell) + 1;
  return cell + 1 + (*cell < zero_tag ? zero_tag - 1 - *cell : *cell - zero_tag);
}

bool reads_type(const diff_column& column, std::size_t side) noexcept {
  return column.type && column.text_side == side;
}

/// For a number.
bool has_leading_zero(std::string_view text) noexcept {
  return text.size() > 1 && text[0] == '0' && text[1] >= '0' && text[1] <= '9';
}

}  // namespace

record_layout::record_layout(const diff_plan& whole, std::size_t which)
    : plan(&whole),
      side(which),
      has_kinds(whole.origins[which] == side_columns::origin::json_lines ||
                whole.origins[which] == side_columns::origin::spool),
      rest(whole.only_in(which)) {
  for (const std::size_t column : whole.compared) {
    if (whole.tolerance || reads_type(whole.columns[column], side)) {
      converted.push_back(column);
    }
  }
  rest.insert(rest.end(), converted.begin(), converted.end());
}

void record_layout::decode(std::string_view record, diff_row& row) const {
  row.cells.resize(plan->columns.size());
  row.values.resize(plan->columns.size());
  const char* next = record.data();
  for (std::size_t key = 0; key < plan->keys.size(); ++key) next = after_order(next);
  const auto read = [&](std::span<const std::size_t> columns) {
    for (const std::size_t at : columns) row.cells[at] = row.values[at] = get_field(next);
  };
  read(plan->keys);
  row.through_key = {record.data(), next};
  read(plan->compared);
  if (plan->compares_kinds) next += plan->keys.size() + plan->compared.size();
  row.through_values = {record.data(), next};
  for (const std::size_t column : rest) row.cells[column] = get_field(next);
  row.kinds = {next, record.data() + record.size()};
}

record_encoder::record_encoder(const record_layout& layout) : layout_(&layout) {
  const diff_plan& plan = *layout.plan;
  const auto places_of = [&](std::span<const std::size_t> columns) {
    std::vector<std::size_t> places(columns.size());
    for (std::size_t at = 0; at < places.size(); ++at) {
      places[at] = plan.columns[columns[at]].places[layout.side];
      width_ = std::max(width_, places[at] + 1);
    }
    return places;
  };
  key_places_ = places_of(plan.keys);
  value_places_ = places_of(plan.compared);
  rest_places_ = places_of(layout.rest);
  converts_ = !layout.converted.empty() || std::ranges::any_of(plan.keys, [&](std::size_t key) {
    return reads_type(plan.columns[key], layout.side);
  });
  if (converts_) texts_.resize(width_);
  leading_zeros_.resize(plan.columns.size());
}

/// Writes after the first `size` bytes of the buffer, and returns the new size.
[[gnu::always_inline]] inline std::size_t record_encoder::append(
    std::size_t size, std::span<const std::size_t> places, const std::string_view* cells) {
  std::size_t room = size + field_slack * places.size();
  for (const std::size_t place : places) room += cells[place].size();
  if (buffer_.size() < room) buffer_.resize(room);
  const std::string_view padded = row_->padded;
  char* end = buffer_.data() + size;
  for (const std::size_t place : places) end = put_field(end, cells[place], padded);
  return static_cast<std::size_t>(end - buffer_.data());
}

bool record_encoder::start(const cell_row& row) {
  const diff_plan& plan = *layout_->plan;
  row_ = &row;
  cells_ = row.cells.data();
  kinds_ = row.kinds.data();
  if (row.cells.size() < width_) [[unlikely]] {
    widen();
  }
  values_ = cells_;
  if (converts_) {
    converted_.assign(cells_, cells_ + width_);
    values_ = converted_.data();
    convert(plan.keys, false);
  }
  key_size_ = append(0, key_places_, values_);
  if (key_size_ != key_places_.size() || plan.is_list || plan.compares_kinds) [[likely]] {
    return true;
  }
  const auto is_filled = [this](std::size_t place) { return !cells_[place].empty(); };
  return std::ranges::any_of(key_places_, is_filled) ||
         std::ranges::any_of(value_places_, is_filled) ||
         std::ranges::any_of(rest_places_, is_filled);
}

std::string_view record_encoder::key_and_values() {
  const diff_plan& plan = *layout_->plan;
  if (converts_) convert(layout_->converted, plan.tolerance.has_value());
  std::size_t size = append(key_size_, value_places_, values_);
  if (plan.compares_kinds) {
    buffer_.resize(std::max(buffer_.size(), size + width_));
    for (const std::size_t place : key_places_) buffer_[size++] = kinds_[place];
    for (const std::size_t place : value_places_) buffer_[size++] = kinds_[place];
  }
  return {buffer_.data(), size};
}

std::string_view record_encoder::record() {
  const std::size_t size = append(key_and_values().size(), rest_places_, cells_);
  record_.clear();
  for (const std::size_t place : key_places_) append_order(record_, values_[place]);
  record_.append(buffer_.data(), size);
  if (!layout_->has_kinds) return record_;
  for (const diff_column& column : layout_->plan->columns) {
    record_ += column.is_in(layout_->side) ? kinds_[column.places[layout_->side]] : '\0';
  }
  return record_;
}

/// A cell that is no value of its column's type stays as it is.
void record_encoder::convert(std::span<const std::size_t> columns, bool takes_numbers_by_value) {
  for (const std::size_t at : columns) {
    const diff_column& column = layout_->plan->columns[at];
    const std::size_t place = column.places[layout_->side];
    std::string_view value = cells_[place];
    std::string& text = texts_[place];
    if (reads_type(column, layout_->side) && parse_value(*column.type, value, typed_cell_)) {
      if (column.type->is_number() && has_leading_zero(value)) leading_zeros_[at] = true;
      text.clear();
      append_value_text(text, *column.type, typed_cell_);
      value = text;
    }
    if (const auto number =
            takes_numbers_by_value ? written_number::of_signed(value) : std::nullopt) {
      if (has_leading_zero(value)) leading_zeros_[at] = true;
      text.clear();
      number->append_to(text);
      value = text;
    }
    converted_[place] = value;
  }
}

/// Adds the empty cells that a row has in columns which its side only takes from the other.
void record_encoder::widen() {
  widened_.assign(row_->cells.begin(), row_->cells.end());
  widened_.resize(width_);
  cells_ = widened_.data();
  widened_kinds_.assign(row_->kinds).resize(width_, static_cast<char>(json_kind::missing));
  kinds_ = widened_kinds_.data();
}

}  // namespace hashbound::detail
