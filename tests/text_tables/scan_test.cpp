#include "text_tables/scan.hpp"

#include <random>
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

TEST(Scan, GivesAllStopsOfARandomTextInOrder) {
  std::mt19937 draw{1};
  for (const unsigned gap : {1U, 3U, 40U, 300U}) {
    std::string text(5000, '\0');
    for (char& byte : text) byte = draw() % gap == 0 ? "\n\r\";"[draw() % 4] : "a,\xbb"[draw() % 4];
    text.append(64, '\n');
    detail::stop_scanner stops{text.data(), ';'};
    for (std::size_t at = 0; at <= 5000; ++at) {
      at = text.find_first_of("\n\r\";", at);
      ASSERT_EQ(stops.next(), &text[at]);
    }
  }
}

}  // namespace
}  // namespace hashbound::test
