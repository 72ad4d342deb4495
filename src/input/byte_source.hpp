#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

namespace hashbound::detail {

/// What a source throws when its bytes are unsound. It first delivers all that came before the
/// fault, so the reader above it can tell the line.
class source_error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A stream of bytes: a file, or a conversion of another stream.
class byte_source {
 public:
  /// Every buffer given to read() has at least this size.
  static constexpr std::size_t least_read = 4096;

  byte_source() = default;
  byte_source(const byte_source&) = delete;
  byte_source& operator=(const byte_source&) = delete;
  byte_source(byte_source&&) = delete;
  byte_source& operator=(byte_source&&) = delete;
  virtual ~byte_source() = default;

  /// Returns 0 only at the end, and waits for no more than the first byte.
  virtual std::size_t read(std::span<char> buffer) = 0;
};

/// A source whose next bytes can be looked at before they are taken.
class peekable_source final : public byte_source {
 public:
  explicit peekable_source(std::unique_ptr<byte_source> source) : source_(std::move(source)) {}

  [[nodiscard]] std::string_view ahead() const noexcept {
    return std::string_view{buffer_}.substr(begin_, end_ - begin_);
  }
  void skip(std::size_t count) noexcept { begin_ += count; }

  /// Adds to ahead(), which must be short. Returns false at the end.
  bool look_further() {
    if (at_end_) return false;
    if (begin_ != 0) std::ranges::copy(ahead(), buffer_.begin());
    end_ -= std::exchange(begin_, 0);
    const std::size_t count = source_->read(std::span{buffer_}.subspan(end_));
    end_ += count;
    at_end_ = count == 0;
    return !at_end_;
  }

  std::size_t read(std::span<char> buffer) override {
    if (ahead().empty()) return at_end_ ? 0 : source_->read(buffer);
    const std::size_t count = ahead().copy(buffer.data(), buffer.size());
    skip(count);
    return count;
  }

 private:
  std::unique_ptr<byte_source> source_;
  std::string buffer_ = std::string(65536, '\0');
  std::size_t begin_ = 0;
  std::size_t end_ = 0;
  bool at_end_ = false;
};

}  // namespace hashbound::detail
