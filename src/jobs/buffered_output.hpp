#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <string_view>
#include <utility>

#include "core/copy_bytes.hpp"

namespace hashbound::detail {

/// Gathers many small pieces for one call of a writer. What is not flushed is lost.
class buffered_output {
 public:
  explicit buffered_output(std::function<void(std::string_view)> writer)
      : writer_(std::move(writer)) {}

  void write(std::string_view bytes) {
    if (bytes.size() > buffer_.size() - size_) [[unlikely]] {
      flush();
      if (bytes.size() > buffer_.size()) return writer_(bytes);
    }
    copy_bytes(buffer_.data() + size_, bytes);
    size_ += bytes.size();
  }

  void flush() {
    writer_({buffer_.data(), size_});
    size_ = 0;
  }

 private:
  std::function<void(std::string_view)> writer_;
  std::array<char, std::size_t{1} << 18> buffer_;
  std::size_t size_ = 0;
};

}  // namespace hashbound::detail
