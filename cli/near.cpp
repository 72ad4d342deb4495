#include <algorithm>
#include <array>
#include <charconv>
#include <optional>
#include <sstream>
#include <stdexcept>

#include <hashbound/geometry/neighbour_index.hpp>

#include "commands.hpp"
#include "console.hpp"
#include "core/parallel.hpp"
#include "flags.hpp"
#include "geometry/index_file.hpp"
#include "input/input_file.hpp"
#include "jobs/describe.hpp"
#include "jobs/index_vectors.hpp"
#include "progress_bar.hpp"
#include "vector_files/point_file.hpp"
#include "vector_flags.hpp"

namespace hashbound::cli {
namespace {

struct near_request {
  std::optional<std::size_t> count;
  std::optional<double> radius;
  index_wishes wishes;
};

void add_search_flags(command_line& line, near_request& request) {
  line.option("-k", "K", "List the K nearest points",
              [&request](const std::string& text) { request.count = parse_count(text); });
  line.option(
      "--radius", "R", "Or all at a distance of at most R", [&request](const std::string& text) {
        const bool is_negative = text.starts_with('-');
        request.radius = is_negative ? -parse_distance(text.substr(1)) : parse_distance(text);
      });
  add_index_flags(line, request.wishes);
}

void require_radius(const near_request& request, metric kind) {
  if (request.radius.value_or(0) < 0 && kind != metric::dot)
    throw std::invalid_argument{"--radius must be a number from 0 up, unless the metric is dot"};
}

void write_field(buffered_output& out, auto number, char end) {
  std::array<char, 32> text{};
  char* last = std::to_chars(text.data(), &text.back(), number).ptr;
  *last = end;
  out.write({text.data(), last + 1});
}

/// Returns whether anything was found.
bool list_neighbours(const neighbour_index& index, const detail::point_file& queries,
                     const near_request& request, progress_bar& bar) {
  const std::size_t longest_group =
      1024 * std::size_t{detail::thread_count(request.wishes.threads)};
  // Answers wait in memory, so a group has no more than 2^26 neighbours at worst.
  const std::size_t each =
      std::max<std::size_t>(std::min(request.count.value_or(index.size()), index.size()), 1);
  const std::size_t group = std::clamp<std::size_t>((1U << 26) / each, 16, longest_group);
  buffered_output out;
  bool any = false;
  for (std::size_t query = 0; query < queries.rows();) {
    bar.show("searching", static_cast<double>(query) / static_cast<double>(queries.rows()));
    const point_view part = queries.view(query, std::min(group, queries.rows() - query));
    const auto answers = request.count ? index.nearest_many(part, *request.count)
                                       : index.within_many(part, *request.radius);
    bar.clear();
    for (const neighbours& answer : answers) {
      for (const auto& [row, distance] : answer.value) {
        write_field(out, query, '\t');
        write_field(out, row, '\t');
        write_field(out, distance, '\n');
        any = true;
      }
      ++query;
    }
    out.flush();
  }
  return any;
}

void require_same_dimension(const detail::point_file& queries, const std::string& query_path,
                            std::size_t dimension, const std::string& data_path) {
  if (queries.columns() == dimension) return;
  throw std::invalid_argument{detail::input_name(query_path) + ": row 0 has " +
                              count_of(queries.columns(), "dimension") + ", and the rows of " +
                              detail::input_name(data_path) + " have " + std::to_string(dimension) +
                              ": if some columns are no coordinates, choose with --columns"};
}

bool search_vectors(const std::string& data_path, const std::string& query_path,
                    const near_request& request, detail::vector_options reading,
                    progress_bar& bar) {
  const neighbour_options options = request.wishes.options();
  require_radius(request, options.metric);
  if (reading.text.skip && data_path != query_path)
    bar.warn("--skip passes over lines of both files");
  reading.columns.may_ignore_list = data_path != query_path;
  const detail::point_file data{data_path, reading, bar.reporter()};
  reading.columns.model = data.report();
  reading.columns.may_ignore_list = !data.report().ignored_list;
  std::optional<detail::point_file> other;
  const detail::point_file& queries =
      query_path == data_path ? data : other.emplace(query_path, reading, bar.reporter());
  if (data.columns() == 0 || queries.columns() == 0) return false;
  require_same_dimension(queries, query_path, data.columns(), data_path);
  if (const auto doubt = detail::doubt_about_names(data.report().read, queries.report().read))
    bar.warn(*doubt);
  bar.show("indexing", std::nullopt);
  return list_neighbours(neighbour_index{data.view(0, data.rows()), options}, queries, request,
                         bar);
}

/// What was fixed when the file was built must not differ from what the flags ask for.
void require_wishes(const index_wishes& wishes, const detail::index_contents& contents,
                    const std::string& path) {
  std::ostringstream built;
  if (wishes.metric.value_or(contents.options.metric) != contents.options.metric) {
    built << "--metric " << detail::name_of(contents.options.metric);
  } else if (wishes.delta.value_or(1) < contents.plan.risk) {
    built << "--delta " << contents.options.delta;
  } else if (wishes.seed && wishes.seed->words() != contents.options.seed.words()) {
    built << "another seed";
  } else {
    return;
  }
  throw std::invalid_argument{detail::input_name(path) + ": this index was built with " +
                              built.str() + ": leave the flag out, or give it to hashbound index"};
}

bool search_index(const std::string& index_path, const std::string& query_path,
                  const near_request& request, detail::vector_options reading, progress_bar& bar) {
  const auto index = neighbour_index::open(index_path, request.wishes.threads);
  const detail::index_contents& contents = detail::index_access::contents_of(index);
  require_wishes(request.wishes, contents, index_path);
  require_radius(request, contents.options.metric);
  detail::column_names names = detail::names_in(contents);
  if (names.names.size() != index.dimension()) names = {};
  reading.columns.model = {names, index.dimension()};
  const detail::point_file queries{query_path, reading, bar.reporter()};
  if (queries.columns() == 0) return false;
  require_same_dimension(queries, query_path, index.dimension(), index_path);
  if (const auto doubt = detail::doubt_about_names(names, queries.report().read)) bar.warn(*doubt);
  return list_neighbours(index, queries, request, bar);
}

}  // namespace

exit_status near(command_line& line) {
  std::string data_path;
  std::string query_path;
  near_request request;
  detail::vector_options reading;
  line.required("DATA", data_path,
                "An index, or points: .npy, .fvecs, .bvecs, IDX or CSV, also as .gz or .zst");
  line.required("QUERIES", query_path, "Points. Prints query, row and distance, counting from 0");
  add_search_flags(line, request);
  add_vector_flags(line, reading);
  if (!line.parse(R"(  hashbound near train.npy test.npy -k 10
  hashbound near embeddings.npy embeddings.npy --radius 0.05 --metric cosine --delta 1e-9)")) {
    return found;
  }
  if (request.count.has_value() == request.radius.has_value())
    throw std::invalid_argument{"pass one of -k and --radius"};
  for (const std::string& path : {data_path, query_path}) refuse_input_as_output(path);
  if (data_path != query_path) detail::refuse_one_pipe(data_path, query_path);

  progress_bar bar;
  reading.text.note = [&bar](const std::string& message) { bar.warn(message); };
  const auto search = detail::holds_index(data_path) ? search_index : search_vectors;
  return search(data_path, query_path, request, reading, bar) ? found : absent;
}

}  // namespace hashbound::cli
