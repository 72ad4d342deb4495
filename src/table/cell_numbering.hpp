#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <string_view>

#include <hashbound/containers/cuckoo_map.hpp>

namespace hashbound::detail {

/// Distinct cells, numbered from 0 in the order in which they were added.
class cell_numbering {
 public:
  /// About what a cell takes beside its bytes.
  static constexpr std::size_t overhead = 96;

  cell_numbering() = default;
  cell_numbering(cell_numbering&&) = default;
  cell_numbering& operator=(cell_numbering&&) = default;
  cell_numbering(const cell_numbering&) = delete;
  cell_numbering& operator=(const cell_numbering&) = delete;
  ~cell_numbering() = default;

  [[nodiscard]] std::size_t size() const noexcept { return cells_.size(); }
  [[nodiscard]] const std::string& operator[](std::size_t number) const { return cells_[number]; }

  [[nodiscard]] std::optional<std::uint32_t> find(std::string_view cell) const {
    const auto found = numbers_.find(cell);
    return found == numbers_.end() ? std::nullopt : std::optional{found->second};
  }

  /// Requires a new cell. Returns its number.
  std::uint32_t add(std::string_view cell) {
    const auto number = static_cast<std::uint32_t>(cells_.size());
    numbers_.try_emplace(cells_.emplace_back(cell), number);
    return number;
  }

 private:
  std::deque<std::string> cells_;
  cuckoo_map<std::string_view, std::uint32_t> numbers_;
};

}  // namespace hashbound::detail
