#include "jobs/table_input.hpp"

#include <algorithm>
#include <set>
#include <stdexcept>
#include <utility>

#include "core/text.hpp"
#include "input/signatures.hpp"
#include "text_tables/columns.hpp"
#include "text_tables/format_choice.hpp"
#include "text_tables/table_reader.hpp"

namespace hashbound::detail {

std::size_t find_among(std::span<const std::string> names, const std::string& flag,
                       const column_wish& wish, std::size_t first_number) {
  std::vector<std::size_t> found;
  if (wish.name) found = columns_named(names, *wish.name);
  if (found.size() == 1) return found[0];
  if (wish.index && *wish.index < names.size()) return *wish.index;
  const std::string given =
      flag + ' ' + (wish.name ? in_quotes(*wish.name) : std::to_string(first_number + *wish.index));
  if (found.empty()) {
    throw std::invalid_argument{
        given + " is no column: " +
        (names.empty() ? "there are none" : "the columns are " + listed(names))};
  }
  throw std::invalid_argument{given + " names both " + in_quotes(names[found[0]]) + " and " +
                              in_quotes(names[found[1]]) + ": write it exactly"};
}

bool reads_bytes(const read_options& options) {
  return options.format == text_format::cdb || ascii_lower(options.encoding) == "bytes";
}

read_options with_header_hints(read_options options, std::span<const column_wish> wishes) {
  options.key = wishes.empty() ? std::nullopt : std::optional{wishes[0]};
  options.value = wishes.size() < 2 ? std::nullopt : std::optional{wishes[1]};
  return options;
}

table_input::table_input(std::unique_ptr<byte_source> source, const std::string& path,
                         text_format format, const read_options& options)
    : options_(&options), text_(open_text(std::move(source), path, format, options)) {
  if (format == text_format::jsonl) {
    names_ = json_.emplace(text_, options).names();
    if (!names_.empty()) return;
    json_->preview([this](const json_row& row) {
      text_.fail(row.line, "the object has no member that could be the key");
    });
    return;
  }
  if (options.format == text_format::by_extension && inner_extension_of(path) == ".json") {
    text_.fail(1,
               "its name says that it is JSON: pass --format jsonl if it has one object on each "
               "line, as jq -c '.[]' writes an array");
  }
  shape_ = read_table_start(text_, format, options);
  if (!shape_) return;
  name_columns();
  // A quoted cell may stand right after its delimiter, but the header still shows the spaces.
  const auto is_spaced = [](const std::string& name) { return name.starts_with(' '); };
  shape_->has_spaced_cells |= !options.delimiter && names_.size() > 1 &&
                              std::all_of(names_.begin() + 1, names_.end(), is_spaced);
  doubt_spaced_cells(text_, *shape_, options);
}

void table_input::name_columns() {
  names_ = shape_->names;
  names_.resize(shape_->cells);
  const std::set<std::string> taken{names_.begin(), names_.end()};
  for (std::size_t at = 0; at < names_.size(); ++at) {
    if (!names_[at].empty()) continue;
    // pandas writes the header ",0,1".
    for (names_[at] = std::to_string(at + 1); taken.contains(names_[at]);) {
      names_[at].insert(0, "column_");
    }
  }
}

std::size_t table_input::find(const std::string& flag, const column_wish& wish) const try {
  if (!shape_) return find_among(names_, flag, wish, options_->first_number);
  if (wish.name) {
    const std::vector<std::size_t> found = columns_named(names_, *wish.name);
    if (found.size() == 1) return found[0];
  }
  return find_column(*shape_, flag, wish, options_->first_number);
} catch (const std::invalid_argument& fault) {
  refuse(fault.what());
}

void table_input::refuse(const std::string& cause) const {
  if (shape_) refuse_columns(text_, *shape_, cause);
  text_.fail(1, cause);
}

}  // namespace hashbound::detail
