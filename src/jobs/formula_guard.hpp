#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

namespace hashbound::detail {

/// Looks after the cells that we write and a spreadsheet would run as formulas.
class formula_guard {
 public:
  explicit formula_guard(bool escapes) : escapes_(escapes) {}

  /// The cell to write: if it escapes, a formula follows an apostrophe. Valid until the next call.
  std::string_view guarded(std::string_view cell);

  /// The same for a cell beside typed ones, where a number in any form, such as -1e-5, is no
  /// formula.
  std::string_view guarded_unless_number(std::string_view cell) {
    return may_be_formula(cell) && !is_signed_number(cell) ? guarded(cell) : cell;
  }

  /// A quick test that most cells fail, and no formula does.
  static bool may_be_formula(std::string_view cell) noexcept {
    constexpr auto bit = [](char byte) { return std::uint64_t{1} << (byte - 1); };
    constexpr std::uint64_t starts =
        bit('\t') | bit('\n') | bit('\r') | bit(' ') | bit('+') | bit('-') | bit('=') | bit('@');
    if (cell.empty()) return false;
    const unsigned place = static_cast<unsigned char>(cell.front()) - 1U;
    return place < 64 && (starts >> place & 1) != 0;
  }

  [[nodiscard]] bool has_left_formulas() const noexcept { return formulas_ != 0; }
  /// Counts the formulas that `later` has left, as if they had followed those of this guard.
  void absorb(const formula_guard& later);

  /// Warns of the formulas that were left as they are.
  void review(const std::function<void(const std::string&)>& note) const;

 private:
  static bool is_signed_number(std::string_view cell) noexcept;

  bool escapes_;
  std::uint64_t formulas_ = 0;
  std::string example_;
  std::string room_;
};

}  // namespace hashbound::detail
