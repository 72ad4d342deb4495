#include <iconv.h>

#include <atomic>
#include <numeric>
#include <set>
#include <stdexcept>

#include <hashbound/core/detail/generator.hpp>
#include <hashbound/core/detail/interruption.hpp>

#include "core/copy_bytes.hpp"
#include "core/parallel.hpp"
#include "core/text.hpp"
#include "support/support.hpp"

namespace hashbound::test {
namespace {

TEST(Generator, IsChaCha20) {
  // The key stream for a key and a nonce of zeros: RFC 8439, appendix A.1, vectors 1 and 2.
  detail::generator draw{seed{0}, detail::stream_id::first_hash};
  EXPECT_EQ(draw(), 0x903df1a0ade0b876);
  EXPECT_EQ(draw(), 0x28bd8653e56a5d40);
  for (int word = 2; word < 8; ++word) draw();
  EXPECT_EQ(draw(), 0x7a385155bee7079f);
}

TEST(Generator, UsesEverySeedWordAndTheStream) {
  std::set<std::uint64_t> firsts;
  for (const auto stream : {detail::stream_id::first_hash, detail::stream_id::second_hash}) {
    for (std::size_t bit = 0; bit < 256; ++bit) {
      std::array<std::uint64_t, 4> words{};
      words[bit / 64] = std::uint64_t{1} << bit % 64;
      firsts.insert(detail::generator{seed{words}, stream}());
    }
  }
  EXPECT_EQ(firsts.size(), 512);
}

TEST(Seed, RandomFillsAllItsBits) {
  std::array<std::uint64_t, 4> seen{};
  for (int draw = 0; draw < 80; ++draw) {
    const seed next = seed::random();
    for (std::size_t word = 0; word < 4; ++word) seen[word] |= next.words()[word];
  }
  EXPECT_THAT(seen, testing::Each(~std::uint64_t{0}));
}

TEST(CopyBytes, CopiesExactlyAtEverySize) {
  std::mt19937_64 random{1};
  for (std::size_t size = 0; size < 70; ++size) {
    const std::string source = random_bytes(random, size);
    std::string target(size + 2, '#');
    EXPECT_EQ(detail::copy_bytes(&target[1], source), &target[1 + size]);
    EXPECT_EQ(target, '#' + source + '#');
  }
}

std::size_t prefix_by_iconv(std::string text) {
  static iconv_t converter = iconv_open("UTF-16LE", "UTF-8");
  std::string output(4 * text.size() + 4, '\0');
  char* source = text.data();
  char* target = output.data();
  std::size_t left = text.size();
  std::size_t room = output.size();
  if (reinterpret_cast<std::intptr_t>(converter) != -1)
    iconv(converter, &source, &left, &target, &room);
  return text.size() - left;
}

TEST(Text, Utf8PrefixAgreesWithIconv) {
  if (prefix_by_iconv("a") != 1) GTEST_SKIP() << "a cross compiler's C library has no converters";
  std::mt19937_64 random{2};
  const std::array<std::string_view, 7> pieces{"a", "plain words ",     "ż",           "€",
                                               "😀", "\xf4\x8f\xbf\xbf", "\xed\x9f\xbf"};
  constexpr std::string_view edges = "\x7f\x80\x8f\x90\x9f\xa0\xbf\xc0\xc1\xc2\xe0\xed\xf0\xf4\xf5";
  for (int round = 0; round < 20000; ++round) {
    std::string text;
    const std::size_t kinds = 1 + random() % pieces.size();
    for (const std::size_t size = random() % 400; text.size() < size;) {
      text += pieces[random() % kinds];
    }
    std::size_t at = random() % (text.size() + 1);
    for (auto faults = random() % 5; faults != 0; --faults) {
      text.insert(at++, 1, edges[random() % edges.size()]);
    }
    ASSERT_EQ(detail::utf8_prefix(text), prefix_by_iconv(text)) << detail::escaped(text);
  }
}

TEST(Text, MessagesCannotControlTheTerminal) {
  EXPECT_EQ(detail::escaped("ż\x1b[2J\n\x7f\xff\xc2\x9b"), R"(ż\x1b[2J\x0a\x7f\xff\xc2\x9b)");
  EXPECT_EQ(detail::in_quotes(std::string(999, 'a')),
            '"' + std::string(200, 'a') + "\"... (999 bytes)");
}

TEST(Parallel, RunsEachTaskOnceAndRethrowsTheFirstFailure) {
  std::vector<int> runs(1000);
  detail::parallel_for(runs.size(), 5, [&](std::size_t task, unsigned) { ++runs[task]; });
  EXPECT_THAT(runs, testing::Each(1));
  const auto fail = [](std::size_t task, unsigned) {
    if (task >= 17) throw error{std::to_string(task)};
  };
  EXPECT_EQ(message_of([&] { detail::parallel_for(1000, 5, fail); }), "17");
}

TEST(Parallel, AnInterruptionReachesHelpersThatOutlastTheCaller) {
  std::atomic<int> started = 0;
  const detail::interruption scope{[&started] { return started == 2; }};
  const auto work = [&started](std::size_t, unsigned worker) {
    for (++started; started < 2 || worker != 0; std::this_thread::yield()) {
      if (worker != 0) detail::check_interruption();
    }
  };
  EXPECT_THROW(detail::parallel_for(2, 2, work), detail::interrupted);
  const auto nothing = [](std::size_t, unsigned) { return [] {}; };
  EXPECT_THROW(detail::parallel_in_order(100, 5, nothing), detail::interrupted);
}

TEST(Parallel, KeepsTheOrderAndDoesNotHangOnAFailure) {
  std::vector<std::size_t> order;
  const auto run = [&order](std::size_t failing_work, std::size_t failing_step) {
    order.clear();
    detail::parallel_in_order(200, 5, [&](std::size_t task, unsigned) {
      if (task == failing_work) throw error{"work"};
      return [&, task] {
        if (task == failing_step) throw error{"step"};
        order.push_back(task);
      };
    });
  };
  std::vector<std::size_t> expected(200);
  std::iota(expected.begin(), expected.end(), 0);
  run(200, 200);
  EXPECT_EQ(order, expected);
  EXPECT_EQ(message_of([&] { run(50, 200); }), "work");
  EXPECT_LE(order.size(), 50);
  EXPECT_EQ(message_of([&] { run(200, 50); }), "step");
  EXPECT_EQ(order.size(), 50);
}

}  // namespace
}  // namespace hashbound::test
