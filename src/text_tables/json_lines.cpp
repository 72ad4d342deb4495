#include "text_tables/json_lines.hpp"

#include <map>
#include <set>
#include <utility>

#include "core/text.hpp"
#include "text_tables/csv_parser.hpp"

namespace hashbound::detail {
namespace {

constexpr std::size_t first_json_lines = 1000;
constexpr std::size_t first_json_bytes = std::size_t{1} << 20;

/// Puts the members of one object after another where a list of names has them. An object costs
/// nothing for the names that it lacks.
class member_placer {
 public:
  member_placer(std::span<const std::string> names, const char* advice)
      : cells_(names.size()), advice_(advice) {
    for (std::size_t place = 0; place < names.size(); ++place) places_.emplace(names[place], place);
  }

  json_row row_of(const json_line& line, const input& text) {
    if (line.object.has_new_names) find_places(line, text);
    for (const auto& [member, place] : moves_) cells_[place] = line.object.cells[member];
    return {cells_, line.written, line.number};
  }

 private:
  void find_places(const json_line& line, const input& text) {
    for (const auto& [member, place] : moves_) cells_[place] = {};
    moves_.clear();
    for (std::size_t member = 0; member < line.object.names.size(); ++member) {
      const std::string& name = line.object.names[member];
      const auto [first, last] = places_.equal_range(name);
      if (first == last && advice_ != nullptr) {
        text.fail(line.number,
                  "the member " + in_quotes(name) + " is not in the first lines: " + advice_);
      }
      for (auto found = first; found != last; ++found) moves_.emplace_back(member, found->second);
    }
  }

  /// A name may be wanted twice, as the key and as the value.
  std::multimap<std::string_view, std::size_t> places_;
  std::vector<std::pair<std::size_t, std::size_t>> moves_;
  std::vector<json_cell> cells_;
  const char* advice_;
};

}  // namespace

json_lines_reader::json_lines_reader(input& text, const read_options& /*options*/)
    : text_(&text), lines_(text) {
  json_object_parser parser;
  std::set<std::string, std::less<>> known;
  std::size_t bytes = 0;
  while (first_lines_.size() < first_json_lines && bytes < first_json_bytes) {
    const std::optional<json_line> line = next_line(parser, [] {});
    if (!line) break;
    bytes += line->written.size() + 1;
    std::string padded;
    padded.reserve(line->written.size() + input::padding);
    padded.append(line->written).append(input::padding, '\n');
    first_lines_.push_back({std::move(padded), line->number});
    if (!line->object.has_new_names) continue;
    for (const std::string& name : line->object.names) {
      if (known.insert(name).second) names_.push_back(name);
    }
    if (names_.size() > most_columns) {
      text.fail(line->number, "the first lines have more names of members than the limit of " +
                                  std::to_string(most_columns));
    }
  }
}

void json_lines_reader::preview(const std::function<void(const json_row&)>& sink) {
  json_object_parser parser;
  member_placer placer{names_, nullptr};
  read_first_lines(parser, [&](const json_line& line) { sink(placer.row_of(line, *text_)); });
}

void json_lines_reader::read(std::span<const std::string> names, const char* advice,
                             const std::function<void(const json_row&)>& sink,
                             const std::function<void()>& pause) {
  member_placer placer{names, advice};
  read_objects([&](const json_line& line) { sink(placer.row_of(line, *text_)); }, pause);
}

void json_lines_reader::read_objects(const std::function<void(const json_line&)>& sink,
                                     const std::function<void()>& pause) {
  json_object_parser parser;
  read_first_lines(parser, sink);
  first_lines_.clear();
  while (const std::optional<json_line> line = next_line(parser, pause)) sink(*line);
  pause();
}

void json_lines_reader::read_first_lines(json_object_parser& parser,
                                         const std::function<void(const json_line&)>& sink) const {
  for (const auto& [padded, number] : first_lines_) {
    sink(parsed(parser, {padded.data(), padded.size() - input::padding}, number));
  }
}

std::optional<json_line> json_lines_reader::next_line(json_object_parser& parser,
                                                      const std::function<void()>& pause) {
  for (std::string_view written;;) {
    const std::uint64_t number = text_->line();
    if (lines_.take({&written, 1}).empty()) {
      if (!text_->at_end()) pause();
      if (!lines_.wait()) return std::nullopt;
    } else if (written.find_first_not_of(" \t") != std::string_view::npos) {
      return parsed(parser, written, number);
    }
  }
}

json_line json_lines_reader::parsed(json_object_parser& parser, std::string_view written,
                                    std::uint64_t number) const try {
  return {parser.parse(written), written, number};
} catch (const json_fault& fault) {
  text_->fail(number, fault.what());
}

}  // namespace hashbound::detail
