#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <span>

#include <hashbound/dictionary/detail/dictionary_view.hpp>

namespace hashbound::detail {

/// Brings a dictionary's index from the disk, a few parts at a time, so that no lookup has to wait
/// for all of it. The index is all but the records: pilots, overflow, tags and offsets.
/// Threads may share it.
class index_reader {
 public:
  /// Requests about so many more bytes, and none once it has reached the end. It always takes the
  /// same views.
  void advance(std::span<const dictionary_view> views, std::uint64_t bytes) noexcept;

 private:
  /// What may still be requested. A part is taken whole, so it can fall below 0.
  std::atomic<std::int64_t> credit_ = 0;
  /// Guards the rest. Nobody waits for it, so a child that was forked while it was set goes on.
  std::atomic<bool> is_busy_ = false;
  std::size_t shard_ = 0;
  std::size_t group_ = 0;
  std::uint64_t part_ = 0;
};

}  // namespace hashbound::detail
