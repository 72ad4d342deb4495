#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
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
  /// What so many more queries should read. `contents` must be the same in each call.
  [[nodiscard]] coded_index index_for(const index_contents& contents, std::size_t queries) const;

 private:
  [[nodiscard]] const std::vector<std::uint16_t>& live(const index_contents& contents) const;

  row_mask allowed_;
  mutable std::atomic<std::size_t> asked_ = 0;
  made_once<std::vector<std::uint16_t>> live_;
  made_once<code_store> narrowed_;
};

}  // namespace hashbound::detail
