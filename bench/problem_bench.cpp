// The worked problems at their full limits, as whole processes.

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <functional>
#include <queue>
#include <random>
#include <string>

#include "../examples/problems/random_graph.hpp"
#include "data.hpp"
#include "process.hpp"
#include "scoreboard.hpp"
#include "suites.hpp"

namespace bench {
namespace {

/// Writes one problem's input.
class problem_file {
 public:
  explicit problem_file(const std::string& path) : file_(path) {}

  std::int64_t draw(std::int64_t least, std::int64_t most) {
    return std::uniform_int_distribution{least, most}(random_);
  }

  problem_file& line(std::initializer_list<std::int64_t> numbers) {
    for (const std::int64_t number : numbers) file_ << number << ' ';
    file_ << '\n';
    return *this;
  }

  problem_file& values(int count, std::int64_t least, std::int64_t most) {
    for (; count != 0; --count) line({draw(least, most)});
    return *this;
  }

  void digits(int count) {
    for (; count != 0; --count) file_ << draw(0, 9);
    file_ << '\n';
  }

 private:
  std::ofstream file_;
  std::mt19937_64 random_{1};
};

void write_storm(int vertices, int edges, int most) {
  problem_file file{"storm, k = " + std::to_string(most)};
  file.line({vertices, edges, most}).values(vertices, 0, 100'000'000);
  for (; edges != 0; --edges) {
    const std::int64_t from = file.draw(1, vertices);
    file.line({from, (from + file.draw(0, vertices - 2)) % vertices + 1, file.draw(0, 10'000'000)});
  }
}

void write_problems() {
  problem_file{"tourism"}.line({80, 10}).values(6400, 0, 100'000'000);
  problem_file{"common_factor"}.line({200'000}).values(200'000, 900'000'000'000, 1'000'000'000'000);
  write_storm(10'000, 21'250, 5);
  write_storm(300, 676, 10);
  write_storm(24, 37, 14);
  problem_file sums{"same_sum"};
  sums.line({200'000, 200'000}).values(200'000, 0, 200'000);
  for (int query = 0; query < 200'000; ++query) {
    const std::int64_t low = sums.draw(1, 100'000);
    const std::int64_t high = low + 2 * sums.draw(0, 49'999) + 1;
    query % 10 == 0 ? sums.line({2, low, high}) : sums.line({1, low, high, sums.draw(1, 200'000)});
  }
  problem_file huge{"three_sum"};
  huge.line({500, 20'000});
  for (int number = 0; number < 500; ++number) huge.digits(20'000);
  problem_file{"random_paths"}.line({200'000, 3'000'000, 10'000, 1}).values(20'000, 1, 200'000);
  problem_file intervals{"best_interval"};
  intervals.line({100'000}).values(100'000, -1000, 1001).line({300'000});
  for (int query = 0; query < 300'000; ++query) {
    const std::int64_t low = intervals.draw(1, 100'000);
    intervals.line({low, intervals.draw(low, 100'000)});
  }
  std::ofstream{"buffon"} << "0.01 1e-6\n";
}

/// With a binary heap, and stopping at the target.
class plain_dijkstra {
 public:
  plain_dijkstra(std::size_t vertices, std::vector<problems::weighted_arc> arcs)
      : arcs_(std::move(arcs)), starts_(vertices + 1) {
    std::ranges::sort(arcs_, {}, &problems::weighted_arc::from);
    for (const auto& arc : arcs_) ++starts_[arc.from + 1];
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  }

  [[nodiscard]] std::optional<std::uint64_t> distance(std::uint32_t from, std::uint32_t to) const {
    using entry = std::pair<std::uint64_t, std::uint32_t>;
    std::vector<std::uint64_t> known(starts_.size(), ~std::uint64_t{0});
    std::priority_queue<entry, std::vector<entry>, std::greater<>> open;
    for (open.emplace(known[from] = 0, from); !open.empty();) {
      const auto [length, tail] = open.top();
      open.pop();
      if (tail == to) return length;
      for (std::size_t at = starts_[tail]; length == known[tail] && at < starts_[tail + 1]; ++at) {
        const auto& arc = arcs_[at];
        if (length + arc.weight < known[arc.to])
          open.emplace(known[arc.to] = length + arc.weight, arc.to);
      }
    }
    return std::nullopt;
  }

 private:
  std::vector<problems::weighted_arc> arcs_;
  std::vector<std::uint32_t> starts_;
};

void compare_searches() {
  constexpr std::uint32_t vertices = 200'000;
  constexpr std::uint32_t queries = 20;
  const auto arcs = problems::random_graph(vertices, 3'000'000, 1);
  problems::bidirectional_dijkstra ours{vertices, arcs};
  const plain_dijkstra plain{vertices, arcs};
  scoreboard board{"A query of random_paths"};
  for (std::uint32_t round = 0; round < rounds; ++round) {
    std::array<std::uint64_t, 2> totals{};
    const auto ask = [round](auto& graph, std::uint64_t& total) {
      for (std::uint32_t at = 0; at < queries; ++at)
        total +=
            graph.distance(round * queries + at, vertices - 1 - round * queries - at).value_or(1);
    };
    board.time("plain", "µs", 1000 * queries, [&] { ask(plain, totals[0]); });
    board.time("bidirectional", "µs", 1000 * queries, [&] { ask(ours, totals[1]); });
    require(totals[0] == totals[1], "the distances");
  }
  board.print();
  board.print_ratio({"plain", "µs"}, {"bidirectional", "µs"});
}

}  // namespace

void problems_suite() {
  write_problems();
  scoreboard board{"The worked problems at their limits"};
  for (int round = 0; round < rounds; ++round) {
    for (const std::string name :
         {"tourism", "common_factor", "storm, k = 5", "storm, k = 10", "storm, k = 14", "same_sum",
          "three_sum", "random_paths", "best_interval", "buffon"}) {
      const std::string program =
          std::filesystem::path{HASHBOUND_TOOL}.replace_filename(name.substr(0, name.find(',')));
      std::string command = "env time -f %M -o peak.txt '";
      command.append(program).append("' > answer.txt < '").append(name).append("'");
      board.time(name, "s", 1'000'000'000, [&] { run_command(command); });
      board.record(name, "peak MiB", std::stod(read_file("peak.txt")) / 1024);
    }
  }
  board.print();
  compare_searches();
}

}  // namespace bench
