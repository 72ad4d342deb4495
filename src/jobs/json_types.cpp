#include "jobs/json_types.hpp"

#include <array>
#include <charconv>
#include <string>

#include "core/real_text.hpp"
#include "table/cell_text.hpp"

namespace hashbound::detail {
namespace {

/// Which types hold all the values of a member so far.
class type_candidates {
 public:
  void see(const json_cell& cell) {
    if (cell.kind <= json_kind::null) return;
    if (kind_ == json_kind::missing) kind_ = cell.kind;
    is_mixed_ |= cell.kind != kind_;
    if (cell.kind != json_kind::number) return;
    const bool is_whole = is_written_whole(cell.text);
    has_fraction_ |= !is_whole;
    holds_signed_ &= is_whole && holds(int64_type(), cell.text);
    holds_unsigned_ &= is_whole && holds(unsigned_type(), cell.text);
    holds_real_ &= holds(real_type(), cell.text) && !is_rounded_integer(cell.text);
  }

  [[nodiscard]] json_type best() const {
    if (!is_mixed_ && kind_ == json_kind::boolean) return {{type_kind::boolean, 1}, kind_};
    if (is_mixed_ || kind_ != json_kind::number) return {text_type(), kind_};
    if (holds_signed_) return {int64_type(), kind_};
    if (holds_unsigned_) return {unsigned_type(), kind_};
    return {has_fraction_ && holds_real_ ? real_type() : text_type(), kind_};
  }

 private:
  static column_type unsigned_type() { return {type_kind::unsigned_integer, 8}; }
  static column_type real_type() { return {type_kind::real, 8}; }

  static bool holds(const column_type& type, std::string_view number) {
    std::string cell;
    return parse_cell(type, number, cell) == fit::exact;
  }

  json_kind kind_ = json_kind::missing;
  bool is_mixed_ = false;
  bool has_fraction_ = false;
  bool holds_signed_ = true;
  bool holds_unsigned_ = true;
  bool holds_real_ = true;
};

}  // namespace

std::vector<json_type> infer_json_types(json_lines_reader& reader) {
  std::vector<type_candidates> members(reader.names().size());
  reader.preview([&members](const json_row& row) {
    for (std::size_t at = 0; at < members.size(); ++at) members[at].see(row.cells[at]);
  });
  std::vector<json_type> types;
  types.reserve(members.size());
  for (const type_candidates& member : members) types.push_back(member.best());
  return types;
}

bool is_written_whole(std::string_view number) {
  return number.find_first_of(".eE") == std::string_view::npos;
}

bool is_rounded_integer(std::string_view number) {
  constexpr std::size_t digits_always_held = 15;
  if (number.size() <= digits_always_held || !is_written_whole(number)) return false;
  double value = 0;
  read_real(number, value);
  std::array<char, 320> digits{};
  const auto written =
      std::to_chars(digits.begin(), digits.end(), value, std::chars_format::fixed, 0);
  return std::string_view{digits.data(), written.ptr} != number;
}

}  // namespace hashbound::detail
