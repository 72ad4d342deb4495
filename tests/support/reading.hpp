#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "text_tables/record_reader.hpp"

namespace hashbound::test {

/// Gives out its bytes a few at a time, as a pipe may.
class dribbling_source final : public detail::byte_source {
 public:
  dribbling_source(std::string_view bytes, std::size_t step) : bytes_(bytes), step_(step) {}

  std::size_t read(std::span<char> buffer) override {
    const std::size_t count = bytes_.copy(buffer.data(), std::min(step_, buffer.size()));
    bytes_.remove_prefix(count);
    return count;
  }

 private:
  std::string_view bytes_;
  std::size_t step_;
};

/// Key, value and line.
using line_record = std::tuple<std::string, std::string, std::uint64_t>;

inline std::vector<line_record> read_records(std::string_view bytes, const std::string& name,
                                             const detail::read_options& options = {},
                                             std::size_t step = ~std::size_t{0}) {
  std::vector<line_record> records;
  detail::record_reader{options}.read(
      std::make_unique<dribbling_source>(bytes, step), name,
      [&records](std::string_view key, std::string_view value, std::uint64_t line) {
        records.emplace_back(key, value, line);
      });
  return records;
}

}  // namespace hashbound::test
