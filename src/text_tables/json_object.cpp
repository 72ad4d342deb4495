#include "text_tables/json_object.hpp"

#include <simdjson.h>

#include <algorithm>
#include <utility>
#include <vector>

#include "core/text.hpp"
#include "input/input.hpp"
#include "text_tables/csv_parser.hpp"
#include "text_tables/list_guess.hpp"

namespace hashbound::detail {
namespace {

// Unlike simdjson's DOM, On Demand gives a number's text, and takes numbers that fit no double. It
// checks only what is asked for, so every value is visited.
namespace ondemand = simdjson::ondemand;

static_assert(input::padding >= simdjson::SIMDJSON_PADDING);
static_assert(deepest_json + 2 < simdjson::DEFAULT_MAX_DEPTH);

constexpr std::string_view split_array =
    "if the file is one array of objects, jq -c '.[]' writes it as JSON Lines";

std::string_view without_json_gap(std::string_view token) noexcept {
  while (token.back() == ' ' || token.back() == '\t') token.remove_suffix(1);
  return token;
}

std::string_view cause_of_json_error(simdjson::error_code code) {
  switch (code) {
    case simdjson::UTF8_ERROR:
      return "its bytes are not UTF-8";
    case simdjson::UNCLOSED_STRING:
      return "a string is not closed";
    case simdjson::UNESCAPED_CHARS:
      return "a string holds a control character that is not escaped";
    case simdjson::STRING_ERROR:
      return "a string has an escape that stands for no character";
    default:
      return "a name, a value, a colon, a comma or a bracket is missing or out of place";
  }
}

void refuse_other_json_value(std::string_view value) {
  if (value.starts_with('{')) return;
  if (value.starts_with('[')) {
    throw json_fault{"this is a JSON array, and each line must be an object: " +
                     std::string{split_array}};
  }
  throw json_fault{"the line is no JSON object: " + in_quotes(value)};
}

/// What follows the bracket that closes the first one, or nothing if none does.
std::string_view after_first_object(std::string_view line) {
  std::size_t depth = 0;
  bool is_in_string = false;
  for (std::size_t at = 0; at < line.size(); ++at) {
    if (line[at] == '"') is_in_string = !is_in_string;
    if (is_in_string) {
      if (line[at] == '\\') ++at;
    } else if (line[at] == '{') {
      ++depth;
    } else if (line[at] == '}' && --depth == 0) {
      return line.substr(std::min(line.find_first_not_of(" \t", at + 1), line.size()));
    }
  }
  return {};
}

void refuse_rest(std::string_view rest) {
  if (rest.empty()) return;
  throw json_fault{
      "a line must hold one value, and the object is followed by " + in_quotes(rest) + ": " +
      std::string{rest.starts_with(',') ? split_array : "jq -c . writes each value on one line"}};
}

/// Sorts `names`.
void refuse_repeated_member(std::span<std::string_view> names) {
  std::ranges::sort(names);
  const auto repeat = std::ranges::adjacent_find(names);
  if (repeat == names.end()) return;
  throw json_fault{"the member " + in_quotes(*repeat) + " is repeated in one object"};
}

}  // namespace

class json_object_parser::walk {
 public:
  json_object parse(std::string_view line) {
    line_ = without_json_gap(line.substr(line.find_first_not_of(" \t")));
    refuse_other_json_value(line_);
    open_names_.clear();
    cells_.clear();
    packed_size_ = 0;
    // A walk that runs past the end meets a space or a line end there, which starts no token.
    check(
        parser_.iterate(line_.data(), line_.size(), line_.size() + input::padding).get(document_));
    for (auto member : taken(taken(document_.get_value()).get_object())) {
      open_member(member, 0);
      cells_.push_back(cell_of(taken(member.value())));
    }
    refuse_rest({next_token(), line_.data() + line_.size()});
    const bool has_new_names = !are_names_sound_ || !std::ranges::equal(open_names_, names_);
    if (has_new_names) {
      names_.assign(open_names_.begin(), open_names_.end());
      are_names_sound_ = false;
      refuse_repeated_member(open_names_);
      are_names_sound_ = true;
    }
    return {names_, cells_, has_new_names};
  }

 private:
  [[noreturn]] void refuse(std::string_view cause) const {
    std::string message = "this is not valid JSON: " + std::string{cause};
    if (open_names_.size() > cells_.size()) {
      message += ", in the member " + in_quotes(open_names_[cells_.size()]);
    } else if (!cells_.empty()) {
      message += ", after the member " + in_quotes(open_names_.back());
    }
    throw json_fault{message};
  }

  [[noreturn]] void refuse(simdjson::error_code code) const {
    if (code == simdjson::MEMALLOC) throw json_fault{"the line is too long for the memory at hand"};
    const bool is_of_text = code == simdjson::UTF8_ERROR || code == simdjson::UNCLOSED_STRING;
    if (!is_of_text && !line_.ends_with('}') && is_json_start(line_)) {
      // Newer releases of simdjson refuse such a line before they have read any of it.
      if (open_names_.empty()) refuse_rest(after_first_object(line_));
      throw json_fault{
          "the object does not end on this line, so it is cut off or the file is pretty-printed "
          "JSON: jq -c . writes each object on one line, and jq -c '.[]' each of an array"};
    }
    refuse(cause_of_json_error(code));
  }

