#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "core/made_once.hpp"
#include "geometry/code_search.hpp"
#include "geometry/index_contents.hpp"
#include "geometry/row_mask.hpp"

namespace hashbound::detail {

/// A mask, and what it takes to leave the other rows' codes out of a scan. That is made only once
/// enough queries have come to pay for it. Threads may share it.
class masked_codes {
 public:
  explicit masked_codes(row_mask allowed) noexcept : allowed_(std::move(allowed)) {}

  [[nodiscard]] const row_mask& allowed() const noexcept { return allowed_; }
  /// What so many more queries should read, or nothing if it is quicker to measure all the rows.
  /// Whether an answer can be wrong depends only on their number. `contents` must be the same in
  /// each call.
  [[nodiscard]] std::optional<coded_index> index_for(const index_contents& contents,
                                                     search_goal goal, std::size_t queries) const;

 private:
  /// Codes of the mask's own, which involve no chance.
  struct own_codes {
    code_plan plan;
    code_store store;
  };

  [[nodiscard]] coded_index for_many_rows(const index_contents& contents,
                                          std::size_t queries) const;
  [[nodiscard]] std::optional<coded_index> for_few_rows(const metric_space& space, search_goal goal,
                                                        std::size_t queries) const;
  [[nodiscard]] const std::vector<std::uint16_t>& live(const index_contents& contents) const;

  row_mask allowed_;
  mutable std::atomic<std::size_t> asked_ = 0;
  made_once<std::vector<std::uint16_t>> live_;
  made_once<code_store> narrowed_;
  made_once<own_codes> own_;
};

}  // namespace hashbound::detail
