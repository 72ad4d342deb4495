#include "jobs/formula_guard.hpp"

#include <algorithm>
#include <charconv>

#include "core/real_text.hpp"
#include "core/text.hpp"

namespace hashbound::detail {
namespace {

/// A signed number is no formula, and an apostrophe would only spoil it.
bool is_formula(std::string_view cell) {
  if (cell.starts_with('\t') || cell.starts_with('\r')) return true;
  cell.remove_prefix(std::min(cell.find_first_not_of(" \n"), cell.size()));
  if (cell.starts_with('=') || cell.starts_with('@')) return true;
  if (!cell.starts_with('+') && !cell.starts_with('-')) return false;
  return cell.find_first_not_of("0123456789.", 1) != std::string_view::npos;
}

}  // namespace

std::string_view formula_guard::guarded(std::string_view cell) {
  if (!is_formula(cell)) return cell;
  if (escapes_) return room_.assign("'").append(cell);
  if (formulas_++ == 0) example_ = in_quotes(cell);
  return cell;
}

bool formula_guard::is_signed_number(std::string_view cell) noexcept {
  if (!cell.starts_with('+') && !cell.starts_with('-')) return false;
  cell.remove_prefix(1);
  if (cell.find_first_not_of("0123456789.") == std::string_view::npos) return true;
  // from_chars would also take another sign, and any letters in "nan(...)".
  if (cell.starts_with('-') || cell.ends_with(')')) return false;
  double number = 0;
  return read_real(cell, number).ptr == cell.end();
}

void formula_guard::absorb(const formula_guard& later) {
  if (formulas_ == 0) example_ = later.example_;
  formulas_ += later.formulas_;
}

void formula_guard::review(const std::function<void(const std::string&)>& note) const {
  if (formulas_ == 0) return;
  note("a spreadsheet would run " + std::to_string(formulas_) +
       " of these cells as a formula, such as " + example_ + ": --escape-formulas keeps them text");
}

}  // namespace hashbound::detail
