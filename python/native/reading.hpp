#pragma once

#include <memory>
#include <mutex>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "jobs/compared_sides.hpp"
#include "support.hpp"
#include "text_tables/read_options.hpp"

namespace hashbound::python {

/// How to read files, and the notes that the reader made.
class reading {
 public:
  explicit reading(detail::read_options options) : options_(std::move(options)) {
    options_.note = [this](const std::string& note) {
      const std::scoped_lock lock{mutex_};
      notes_.push_back(note);
    };
  }

  [[nodiscard]] const detail::read_options& options() const noexcept { return options_; }
  [[nodiscard]] const std::vector<std::string>& notes() const noexcept { return notes_; }

 private:
  detail::read_options options_;
  std::mutex mutex_;
  std::vector<std::string> notes_;
};

/// None, a name or a number from 0.
inline std::optional<detail::column_wish> wish_of(nb::handle column) {
  if (column.is_none()) return std::nullopt;
  if (nb::isinstance<nb::str>(column)) return {{nb::cast<std::string>(column), std::nullopt}};
  return {{std::nullopt, nb::cast<std::size_t>(column)}};
}

inline void ignore_progress(std::string_view /*stage*/, std::optional<double> /*share*/) {}

inline std::vector<std::string> paths_of(const std::vector<nb::bytes>& names) {
  std::vector<std::string> paths;
  paths.reserve(names.size());
  for (const nb::bytes& name : names) paths.emplace_back(view_of(name));
  return paths;
}

/// Calls set(), which throws what it expected of a keyword's value.
template <class Set>
void set_keyword(const char* name, const Set& set) try {
  set();
} catch (const std::invalid_argument& expected) {
  throw std::invalid_argument{std::string{"the "} + name + " must be " + expected.what()};
}

/// Python's Spool.
struct spool {
  std::shared_ptr<detail::row_spool> rows;
};

/// Each of the two sides is a Spool or a list of paths.
inline detail::input_pair inputs_of(const nb::list& sides, const reading& how) {
  detail::input_pair inputs = detail::sides_of({}, how.options());
  for (std::size_t side = 0; side < 2; ++side) {
    if (nb::isinstance<spool>(sides[side])) {
      inputs[side].spool = nb::cast<const spool&>(sides[side]).rows;
    } else {
      inputs[side].paths = paths_of(nb::cast<std::vector<nb::bytes>>(sides[side]));
    }
  }
  return inputs;
}

}  // namespace hashbound::python
