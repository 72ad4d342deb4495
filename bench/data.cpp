#include "data.hpp"

#include <fcntl.h>

#include <algorithm>
#include <fstream>
#include <numeric>
#include <random>
#include <sstream>

#include "core/file.hpp"
#include "scoreboard.hpp"

namespace bench {

strings polish_words() {
  const std::string text = read_file(polish_path);
  std::string_view rest = text;
  return {static_cast<std::size_t>(std::ranges::count(text, '\n')), [&rest](std::size_t) {
            const std::string_view word = rest.substr(0, rest.find('\n'));
            rest.remove_prefix(word.size() + 1);
            return word;
          }};
}

std::uint64_t nth_integer(std::uint64_t number) {
  for (int round = 0; round < 3; ++round) number = (number ^ number >> 31) * 0xd6e8feb86659fd93 + 1;
  return number;
}

std::vector<std::uint32_t> shuffled_order(std::size_t count) {
  std::vector<std::uint32_t> order(count);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::shuffle(order, std::mt19937_64{count});
  return order;
}

std::string read_file(const std::string& path) {
  const std::ifstream file{path, std::ios::binary};
  require(file.is_open(), "opening " + path);
  std::ostringstream bytes;
  bytes << file.rdbuf();
  return std::move(bytes).str();
}

void write_file(const std::string& path, std::string_view bytes) {
  require((std::ofstream{path, std::ios::binary} << bytes).flush().good(), "writing " + path);
}

void evict(const char* path) {
  const auto file = hashbound::detail::file::open_for_reading(path);
  require(posix_fadvise(file.descriptor(), 0, 0, POSIX_FADV_DONTNEED) == 0, "emptying the cache");
}

}  // namespace bench