  void check(simdjson::error_code code) const {
    if (code != simdjson::SUCCESS) [[unlikely]] {
      refuse(code);
    }
  }

  template <class Value>
  [[nodiscard]] Value taken(simdjson::simdjson_result<Value> result) const {
    check(result.error());
    return std::move(result).value_unsafe();
  }

  /// Where the next token starts, or the end of the line.
  const char* next_token() {
    const char* next = nullptr;
    const bool has_next = document_.current_location().get(next) == simdjson::SUCCESS;
    return has_next ? next : line_.data() + line_.size();
  }

  /// `first` is where the names of the member's object start in `open_names_`.
  void open_member(simdjson::simdjson_result<ondemand::field>& member, std::size_t first) {
    if (open_names_.size() - first == most_columns) {
      throw json_fault{"an object has more members than the limit of " +
                       std::to_string(most_columns)};
    }
    open_names_.push_back(taken(member.unescaped_key()));
  }

  json_cell cell_of(ondemand::value value) {
    const char* start = value.raw_json_token().data();
    const json_cell cell = visit(value, 1);
    if (cell.kind != json_kind::nested) return cell;
    return {packed(without_json_gap({start, next_token()})), json_kind::nested};
  }

  /// `depth` objects and arrays stand around the value. Gives no text for one that is nested.
  json_cell visit(ondemand::value value, std::size_t depth) {
    const std::string_view token = value.raw_json_token();
    switch (*token.data()) {
      case '"':
        return {taken(value.get_string()), json_kind::string};
      case '{':
      case '[':
        visit_nested(value, token.front() == '{', depth + 1);
        return {{}, json_kind::nested};
      case '}':
      case ']':
      case ',':
      case ':':
        refuse(simdjson::TAPE_ERROR);
      default:
        return cell_of_word(token);
    }
  }

  void visit_nested(ondemand::value value, bool is_object, std::size_t depth) {
    if (depth > deepest_json) {
      throw json_fault{"objects and arrays are nested deeper than the limit of " +
                       std::to_string(deepest_json)};
    }
    if (!is_object) {
      for (auto element : taken(value.get_array())) visit(taken(element), depth);
      return;
    }
    const std::size_t first = open_names_.size();
    for (auto member : taken(value.get_object())) {
      open_member(member, first);
      visit(taken(member.value()), depth);
    }
    refuse_repeated_member(std::span{open_names_}.subspan(first));
    open_names_.resize(first);
  }

  [[nodiscard]] json_cell cell_of_word(std::string_view token) const {
    if (token.empty()) refuse(simdjson::TAPE_ERROR);
    const std::string_view word = without_json_gap(token);
    if (is_json_number(word)) return {word, json_kind::number};
    if (word == "true" || word == "false") return {word, json_kind::boolean};
    if (word == "null") return {{}, json_kind::null};
    refuse(in_quotes(word) + " is no number, string, true, false or null");
  }

  /// A nested value without the spaces between its tokens.
  std::string_view packed(std::string_view text) {
    if (text.find(' ') == std::string_view::npos && text.find('\t') == std::string_view::npos) {
      return text;
    }
    // It grows only for the first value of a line, so the others stay where they are.
    packed_.resize(std::max(packed_.size(), line_.size() + input::padding));
    char* start = packed_.data() + packed_size_;
    std::size_t size = 0;
    check(simdjson::minify(text.data(), text.size(), start, size));
    packed_size_ += size;
    return {start, size};
  }

  ondemand::parser parser_;
  ondemand::document document_;
  std::string_view line_;
  /// The names so far of each object that the walk is within, those of the outermost first.
  std::vector<std::string_view> open_names_;
  std::vector<std::string> names_;
  std::vector<json_cell> cells_;
  std::string packed_;
  std::size_t packed_size_ = 0;
  /// `names_` are those of an object that was accepted.
  bool are_names_sound_ = false;
};

bool is_json_number(std::string_view text) noexcept {
  const auto skip = [&text](char one, char other) {
    const bool is_there = text.starts_with(one) || text.starts_with(other);
    if (is_there) text.remove_prefix(1);
    return is_there;
  };
  const auto skip_digits = [&text] {
    const std::size_t before = text.size();
    while (!text.empty() && text[0] >= '0' && text[0] <= '9') text.remove_prefix(1);
    return text.size() != before;
  };
  skip('-', '-');
  if (!skip('0', '0') && !skip_digits()) return false;
  if (skip('.', '.') && !skip_digits()) return false;
  if (!skip('e', 'E')) return text.empty();
  skip('+', '-');
  return skip_digits() && text.empty();
}

json_object_parser::json_object_parser() : walk_(std::make_unique<walk>()) {}
json_object_parser::json_object_parser(json_object_parser&&) noexcept = default;
json_object_parser& json_object_parser::operator=(json_object_parser&&) noexcept = default;
json_object_parser::~json_object_parser() = default;

json_object json_object_parser::parse(std::string_view line) { return walk_->parse(line); }

}  // namespace hashbound::detail
