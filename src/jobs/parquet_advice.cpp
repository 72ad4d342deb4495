#include "jobs/parquet_advice.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <vector>

#include <hashbound/core/error.hpp>

#include "core/file.hpp"
#include "core/text.hpp"
#include "dictionary/dictionary_file.hpp"
#include "fingerprint/digest_text.hpp"
#include "input/first_bytes.hpp"
#include "input/input_file.hpp"
#include "input/signatures.hpp"
#include "jobs/row_finder.hpp"

namespace hashbound::detail {
namespace {

/// A literal in which no control character is left. A byte that is not UTF-8 is written as Python
/// has it in the name of a file.
std::string python_string(std::string_view text) {
  std::string literal = "\"";
  while (!text.empty()) {
    const std::size_t length = utf8_length(text);
    const std::string_view character = text.substr(0, std::max<std::size_t>(length, 1));
    const std::string shown = escaped(character);
    if (character == "\"" || character == "\\") literal += '\\';
    literal += shown == character
                   ? shown
                   : (length == 0 ? "\\udc" : "\\x") + shown.substr(shown.size() - 2);
    text.remove_prefix(character.size());
  }
  return literal + '"';
}

template <class Items, class Write>
std::string python_items(const Items& items, const Write& write) {
  std::string text;
  for (const auto& item : items) text += (text.empty() ? "" : ", ") + write(item);
  return text;
}

/// One item stands alone, and any other number makes a list.
template <class Items, class Write>
std::string one_or_list(const Items& items, const Write& write) {
  return items.size() == 1 ? python_items(items, write) : '[' + python_items(items, write) + ']';
}

/// Parquet is read from its end, so what comes through a pipe must be saved first.
constexpr std::string_view saved_pipe = "input.parquet";

std::string python_path(const std::string& path) {
  return python_string(path == "-" ? saved_pipe : path);
}

std::string python_read(const std::string& path) {
  return "pyarrow.parquet.read_table(" + python_path(path) + ')';
}

std::string python_read_all(std::span<const std::string> paths) {
  return paths.size() == 1 ? python_read(paths[0])
                           : "pyarrow.concat_tables([" + python_items(paths, python_read) + "])";
}

/// The sides of `same` or `diff`, or the inputs of `digest`, of which some may be text.
std::string python_rows(std::span<const std::string> paths) {
  const bool is_piped = std::ranges::none_of(paths, holds_parquet);
  return python_items(paths, [is_piped](const std::string& path) {
    return path == "-" && !is_piped ? python_string("/dev/stdin") : python_path(path);
  });
}

/// Gives the name of a column of the Parquet at `path`.
auto python_name_in(const std::string& path) {
  return [&path](const column_wish& wish) {
    if (!wish.index) return python_string(*wish.name);
    return "pyarrow.parquet.ParquetDataset(" + python_path(path) + ").schema.names[" +
           std::to_string(*wish.index) + ']';
  };
}

std::vector<column_wish> or_first_column(const std::vector<column_wish>& wishes) {
  return wishes.empty() ? std::vector<column_wish>{{std::nullopt, 0}} : wishes;
}

std::string python_building(const build_options& building) {
  constexpr std::array policies{"error", "first", "last", "all"};
  std::string keywords;
  if (const duplicate_policy policy = building.dictionary.duplicates;
      policy != duplicate_policy::error) {
    keywords += ", duplicates=" + python_string(policies.at(static_cast<std::size_t>(policy)));
  }
  if (building.dictionary.memory != 0)
    keywords += ", memory=" + std::to_string(building.dictionary.memory);
  if (building.dictionary.threads != 0)
    keywords += ", threads=" + std::to_string(building.dictionary.threads);
  // A random seed has all its 256 bits, and is not the user's.
  if (const std::string digits = seed_text(building.dictionary.seed); digits.size() != 64) {
    keywords += ", seed=" + digits;
  }
  if (building.terms.min_keys != 0)
    keywords += ", min_keys=" + std::to_string(building.terms.min_keys);
  return building.force ? keywords + ", force=True" : keywords;
}

std::string python_for_dictionary_join(const std::string& file, const std::string& path,
                                       const column_wish& key, join_kind how) {
  const std::string cells =
      "rows[" + (key.index ? std::to_string(*key.index) : python_string(*key.name)) + ']';
  const std::string opened = "hashbound.open(" + file + ')';
  const std::string found = opened + ".contains_many(" + cells + ')';
  std::string rows = "(rows := " + python_read(path) + ')';
  if (how == join_kind::anti) return rows + ".filter(pyarrow.compute.invert(" + found + "))";
  if (how == join_kind::semi) return rows + ".filter(" + found + ')';
  if (how == join_kind::inner) rows = "(rows := " + rows + ".filter(" + found + "))";
  return rows + ".append_column(\"value\", " + opened + ".get_many(" + cells + "))";
}

[[noreturn]] void refuse_parquet(const std::string& path, const char* kind,
                                 const std::string& python_line) {
  const std::string start =
      path == "-" ? "Save it as " + std::string{saved_pipe} + ", and this" : "This";
  throw format_error{input_name(path) + ": this is " + kind +
                     ", which only the Python package reads (pip install 'hashbound[arrow]'). " +
                     start + " line does the job there, after `import hashbound" +
                     (python_line.find("pyarrow.") == std::string::npos
                          ? ""
                          : ", pyarrow.compute, pyarrow.parquet") +
                     "`:\n  " + python_line};
}

/// Partitions lie in folders within it.
bool is_parquet_folder(const std::string& path) {
  constexpr int most_entries = 1000;
  std::error_code failure;
  std::filesystem::recursive_directory_iterator entry{path, failure};
  for (int seen = 0; path != "-" && !failure && entry != end(entry) && seen < most_entries;
       ++seen) {
    if (extension_of(entry->path().native()) == ".parquet") return true;
    entry.increment(failure);
  }
  return false;
}

}  // namespace

bool holds_parquet(const std::string& path) try {
  const auto [status, absent] = platform::status_of(path);
  if (absent) return false;
  if (status.kind == platform::file_kind::folder) return is_parquet_folder(path);
  const auto start = first_bytes(path);
  return start && (is_parquet(*start) || extension_of(path) == ".parquet");
} catch (const io_error&) {
  return false;
}

void with_parquet_advice(std::span<const std::string> inputs,
                         const std::function<std::string()>& python_line,
                         const std::function<void()>& job) {
  for (const std::string& path : inputs) {
    if (is_parquet_folder(path)) refuse_parquet(path, "a folder of Parquet files", python_line());
  }
  try {
    job();
  } catch (const parquet_refusal& refusal) {
    refuse_parquet(refusal.path(), "a Parquet file", python_line());
  }
}

dictionary open_stored(const std::string& path, access_mode access) try {
  return open_records(path, access);
} catch (const error&) {
  if (!holds_parquet(path)) throw;
  std::filesystem::path table = path.substr(0, path.find_last_not_of('/') + 1);
  throw format_error{
      escaped(path) +
      ": this is Parquet, and neither a dictionary nor a table. This line "
      "of Python makes a table of it, with its index or first column as the key:\n  " +
      python_for_build_table({&path, 1}, table.replace_extension(".hbt"), {}, {})};
}

std::string python_for_build(std::span<const std::string> inputs, const std::string& output,
                             const read_options& reading, const build_options& building) {
  const auto name_of = python_name_in(inputs[0]);
  std::string line = "hashbound.build(" + python_string(output) + ", " + python_read_all(inputs);
  if (reading.key) line += ", key=" + name_of(*reading.key);
  if (reading.value) line += ", value=" + name_of(*reading.value);
  return line + python_building(building) + ')';
}

std::string python_for_build_table(std::span<const std::string> inputs, const std::string& output,
                                   const table_plan& plan, const build_options& building) {
  const auto name_of = python_name_in(inputs[0]);
  const bool is_one_path = inputs.size() == 1;
  std::string line = "hashbound.build_table(" + python_string(output) + ", " +
                     (is_one_path ? python_path(inputs[0]) : python_read_all(inputs));
  if (!plan.keys.empty()) line += ", key=" + one_or_list(plan.keys, name_of);
  if (plan.columns) line += ", columns=[" + python_items(*plan.columns, name_of) + ']';
  const auto entry_of = [&name_of](const std::pair<column_wish, column_type>& typed) {
    return name_of(typed.first) + ": " + python_string(typed.second.name());
  };
  if (!plan.types.empty()) line += ", types={" + python_items(plan.types, entry_of) + '}';
  if (plan.positions) line += ", positions=True";
  if (building.storage.compress) line += ", compress=True";
  if (const unsigned bits = building.storage.fingerprint_bits; bits != 0) {
    line += ", drop_keys=True, delta=2**-" + std::to_string(bits);
    if (fingerprint_bound(bits) != std::ldexp(1, -static_cast<int>(bits))) line += " + 2**-61";
  }
  return line + python_building(building) + ')';
}

std::string python_for_update(const std::string& path, const std::optional<std::string>& output,
                              std::span<const std::string> puts,
                              std::span<const std::string> deletes) {
  std::string line = "hashbound.update(" + python_string(path);
  for (const auto& [keyword, inputs] : {std::pair{", put=", puts}, {", delete=", deletes}}) {
    if (inputs.empty()) continue;
    const bool is_one_text = inputs.size() == 1 && !holds_parquet(inputs[0]);
    line += keyword + (is_one_text ? python_string(inputs[0]) : python_read_all(inputs));
  }
  return line + (output ? ", output=" + python_string(*output) : "") + ')';
}

std::string python_for_join(const dictionary& records, const std::string& path,
                            const join_options& options) {
  constexpr std::array kinds{"left", "inner", "semi", "anti"};
  const std::string file = python_string(dictionary_access::shards_of(records).name);
  const row_finder finder{records};
  const std::vector<column_wish> on = finder.or_key_names(options.on);
  if (!finder.is_typed()) return python_for_dictionary_join(file, path, on[0], options.how);
  std::string line = "hashbound.open_table(" + file + ").join(" + python_read(path) +
                     ", on=" + one_or_list(on, python_name_in(path));
  if (options.how != join_kind::left) {
    line += ", how=" + python_string(kinds.at(static_cast<std::size_t>(options.how)));
  }
  if (options.columns) line += ", columns=[" + python_items(*options.columns, python_string) + ']';
  return line + ')';
}

std::string python_for_filter(const dictionary& records, const std::string& path,
                              const filter_options& options) {
  join_options joining;
  joining.on =
      row_finder{records}.key_names().size() == 1 ? or_first_column(options.keys) : options.keys;
  joining.how = options.invert ? join_kind::anti : join_kind::semi;
  if (options.with_values) joining.how = join_kind::inner;
  return python_for_join(records, path, joining);
}

std::string python_for_same(std::span<const std::string> paths) {
  return "hashbound.same(" + python_rows(paths) + ')';
}

std::string python_for_diff(std::span<const std::string> paths, const diff_request& request) {
  const auto column = [](const column_wish& wish) {
    return wish.index ? std::to_string(*wish.index) : python_string(*wish.name);
  };
  std::string line = "hashbound.diff(" + python_rows(paths) +
                     ", key=" + one_or_list(or_first_column(request.keys), column);
  if (!request.ignored.empty()) line += ", ignore=" + one_or_list(request.ignored, column);
  if (!request.tolerance) return line + ')';
  request.tolerance->append_to(line += ", tolerance=\"");
  return line + "\")";
}

std::string python_for_digest(std::span<const std::string> inputs, const seed& source) {
  const std::string digits = seed_text(source);
  return "hashbound.digest(" + python_rows(inputs) +
         (digits.size() == 64 ? ", seed=0x" : ", seed=") + digits + ')';
}

}  // namespace hashbound::detail
