#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include <hashbound/core/detail/bits.hpp>
#include <hashbound/geometry/point_view.hpp>

#include "core/file.hpp"
#include "core/prefetch.hpp"
#include "geometry/half_float.hpp"

namespace hashbound::detail {

/// The mapped file that holds some points, which may be larger than the memory.
struct point_pages {
  point_pages(shared_bytes mapped, std::string path, bool passing) noexcept
      : file(std::move(mapped)), name(std::move(path)), are_passing(passing) {}

  shared_bytes file;
  std::string name;
  /// Whether a pass gives back the pages that it has read, as in a build.
  bool are_passing;
  /// Whether the latest search read from the disk. Then it pays to ask for pages ahead of their
  /// use.
  mutable std::atomic<bool> are_on_disk = true;
};

/// Points as the user gave them, in numbers of 2, 4 or 8 bytes. Those of a row are next to each
/// other. Copies share them.
class point_rows {
 public:
  /// Views the points, or copies them if the entries of a row are apart.
  point_rows(const point_view& points);
  /// The same for floats, doubles, or the bits of 16-bit floats.
  template <class T>
  point_rows(matrix_view<T> given);
  /// One row after another, from `offset` on.
  point_rows(std::shared_ptr<const point_pages> pages, std::size_t offset, std::size_t rows,
             std::size_t columns, std::size_t number_size) noexcept;

  [[nodiscard]] std::size_t size() const noexcept { return rows_; }
  [[nodiscard]] std::size_t columns() const noexcept { return columns_; }
  [[nodiscard]] std::size_t number_size() const noexcept { return number_size_; }
  [[nodiscard]] std::size_t row_size() const noexcept { return columns_ * number_size_; }
  [[nodiscard]] std::size_t copied_bytes() const noexcept { return copy_ ? rows_ * row_size() : 0; }
  /// Null unless they are in a file.
  [[nodiscard]] const point_pages* pages() const noexcept { return pages_.get(); }

  [[nodiscard]] std::string_view bytes_of(std::size_t row) const noexcept {
    return {first_ + static_cast<std::ptrdiff_t>(row) * stride_, row_size()};
  }

  double operator()(std::size_t row, std::size_t column) const noexcept {
    const char* number = &bytes_of(row)[column * number_size_];
    if (number_size_ == sizeof(double)) return load<double>(number);
    return number_size_ == sizeof(float) ? load<float>(number)
                                         : float_of_half(load<std::uint16_t>(number));
  }

  /// Returns action(numbers) for a pointer to floats or doubles, which lasts until the next call.
  template <class Action>
  // NOLINTNEXTLINE(modernize-use-nodiscard): it may be void.
  decltype(auto) with_row(std::size_t row, const Action& action) const {
    const char* bytes = bytes_of(row).data();
    if (number_size_ == sizeof(double)) return action(reinterpret_cast<const double*>(bytes));
    return action(number_size_ == sizeof(float) ? reinterpret_cast<const float*>(bytes)
                                                : widened(row));
  }

  /// Starts to fetch a row from memory.
  [[gnu::always_inline]] void prefetch(std::size_t row) const noexcept {
    prefetch_start(std::span{bytes_of(row).data(), row_size()});
  }
  /// Starts to fetch rows from the disk, if they may be there.
  void request(std::span<const std::uint32_t> rows) const noexcept {
    if (!pages_ || !pages_->are_on_disk.load(std::memory_order_relaxed)) return;
    for (const std::uint32_t row : rows) platform::request_pages(bytes_of(row));
  }

  /// In a build, gives back the pages of so many rows from `first` on, which have been read.
  void release(std::size_t first, std::size_t count = 1) const noexcept {
    if (pages_ && pages_->are_passing) release_pages(first, count);
  }

  /// Calls search(), and notes whether it read from the disk.
  template <class Search>
  void watching_the_disk(const Search& search) const {
    if (!pages_) return search();
    const platform::disk_use before = platform::disk_use_so_far();
    search();
    const platform::disk_use used = platform::disk_use_so_far() - before;
    pages_->are_on_disk.store(used.waits != 0 || used.bytes != 0, std::memory_order_relaxed);
  }

  using stretch_work = std::function<void(std::size_t first, std::size_t end, unsigned worker)>;
  /// Calls `work` for stretches that cover all rows, from front to back, as parallel_for() does.
  void pass(unsigned threads, const stretch_work& work) const;

  /// Calls take(at) for each place in `rows`, which are in rising order, within a pass.
  void visit(std::span<const std::size_t> rows, const std::function<void(std::size_t)>& take) const;

  /// For what only a damaged file can cause, or points that were changed. Throws.
  [[noreturn]] void refuse_damage(std::string_view cause) const;

 private:
  void release_pages(std::size_t first, std::size_t count) const noexcept;
  [[nodiscard]] const float* widened(std::size_t row) const;

  const char* first_ = nullptr;
  std::ptrdiff_t stride_ = 0;
  std::size_t rows_ = 0;
  std::size_t columns_ = 0;
  std::size_t number_size_ = 0;
  std::shared_ptr<const void> copy_;
  std::shared_ptr<const point_pages> pages_;
};

}  // namespace hashbound::detail
