#include "geometry/point_rows.hpp"

#include <algorithm>
#include <stdexcept>
#include <vector>

#include <hashbound/core/detail/bits.hpp>
#include <hashbound/core/detail/huge_pages.hpp>

#include "core/frame.hpp"
#include "core/parallel.hpp"
#include "geometry/code_kernels.hpp"
#include "geometry/points.hpp"
#include "platform/mapped_pages.hpp"

namespace hashbound::detail {

template <class T>
point_rows::point_rows(matrix_view<T> given) {
  const auto room = std::make_shared<std::vector<T>>();
  const matrix_view<T> rows = with_whole_rows(given, *room);
  if (!room->empty()) copy_ = room;
  rows_ = rows.rows();
  columns_ = rows.columns();
  number_size_ = sizeof(T);
  if (rows_ == 0 || columns_ == 0) return;
  first_ = reinterpret_cast<const char*>(&rows(0, 0));
  if (rows_ > 1) stride_ = reinterpret_cast<const char*>(&rows(1, 0)) - first_;
}

template point_rows::point_rows(matrix_view<std::uint16_t> given);
template point_rows::point_rows(matrix_view<float> given);
template point_rows::point_rows(matrix_view<double> given);

point_rows::point_rows(const point_view& points)
    : point_rows(visit_matrix(points, [](const auto& given) { return point_rows{given}; })) {}

point_rows::point_rows(std::shared_ptr<const point_pages> pages, std::size_t offset,
                       std::size_t rows, std::size_t columns, std::size_t number_size) noexcept
    : first_(pages->file.bytes.data() + offset),
      stride_(static_cast<std::ptrdiff_t>(columns * number_size)),
      rows_(rows),
      columns_(columns),
      number_size_(number_size),
      pages_(std::move(pages)) {}

const float* point_rows::widened(std::size_t row) const {
  thread_local std::vector<float> room;
  room.resize(columns_);
  best_code_kernels().widen(reinterpret_cast<const std::uint16_t*>(bytes_of(row).data()), columns_,
                            room.data());
  return room.data();
}

void point_rows::release_pages(std::size_t first, std::size_t count) const noexcept {
  const std::string_view file = pages_->file.bytes;
  const auto start = static_cast<std::size_t>(bytes_of(first).data() - file.data());
  // One fault may have mapped a whole huge page.
  const std::size_t before = start % huge_page_bytes;
  platform::release_pages(
      file.substr(start - before, round_up(before + count * row_size(), huge_page_bytes)));
}

void point_rows::pass(unsigned threads, const stretch_work& work) const {
  const std::size_t each =
      std::clamp<std::size_t>(huge_page_bytes / row_size(), 48, 4080) / 48 * 48;
  parallel_for(divide_up(rows_, each), threads, [&](std::size_t task, unsigned worker) {
    const std::size_t first = task * each;
    const std::size_t count = std::min(each, rows_ - first);
    // An open index has the system's own read-ahead turned off.
    if (pages_ && !pages_->are_passing) {
      platform::request_pages(
          {bytes_of(first).data(), std::min(2 * each, rows_ - first) * row_size()});
    }
    work(first, first + count, worker);
    release(first, count);
  });
}

void point_rows::visit(std::span<const std::size_t> rows,
                       const std::function<void(std::size_t)>& take) const {
  std::size_t at = 0;
  pass(1, [&](std::size_t /*first*/, std::size_t end, unsigned /*worker*/) {
    for (; at < rows.size() && rows[at] < end; ++at) take(at);
  });
}

void point_rows::refuse_damage(std::string_view cause) const {
  if (pages_) throw_damaged(pages_->name, cause);
  throw std::invalid_argument{"the points have changed since they were indexed: " +
                              std::string{cause}};
}

}  // namespace hashbound::detail
