// Writes the golden files into the current folder, and checks the vector code of the text reader.
// It is compiled for other processors, where the test framework is not at hand.

#include <exception>

#include <hashbound/hashbound.hpp>

#include "formats/scan.hpp"
#include "support/key_sets.hpp"
#include "support/tables.hpp"

int main() try {
  using namespace hashbound;
  test::build("dictionary-v1.hbd", test::golden_records(), {.seed = seed{1}}).verify();
  perfect_hash::build(test::integer_sets(1000)[0], {.seed = seed{1}}).save("perfect-hash-v1.hbp");
  for (const char stop : {'\n', '\r', ';'}) {
    for (std::size_t at = 0; at < 50; ++at) {
      const std::string text = std::string(at, '\xe9') + std::string(16, stop);
      if (detail::find_line_end_or(text.data(), ';') != &text[at]) return 1;
    }
  }
  return 0;
} catch (const std::exception&) {
  return 2;
}
