#pragma once

#include <cstddef>
#include <cstdint>
#include <mutex>
#include <span>
#include <vector>

#include "core/file.hpp"
#include "core/output_file.hpp"
#include "core/scratch.hpp"

namespace hashbound::detail {

/// Holds the builder's data in pages: in memory up to a budget, and past it in a temporary file.
/// Pages that are released are used again, in both places. Threads may share a store.
class page_store {
 public:
  static constexpr std::size_t page_bytes = 32768;

  struct page {
    char* memory;  ///< Null if the page is in the file.
    std::uint64_t file_offset;
  };

  /// The temporary file lies beside `output`, where there is known to be room for about as much.
  page_store(const output_file& output, std::size_t budget)
      : output_(&output), pages_left_(budget / page_bytes) {}

  /// Memory for one page, to be given to keep(). It does not count against the budget until then.
  char* borrow();
  page keep(char* memory);
  void read(const page& source, std::size_t offset, std::span<char> target) const;
  void release(const page& source);

 private:
  const output_file* output_;
  std::mutex mutex_;
  std::size_t pages_left_;
  std::vector<scratch<char>> slabs_;
  std::vector<char*> free_memory_;
  file file_;
  std::uint64_t file_size_ = 0;
  std::vector<std::uint64_t> free_offsets_;
};

}  // namespace hashbound::detail
