#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "dictionary/byte_pile.hpp"
#include "input/byte_source.hpp"
#include "input/read_progress.hpp"
#include "platform/files.hpp"

namespace hashbound::detail {

/// A user's file that gives the same bytes each time it is read. Those of a pipe are copied as
/// they come: up to `memory` bytes stay in memory, and the rest go to a temporary file.
class replayable_input {
 public:
  /// Throws io_error if there is no such file.
  replayable_input(std::string path, std::size_t memory);

  [[nodiscard]] const std::string& path() const noexcept { return path_; }
  /// That of a pipe is known after finish_reading().
  [[nodiscard]] std::uint64_t size() const noexcept { return start_ ? status_.size : copy_.size(); }

  /// The source must not outlive this or `progress`.
  std::unique_ptr<byte_source> open(read_progress& progress);
  /// Must follow each open(), while its `progress` lives. Takes what is left in a pipe, and throws
  /// io_error if a file has changed.
  void finish_reading();

 private:
  std::string path_;
  platform::file_status status_;
  /// Where a regular file starts.
  std::optional<std::int64_t> start_;
  page_store store_;
  byte_pile copy_{store_};
  std::unique_ptr<byte_source> pipe_;
  bool is_copied_ = false;
};

}  // namespace hashbound::detail
