#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

namespace hashbound::detail {

/// Numbers that no longer change, in memory of their own or in a mapped file. Copies share them.
template <class T>
class shared_array {
 public:
  shared_array() = default;
  shared_array(std::span<const T> numbers, std::shared_ptr<const void> owner) noexcept
      : numbers_(numbers), owner_(std::move(owner)) {}
  template <class Allocator>
  shared_array(std::vector<T, Allocator> numbers) {
    const auto kept = std::make_shared<const std::vector<T, Allocator>>(std::move(numbers));
    numbers_ = *kept;
    owner_ = kept;
  }

  [[nodiscard]] const T* data() const noexcept { return numbers_.data(); }
  [[nodiscard]] std::size_t size() const noexcept { return numbers_.size(); }
  [[nodiscard]] bool empty() const noexcept { return numbers_.empty(); }
  const T& operator[](std::size_t at) const noexcept { return numbers_[at]; }
  [[nodiscard]] std::string_view bytes() const noexcept {
    return {reinterpret_cast<const char*>(data()), numbers_.size_bytes()};
  }

 private:
  std::span<const T> numbers_;
  std::shared_ptr<const void> owner_;
};

}  // namespace hashbound::detail
