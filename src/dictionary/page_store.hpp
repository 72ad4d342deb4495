#pragma once

#include <cstddef>
#include <cstdint>
#include <mutex>
#include <set>
#include <span>
#include <vector>

#include "core/file.hpp"
#include "core/output_file.hpp"
#include "core/scratch.hpp"

namespace hashbound::detail {

/// Holds a job's data in pages: in memory up to a budget, and past it in a temporary file.
/// Threads may share a store.
///
/// Memory goes back to the system as pages are released, just when the kernel needs as much to
/// cache the output. So a build occupies its data's size once and not twice.
class page_store {
 public:
  static constexpr std::size_t page_bytes = 32768;

  /// The memory for one page.
  struct buffer {
    std::size_t number;
    char* memory;
  };

  /// Even for an entry of `buffer_of_`, odd for a place in the file.
  using page = std::uint64_t;

  /// The temporary file lies beside `output`, where there must be room for about as much anyway.
  page_store(const output_file& output, std::size_t budget)
      : output_(&output), pages_left_(budget / page_bytes) {}
  /// It lies in the system's folder for temporary files.
  explicit page_store(std::size_t budget) : output_(nullptr), pages_left_(budget / page_bytes) {}

  /// A buffer to fill and give to keep(). It does not count against the budget until then.
  buffer borrow();
  page keep(buffer filled);
  void read(page source, std::size_t offset, std::span<char> target) const;
  void release(page source);

 private:
  static constexpr std::size_t slab_buffers = huge_page_bytes / page_bytes;
  static constexpr std::size_t unused = ~std::size_t{0};
  static constexpr std::size_t borrowed = unused - 1;

  [[nodiscard]] char* memory_of(std::size_t number) const noexcept;
  std::size_t take_free_buffer();
  void free_buffer(std::size_t number);
  void drop_last_slab();

  const output_file* output_;
  mutable std::mutex mutex_;
  std::size_t pages_left_;

  std::vector<scratch<char>> slabs_;
  /// For each buffer its entry in `buffer_of_`, or unused, or borrowed.
  std::vector<std::size_t> entry_of_;
  std::vector<std::size_t> buffer_of_;
  std::set<std::size_t> free_buffers_;
  std::vector<std::size_t> free_entries_;

  file file_;
  std::size_t file_pages_ = 0;
  std::vector<std::size_t> free_file_pages_;
};

}  // namespace hashbound::detail
