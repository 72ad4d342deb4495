#include "text_tables/scan.hpp"

#include <string>

#include <gtest/gtest.h>

namespace hashbound::test {
namespace {

TEST(Scan, FindsEachStopAtEachPlace) {
  for (const char stop : {'\n', '\r', ';'}) {
    for (std::size_t at = 0; at < 50; ++at) {
      const std::string text = std::string(at, '\xe9') + std::string(16, stop);
      ASSERT_EQ(detail::find_line_end_or(text.data(), ';'), &text[at]);
    }
  }
}

}  // namespace
}  // namespace hashbound::test
