#pragma once

#include <cstddef>
#include <memory>
#include <string_view>
#include <utility>

#include "table/long_list.hpp"

namespace hashbound::detail {

/// The distinct cells that a column's codes stand for: its categories, or the list of its coding.
/// They are in memory, or are read from a file as they are needed, and then all that reads them
/// throws format_error for damage. Copies share them.
class code_list {
 public:
  code_list() = default;
  explicit code_list(std::shared_ptr<const column> cells)
      : size_(cells->size), held_(std::move(cells)) {}
  explicit code_list(column cells) : code_list(std::make_shared<const column>(std::move(cells))) {}
  explicit code_list(std::shared_ptr<const long_list> cells)
      : size_(cells->size()), stored_(std::move(cells)) {}

  [[nodiscard]] std::size_t size() const noexcept { return size_; }

  /// Requires a place below size().
  [[nodiscard]] std::string_view operator[](std::size_t at) const {
    return held_ ? (*held_)[at] : (*stored_)[at];
  }

  /// Null if it was given no cells. It keeps no file open.
  [[nodiscard]] std::shared_ptr<const column> whole() const {
    return stored_ ? std::make_shared<const column>(stored_->whole()) : held_;
  }

 private:
  std::size_t size_ = 0;
  std::shared_ptr<const column> held_;
  std::shared_ptr<const long_list> stored_;
};

}  // namespace hashbound::detail
