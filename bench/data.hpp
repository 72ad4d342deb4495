#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace bench {

/// Strings that lie one after the other in memory, as they would in a buffer of input.
class strings {
 public:
  /// Calls make(0), make(1), ... once each.
  template <class Make>
  strings(std::size_t count, Make make) {
    std::vector<std::uint32_t> sizes;
    for (std::size_t at = 0; at < count; ++at) {
      const auto text = make(at);
      bytes_.insert(bytes_.end(), text.begin(), text.end());
      sizes.push_back(static_cast<std::uint32_t>(text.size()));
    }
    views_.reserve(count);
    const char* next = bytes_.data();
    for (const std::uint32_t size : sizes) {
      views_.emplace_back(next, size);
      next += size;
    }
  }

  [[nodiscard]] const std::vector<std::string_view>& views() const { return views_; }
  [[nodiscard]] std::size_t size() const { return views_.size(); }
  [[nodiscard]] std::size_t bytes() const { return bytes_.size(); }
  std::string_view operator[](std::size_t at) const { return views_[at]; }

 private:
  std::vector<char> bytes_;
  std::vector<std::string_view> views_;
};

inline constexpr const char* polish_path = "/usr/share/dict/polish";

/// The words of Debian's wpolish, in its order.
strings polish_words();

/// Distinct, and as good as random.
std::uint64_t nth_integer(std::uint64_t number);

/// The numbers below `count`, shuffled.
std::vector<std::uint32_t> shuffled_order(std::size_t count);

template <class T>
std::string raw_bytes(T value) {
  return {reinterpret_cast<const char*>(&value), sizeof value};
}

std::string read_file(const std::string& path);
void write_file(const std::string& path, std::string_view bytes);
/// Removes the file's pages from the system's cache.
void evict(const char* path);

}  // namespace bench
