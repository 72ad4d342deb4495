#pragma once

#include <cstddef>
#include <string>
#include <tuple>
#include <vector>

#include <hashbound/containers/detail/memory.hpp>

#include "input/read_progress.hpp"
#include "vector_files/vector_reader.hpp"

namespace hashbound::detail {

/// All the vectors of a user's file, in memory.
class point_file {
 public:
  /// Throws as read_vectors() does.
  point_file(const std::string& path, const vector_options& options, const progress_report& show) {
    read_progress progress{{&path, 1}, "reading", show};
    report_ = read_vectors(progress.open(path), path, options, [this](const vector_chunk& chunk) {
      visit_matrix(chunk.points, [&](const auto& rows) { append(rows, chunk.total); });
    });
  }

  [[nodiscard]] std::size_t rows() const noexcept { return rows_; }
  [[nodiscard]] std::size_t columns() const noexcept { return columns_; }
  [[nodiscard]] const column_report& report() const noexcept { return report_; }

  [[nodiscard]] point_view view(std::size_t first, std::size_t count) const noexcept {
    if (floats_.empty()) return {doubles_.data() + first * columns_, count, columns_};
    return {floats_.data() + first * columns_, count, columns_};
  }

 private:
  template <class T>
  void append(matrix_view<T> rows, std::optional<std::uint64_t> total) {
    columns_ = rows.columns();
    if (rows.rows() == 0) return;
    auto both = std::tie(floats_, doubles_);
    auto& numbers = std::get<std::vector<T>&>(both);
    // A damaged header must not cost memory, so its claim is believed only step by step.
    if (total && numbers.capacity() < (rows_ + rows.rows()) * columns_) {
      numbers.reserve(std::min<std::size_t>(*total, 64 * (rows_ + rows.rows())) * columns_);
      ask_for_huge_pages(numbers.data(), numbers.capacity() * sizeof(T));
    }
    numbers.insert(numbers.end(), &rows(0, 0), &rows(0, 0) + rows.rows() * columns_);
    rows_ += rows.rows();
  }

  std::size_t rows_ = 0;
  std::size_t columns_ = 0;
  column_report report_;
  std::vector<float> floats_;
  std::vector<double> doubles_;
};

}  // namespace hashbound::detail
