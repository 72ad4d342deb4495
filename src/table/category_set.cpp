#include "table/category_set.hpp"

#include <algorithm>
#include <stdexcept>

#include "core/frame.hpp"
#include "core/text.hpp"
#include "table/cast.hpp"

namespace hashbound::detail {
namespace {

bool share_memory(const column& a, const column& b) {
  return a.values == b.values && a.size == b.size && a.data == b.data && a.valid == b.valid &&
         a.type == b.type;
}

}  // namespace

category_set::category_set(const field& own) : name_(own.name), type_(own.type) {
  if (const auto given = own.categories.whole()) learn(given);
}

std::uint64_t category_set::code_of(std::string_view value) {
  room_ = value;
  const auto [place, is_new] = codes_.try_emplace(room_, static_cast<std::uint32_t>(codes_.size()));
  if (!is_new) return place->second;
  if (value.size() > widest_row || !is_valid_cell(type_.element(), value)) {
    throw std::invalid_argument{"the column " + in_quotes(name_) + " has the category " +
                                in_quotes(value) + ", which is " +
                                (value.size() > widest_row ? "over 1 MiB" : "not of its type")};
  }
  const std::size_t bits =
      std::min<std::size_t>(8 * type_.code_width - (type_.has_signed_codes ? 1 : 0), 31);
  if (place->second >> bits != 0) {
    throw std::invalid_argument{
        "the column " + in_quotes(name_) + " has more categories than codes of " +
        type_.codes().name() +
        " can count: build the table with the type categorical or string for it"};
  }
  return place->second;
}

void category_set::learn(const std::shared_ptr<const column>& categories) {
  if (theirs_ && share_memory(*theirs_, *categories)) return;
  column values;
  try {
    values = cast(*categories, type_.element(), if_beyond::refuse, name_);
  } catch (const cell_error& fault) {
    throw std::invalid_argument{fault.cause()};  // Its row is that of a category.
  }
  translation_.assign(values.size, std::nullopt);
  std::uint64_t last = 0;
  for (std::size_t at = 0; at < values.size; ++at) {
    if (values.is_null(at)) continue;
    const std::uint64_t code = translation_[at].emplace(code_of(values[at]));
    if (type_.is_ordered && code < last) {
      throw std::invalid_argument{"the chunks of the column " + in_quotes(name_) +
                                  " do not agree on the order of its categories"};
    }
    last = code;
  }
  theirs_ = categories;
}

column category_set::codes_of(const column& cells) {
  const bool has_codes = cells.type.is_categorical();
  if (has_codes) learn(cells.categories);
  const column values = has_codes ? cells : cast(cells, type_.element(), if_beyond::refuse, name_);
  column_builder codes{type_.codes(), cells.size};
  for (std::size_t row = 0; row < cells.size; ++row) {
    std::optional<std::uint64_t> code;
    if (!values.is_null(row))
      code = has_codes ? translation_[cells.code(row)] : code_of(values[row]);
    code ? codes.add(bytes_of(*code).substr(0, type_.code_width)) : codes.add_null();
  }
  return codes.finish();
}

std::shared_ptr<const column> category_set::categories() const {
  std::vector<std::string_view> ordered(codes_.size());
  for (const auto& [value, code] : codes_) ordered[code] = value;
  column_builder values{type_.element(), ordered.size()};
  for (const std::string_view value : ordered) values.add(value);
  return std::make_shared<const column>(values.finish());
}

}  // namespace hashbound::detail
