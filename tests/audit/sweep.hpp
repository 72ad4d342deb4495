#pragma once

// A sweep prints what it sees beside what is promised, and adds it to audit.tsv for the plots.

#include <fstream>
#include <sstream>
#include <string>

#include "support/counting.hpp"

namespace hashbound::test {

struct sweep {
  /// Of `count` failures in `trials`, each promised to have at most the probability `bound`.
  void rare(const std::string& series, double x, int count, double bound, int trials) const {
    record(series, x, static_cast<double>(count) / trials, bound);
    expect_rare(name_of(series, x), count, bound, trials);
  }

  /// Of a figure that must stay below `limit`, but for its sampling `margin`.
  void at_most(const std::string& series, double x, double seen, double limit,
               double margin = 0) const {
    record(series, x, seen, limit);
    std::cout << name_of(series, x) << ": " << seen << "; the limit is " << limit << '\n';
    EXPECT_LE(seen, limit + margin) << name_of(series, x);
  }

  /// Of a figure that must be `ideal`, from both sides, but for its sampling `margin`.
  void near(const std::string& series, double x, double seen, double ideal, double margin) const {
    record(series, x, seen, ideal);
    std::cout << name_of(series, x) << ": " << seen << "; the ideal is " << ideal << " +- "
              << margin << '\n';
    EXPECT_NEAR(seen, ideal, margin) << name_of(series, x);
  }

  void record(const std::string& series, double x, double seen, double promised) const {
    std::ofstream{"audit.tsv", std::ios::app} << title << '\t' << axis << '\t' << series << '\t'
                                              << x << '\t' << seen << '\t' << promised << '\n';
  }

  [[nodiscard]] std::string name_of(const std::string& series, double x) const {
    std::ostringstream name;
    name << title << ", " << series << ", " << axis << ' ' << x;
    return name.str();
  }

  std::string title;
  std::string axis;
};

}  // namespace hashbound::test
