#include <map>
#include <span>
#include <string>

#include <hashbound/hash/pairwise_hash.hpp>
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

struct own_hashes {
  hashbound::pairwise_hash pairwise;
  hashbound::universal_hash universal;
};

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

void time_words(const own_hashes& own) {
  const strings words = polish_words();
  const auto order = shuffled_order(words.size());
  const strings shuffled{words.size(), [&](std::size_t at) { return words[order[at]]; }};
  scoreboard board{"Hashing the Polish words, all inlined"};
  const std::map<std::string, const strings*> inputs{{"in order, ns", &words},
                                                     {"shuffled, ns", &shuffled}};
  for (int round = 0; round < 3 * rounds; ++round) {
    for (const auto& [measure, input] : inputs) {
      time_hash(board, "pairwise_hash", measure, input->views(), own.pairwise);
      time_hash(board, "XXH3", measure, input->views(),
                [](std::string_view word) { return XXH3_64bits(word.data(), word.size()); });
      time_hash(board, "universal_hash", measure, input->views(), own.universal);
    }
  }
  board.print();
  for (const char* subject : {"pairwise_hash", "universal_hash"}) {
    for (const auto& input : inputs) {
      board.print_ratio({subject, input.first}, {"XXH3", input.first});
    }
  }
}

/// XXH3 with the instructions of one of our kernels.
auto xxh3_for(const std::string& kernel) {
  if (kernel == "AVX2") return xxh3_avx2;
  return kernel == "AVX-512" ? xxh3_avx512 : xxh3_baseline;
}

/// The start of `text`, so often that hashing it takes milliseconds.
std::vector<std::string_view> copies_of(std::string_view text, std::size_t size) {
  return std::vector((std::size_t{1} << 26) / size, text.substr(0, size));
}

void time_long_inputs(const own_hashes& own, std::string_view text) {
  const std::string best = detail::usable_row_kernels().back().name;
  scoreboard board{"Hashing long strings in the cache with " + best + ", ns"};
  std::vector<std::string> measures;
  for (int round = 0; round < 3 * rounds; ++round) {
    measures.clear();
    // One byte past a whole stripe is our worst case.
    for (const std::size_t size : {64U, 256U, 257U, 385U, 512U, 641U, 897U, 1024U, 4096U}) {
      const std::string& measure = measures.emplace_back(std::to_string(size) + " B");
      const auto inputs = copies_of(text, size);
      time_hash(board, "pairwise_hash", measure, inputs, own.pairwise);
      time_hash(board, "XXH3", measure, inputs, xxh3_for(best));
      time_hash(board, "universal_hash", measure, inputs, own.universal);
    }
  }
  board.print();
  for (const std::string& measure : measures) {
    board.print_ratio({"pairwise_hash", measure}, {"XXH3", measure});
  }
}

void time_each_kernel(std::string_view text) {
  const detail::pairwise_key pairwise{hashbound::seed::random(), {}};
  const detail::hash_key universal{hashbound::seed::random(), {}};
  const auto inputs = copies_of(text, 262144);
  const auto kernels = detail::usable_row_kernels();
  scoreboard board{"Hashing 256 KiB in the cache with each kernel, ns"};
  for (int round = 0; round < 3 * rounds; ++round) {
    for (const auto& kernel : kernels) {
      const detail::long_hash_steps steps = kernel.run();
      time_hash(board, "pairwise_hash", kernel.name, inputs, [&](std::string_view bytes) {
        return steps.whole(pairwise, bytes.data(), bytes.size());
      });
      time_hash(board, "XXH3", kernel.name, inputs, xxh3_for(kernel.name));
      // Without its closing steps, of a few ns.
      time_hash(board, "universal_hash", kernel.name, inputs, [&](std::string_view bytes) {
        return detail::low_half(steps.rows(universal, 1, bytes.data(), bytes.size()));
      });
    }
  }
  board.print();
  for (const char* subject : {"pairwise_hash", "universal_hash"}) {
    for (const auto& kernel : kernels) {
      board.print_ratio({subject, kernel.name}, {"XXH3", kernel.name});
    }
  }
}

}  // namespace

void hash_suite() {
  const own_hashes own{hashbound::pairwise_hash{}, hashbound::universal_hash{}};
  time_words(own);
  const std::string text = read_file(polish_path);
  time_long_inputs(own, text);
  time_each_kernel(text);
}

}  // namespace bench
