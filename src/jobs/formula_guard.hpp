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

  /// Warns of the formulas that were left as they are.
  void review(const std::function<void(const std::string&)>& note) const;

 private:
  bool escapes_;
  std::uint64_t formulas_ = 0;
  std::string example_;
  std::string room_;
};

}  // namespace hashbound::detail
