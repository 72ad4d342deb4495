#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <utility>

#include "input/byte_source.hpp"

namespace hashbound::detail {

/// Reads pieces of known sizes.
class binary_input {
 public:
  explicit binary_input(std::unique_ptr<peekable_source> source) : source_(std::move(source)) {}

  /// Appends `count` bytes, or returns false once it has appended all that was left. Memory grows
  /// only as bytes arrive, whatever a header claims.
  bool append(std::size_t count, std::string& bytes) {
    while (count != 0 && !at_end()) {
      const std::string_view piece = source_->ahead().substr(0, count);
      bytes += piece;
      source_->skip(piece.size());
      count -= piece.size();
      offset_ += piece.size();
    }
    return count == 0;
  }

  /// Throws source_error.
  std::string header_bytes(std::size_t count) {
    std::string bytes;
    if (!append(count, bytes)) throw source_error{"the file is cut off in its header"};
    return bytes;
  }

  bool at_end() { return source_->ahead().empty() && !source_->look_further(); }
  [[nodiscard]] std::uint64_t offset() const noexcept { return offset_; }

 private:
  std::unique_ptr<peekable_source> source_;
  std::uint64_t offset_ = 0;
};

}  // namespace hashbound::detail
