#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "input/byte_source.hpp"

namespace hashbound::detail {

/// Is told the stage of the work and, where that is known, the share of it that is done.
using progress_report = std::function<void(std::string_view stage, std::optional<double> share)>;

/// Opens users' files, and reports how much of them has been read. Threads may share it.
class read_progress {
 public:
  /// Finds a missing input before the work starts. Throws io_error or std::invalid_argument.
  read_progress(std::span<const std::string> paths, std::string stage, progress_report report);

  /// The source must not outlive this.
  std::unique_ptr<byte_source> open(const std::string& path);
  /// Counts bytes that were read in another way.
  void advance(std::size_t bytes);

 private:
  std::string stage_;
  progress_report report_;
  /// 0 if it is unknown.
  std::uint64_t total_ = 0;
  std::atomic<std::uint64_t> done_ = 0;
};

}  // namespace hashbound::detail
