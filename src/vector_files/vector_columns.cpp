#include "vector_files/vector_columns.hpp"

#include <algorithm>
#include <map>
#include <string_view>
#include <utility>

#include "core/text.hpp"
#include "input/byte_source.hpp"
#include "text_tables/columns.hpp"

namespace hashbound::detail {
namespace {

using name_span = std::span<const std::string>;

/// Where each wanted name is, if all are there. As elsewhere, case and the spaces around a name
/// count only where they tell two apart. Equal names are paired in their order.
std::optional<column_places> places_of_names(name_span wanted, name_span names) {
  column_places places(wanted.size(), names.size());
  std::vector<bool> is_taken(names.size());
  for (const bool folds : {false, true}) {
    const auto form_of = [folds](const std::string& name) {
      return folds ? folded_name(name) : name;
    };
    std::multimap<std::string, std::size_t> free;
    for (std::size_t column = 0; column < names.size(); ++column) {
      if (!is_taken[column]) free.emplace(form_of(names[column]), column);
    }
    for (std::size_t at = 0; at < wanted.size(); ++at) {
      if (places[at] != names.size()) continue;
      const std::string name = form_of(wanted[at]);
      const auto match = free.lower_bound(name);
      if (match == free.end() || match->first != name) continue;
      places[at] = free.extract(match).mapped();
      is_taken[places[at]] = true;
    }
  }
  if (std::ranges::find(places, names.size()) != places.end()) return std::nullopt;
  return places;
}

/// Adds the columns that a name, a number or a range stands for. Returns false if there are none.
bool add_listed(const std::string& item, name_span names, std::size_t width,
                column_places& places) {
  if (const auto named = item.empty() ? std::nullopt : places_of_names({&item, 1}, names)) {
    if (std::ranges::count(names, names[named->front()]) > 1)
      throw source_error{"--columns " + in_quotes(item) + " names several columns: give numbers"};
    places.push_back(named->front());
    return true;
  }
  const std::string_view range = trimmed(item);
  const std::size_t dash = range.find('-');
  const std::size_t first = column_number(range.substr(0, dash)).value_or(0);
  std::size_t last = first;
  if (dash != std::string_view::npos)
    last = dash + 1 == range.size() ? width : column_number(range.substr(dash + 1)).value_or(0);
  if (first == 0 || last < first || last > width) return false;
  for (std::size_t number = first; number <= last; ++number) places.push_back(number - 1);
  return true;
}

/// Returns the first item that is no column, if any.
std::optional<std::string> add_list(const std::string& list, name_span names, std::size_t width,
                                    column_places& places) {
  for (std::size_t at = 0; at <= list.size();) {
    std::string item = list.substr(at, list.find(',', at) - at);
    at += item.size() + 1;
    if (!add_listed(item, names, width, places)) return item;
  }
  return std::nullopt;
}

bool is_plain_name(std::string_view name) {
  const auto is_letter = [](char byte) { return byte >= 'a' && byte <= 'z'; };
  const std::string lower = ascii_lower(name);
  return !lower.empty() && is_letter(lower[0]) && std::ranges::all_of(lower, [&](char byte) {
    return is_letter(byte) || byte == '_' || (byte >= '0' && byte <= '9');
  });
}

}  // namespace

std::optional<column_places> requested_columns(const column_request& request,
                                               const column_names& header, std::size_t width,
                                               column_report& report) {
  const bool has_names = !header.names.empty() && !header.are_guessed;
  column_places places;
  const std::optional<std::string> stray =
      request.list.empty() ? std::nullopt : add_list(request.list, header.names, width, places);
  const bool may_go_on = !stray || request.may_ignore_list;

  const column_names& model = request.model.read;
  const bool trusts_names =
      (has_names && !model.are_guessed) || model.names.size() == width || !request.list.empty();
  if (may_go_on && trusts_names && !model.names.empty()) {
    if (auto named = places_of_names(model.names, header.names)) return named;
  }
  if (request.list.empty()) return std::nullopt;
  const bool is_cut_already =
      !has_names && width == request.model.dimension && places.size() != width;
  // Where a file has other names, a list of names can only mean all of them.
  const bool lacks_name = stray && has_names &&
                          stray->find_first_not_of("0123456789-") != std::string::npos &&
                          std::cmp_not_equal(std::ranges::count(request.list, ',') + 1, width);
  report.ignored_list = request.may_ignore_list && !lacks_name && (stray || is_cut_already);
  if (report.ignored_list) return std::nullopt;
  if (!stray) {
    if (places.size() + other_columns(places, width).size() != width)
      throw source_error{"--columns has a column twice"};
    return places;
  }
  const std::string numbers = "1 to " + std::to_string(width);
  throw source_error{
      "--columns " + in_quotes(*stray) + " is no column: " +
      (has_names ? "the columns are " + listed(header.names) + ", or " + numbers + " by number"
                 : "without names, give numbers from " + numbers)};
}

column_places other_columns(const column_places& places, std::size_t width) {
  std::vector<bool> is_given(width);
  for (const std::size_t column : places) is_given[column] = true;
  column_places others;
  for (std::size_t column = 0; column < width; ++column) {
    if (!is_given[column]) others.push_back(column);
  }
  return others;
}

std::string columns_text(const column_places& places, name_span names) {
  constexpr std::size_t most = 8;
  std::string text = places.size() == 1 ? "column " : "columns ";
  for (std::size_t at = 0; at < std::min(places.size(), most); ++at) {
    if (at != 0) text += ", ";
    const bool has_name = places[at] < names.size() && !names[places[at]].empty();
    text += has_name ? in_quotes(names[places[at]]) : std::to_string(places[at] + 1);
  }
  return places.size() > most ? text + " and more" : text;
}

std::string columns_flag(const column_places& places, name_span names) {
  const bool by_name = places.size() <= 4 && std::ranges::all_of(places, [&](std::size_t column) {
                         return column < names.size() && is_plain_name(names[column]) &&
                                std::ranges::count(names, names[column]) == 1;
                       });
  std::string flag = "--columns ";
  for (std::size_t at = 0; at < places.size(); ++at) {
    if (at != 0) flag += ',';
    const std::size_t first = places[at];
    if (by_name) {
      flag += names[first];
      continue;
    }
    while (at + 1 < places.size() && places[at + 1] == places[at] + 1) ++at;
    const std::string number = std::to_string(first + 1);
    flag += number;
    // A name would come before a lone number.
    if (places[at] != first || std::ranges::find(names, number) != names.end())
      flag.append("-").append(std::to_string(places[at] + 1));
  }
  return flag;
}

std::optional<std::string> doubt_about_names(const column_names& points,
                                             const column_names& queries) {
  if (points.are_guessed || queries.are_guessed || points.names.size() != queries.names.size())
    return std::nullopt;
  for (std::size_t at = 0; at < points.names.size(); ++at) {
    if (folded_name(points.names[at]) == folded_name(queries.names[at])) continue;
    return "the two files name their columns differently, so they are matched by place, " +
           in_quotes(points.names[at]) + " of the points with " + in_quotes(queries.names[at]) +
           " of the queries: give them the same names to have them matched by name";
  }
  return std::nullopt;
}

}  // namespace hashbound::detail
