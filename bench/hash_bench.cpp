#include <map>
#include <span>
#include <string>

#include <hashbound/hash/universal_hash.hpp>

#include "data.hpp"
#include "hash/long_hash.hpp"
#include "scoreboard.hpp"
#include "suites.hpp"
#include "xxh3.hpp"

#define XXH_INLINE_ALL
#include <xxhash.h>

namespace bench {
namespace {

namespace detail = hashbound::detail;

template <class Hash>
void time_hash(scoreboard& board, const std::string& subject, const std::string& measure,
               std::span<const std::string_view> inputs, const Hash& hash) {
  const auto sum = [&] {
    std::size_t total = 0;
    for (const std::string_view input : inputs) total += hash(input);
    return total;
  };
  board.time_warm(subject, measure, inputs.size(), sum(), sum);
}

void time_words(const hashbound::universal_hash& hash) {
  const strings words = polish_words();
  const auto order = shuffled_order(words.size());
  const strings shuffled{words.size(), [&](std::size_t at) { return words[order[at]]; }};
  scoreboard board{"Hashing the Polish words, both inlined"};
  const std::map<std::string, const strings*> inputs{{"in order, ns", &words},
                                                     {"shuffled, ns", &shuffled}};
  for (int round = 0; round < 3 * rounds; ++round) {
    for (const auto& [measure, input] : inputs) {
      time_hash(board, "hashbound", measure, input->views(), hash);
      time_hash(board, "XXH3", measure, input->views(),
                [](std::string_view word) { return XXH3_64bits(word.data(), word.size()); });
    }
  }
  board.print();
  for (const auto& input : inputs) {
    board.print_ratio({"hashbound", input.first}, {"XXH3", input.first});
  }
}

void time_long_inputs(const hashbound::universal_hash& hash) {
  const std::map<std::string, std::uint64_t (*)(std::string_view)> peers{{"AVX2", xxh3_avx2},
                                                                         {"AVX-512", xxh3_avx512}};
  const auto kernels = detail::usable_row_kernels();
  const auto peer_of = [&peers](const detail::row_kernel& kernel) {
    return peers.contains(kernel.name) ? peers.at(kernel.name) : xxh3_baseline;
  };
  const detail::hash_key key{hashbound::seed::random(), detail::stream_id::first_hash};
  const std::string text = read_file(polish_path);
  const auto copies = [&text](std::size_t size) {
    return std::vector((std::size_t{1} << 27) / size, std::string_view{text}.substr(0, size));
  };
  const std::string best = kernels.back().name;
  scoreboard board{"Hashing long strings in the cache, ns"};
  for (int round = 0; round < 3 * rounds; ++round) {
    for (const std::size_t size : {64U, 256U, 1024U, 4096U, 262144U}) {
      const std::string measure = std::to_string(size) + " B";
      time_hash(board, "hashbound " + best, measure, copies(size), hash);
      time_hash(board, "XXH3 " + best, measure, copies(size), peer_of(kernels.back()));
    }
    // The kernels that this processor would not choose, without the closing steps of a few ns.
    for (const detail::row_kernel& kernel : std::span{kernels}.first(kernels.size() - 1)) {
      time_hash(board, std::string{"hashbound "} + kernel.name, "262144 B", copies(262144),
                [&](std::string_view bytes) {
                  return detail::low_half(kernel.run(key, 1, bytes.data(), bytes.size()));
                });
      time_hash(board, std::string{"XXH3 "} + kernel.name, "262144 B", copies(262144),
                peer_of(kernel));
    }
  }
  board.print();
  for (const detail::row_kernel& kernel : kernels) {
    board.print_ratio({std::string{"XXH3 "} + kernel.name, "262144 B"},
                      {std::string{"hashbound "} + kernel.name, "262144 B"});
  }
}

}  // namespace

void hash_suite() {
  const hashbound::universal_hash hash;
  time_words(hash);
  time_long_inputs(hash);
}

}  // namespace bench
