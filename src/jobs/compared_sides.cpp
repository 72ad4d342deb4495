#include "jobs/compared_sides.hpp"

#include <algorithm>
#include <utility>

#include <hashbound/core/detail/interruption.hpp>

#include "core/parallel.hpp"
#include "core/text.hpp"
#include "text_tables/columns.hpp"

namespace hashbound::detail {
namespace {

std::string in_each(const std::string& first, const side_facts& a, const std::string& second,
                    const side_facts& b) {
  return first + " in " + a.name + " and " + second + " in " + b.name;
}

}  // namespace

std::string side_input::name() const {
  if (spool) return spool->head().name;
  return input_name(paths[0]) + (paths.size() == 1 ? "" : " with its other parts");
}

input_pair sides_of(std::array<std::vector<std::string>, 2> paths, const read_options& reading) {
  input_pair sides{{{std::move(paths[0]), reading}, {std::move(paths[1]), reading}}};
  if (const std::size_t comma = reading.encoding.find(','); comma != std::string::npos) {
    sides[0].reading.encoding = reading.encoding.substr(0, comma);
    sides[1].reading.encoding = reading.encoding.substr(comma + 1);
  }
  return sides;
}

std::vector<std::string> all_paths(const input_pair& inputs) {
  std::vector<std::string> paths = inputs[0].paths;
  paths.insert(paths.end(), inputs[1].paths.begin(), inputs[1].paths.end());
  return paths;
}

void side_facts::take_start(const row_reader& reader) {
  columns = reader.columns();
  titles = reader.shape().titles;
  mark = reader.shape().mark;
}

void on_both_sides(std::atomic<bool>& stop, const std::function<void(std::size_t)>& work) {
  parallel_for(2, 2, [&](std::size_t which, unsigned /*worker*/) {
    try {
      // The other side must not wait for this one's pipe to speak.
      const interruption scope{[&stop] { return stop.load(); }};
      work(which);
    } catch (const interrupted&) {
      check_interruption();  // If it was the caller's.
    } catch (...) {
      stop = true;
      throw;
    }
  });
}

void warn_of_empty_rows(const side_facts& a, const side_facts& b, const read_options& reading) {
  if (a.empty_rows == b.empty_rows) return;
  reading.note("rows of empty cells do not count, and there are " +
               in_each(std::to_string(a.empty_rows), a, std::to_string(b.empty_rows), b));
}

void warn_of_titles(const side_facts& a, const side_facts& b, const read_options& reading) {
  if (a.titles == b.titles) return;
  const auto [first, second] = std::ranges::mismatch(a.titles, b.titles);
  reading.note("the lines above the header were skipped, and they differ: " +
               in_each(first == a.titles.end() ? "nothing" : in_quotes(*first), a,
                       second == b.titles.end() ? "nothing" : in_quotes(*second), b));
}

void warn_of_headers(const side_facts& a, const side_facts& b, const read_options& reading) {
  // Only a header that stands above data is surely one, and may be spelled in any way.
  if (a.columns && b.columns && std::min(a.mark, b.mark) == header_mark::contrast) return;
  const auto names_of = [](const side_facts& one) {
    std::vector<std::string> names = one.columns ? one.columns->names : std::vector<std::string>{};
    std::ranges::sort(names);
    return names;
  };
  if (names_of(a) == names_of(b)) return;
  const auto shown = [&](const side_facts& one) {
    return one.columns ? listed(one.columns->names) : "nothing";
  };
  reading.note(
      "the first lines were taken as headers, and they differ (--no-header compares them as "
      "rows): " +
      in_each(shown(a), a, shown(b), b));
}

}  // namespace hashbound::detail
