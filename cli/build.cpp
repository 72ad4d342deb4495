#include <optional>
#include <stdexcept>

#include "commands.hpp"
#include "console.hpp"
#include "core/text.hpp"
#include "flags.hpp"
#include "jobs/build_from_files.hpp"
#include "jobs/build_table.hpp"
#include "jobs/parquet_advice.hpp"
#include "progress_bar.hpp"

namespace hashbound::cli {
namespace {

/// Both a name and a type, as in timestamp[us, tz=UTC], may hold an equals sign.
std::pair<detail::column_wish, detail::column_type> parse_typed_column(const std::string& text) {
  std::string cause = "it takes COL=TYPE, such as price=float64";
  for (auto sign = text.rfind('='); sign != std::string::npos && sign != 0;
       sign = text.rfind('=', sign - 1)) {
    try {
      return {detail::column_wish::from_text(text.substr(0, sign)),
              detail::column_type::named(text.substr(sign + 1))};
    } catch (const std::invalid_argument& fault) {
      cause = fault.what();
    }
  }
  throw std::invalid_argument{"--type " + detail::in_quotes(text) + ": " + cause};
}

struct storage_flags {
  bool compress = false;
  bool drop_keys = false;
  std::optional<double> delta;
};

void add_storage_flags(command_line& line, storage_flags& storage) {
  line.flag("--compress", storage.compress, "With --table: make text and repeated values smaller");
  line.flag("--drop-keys", storage.drop_keys, "With --table: keep only a fingerprint of each key");
  line.option("--delta", "D", "With --drop-keys: the risk that an absent key is taken for present",
              [&storage](const std::string& text) { storage.delta = parse_fraction(text); });
}

void add_table_flags(command_line& line, detail::table_plan& plan,
                     std::vector<std::string>& types) {
  line.option("--columns", "A,B", "With --table: the columns to keep (default: all but the key)",
              [&plan](const std::string& text) {
                plan.columns.emplace();
                for (const std::string& name : parse_names(text))
                  plan.columns->push_back(detail::column_wish::from_text(name));
              });
  line.repeated("--type", "COL=TYPE",
                "With --table: such as int64, float64, bool or date32 (default: text)",
                [&types](const std::string& text) { types.push_back(text); });
  line.flag("--positions", plan.positions, "With --table: also keep the number of each row");
}

void refuse_table_flags(const detail::table_plan& plan, const dictionary_options& options,
                        const storage_flags& storage) {
  for (const auto& [given, flag] :
       {std::pair{options.duplicates == duplicate_policy::all, "--duplicates all"},
        {!plan.types.empty(), "--type"},
        {plan.columns.has_value(), "--columns"},
        {plan.positions, "--positions"},
        {storage.compress, "--compress"},
        {storage.drop_keys, "--drop-keys"},
        {storage.delta.has_value(), "--delta"},
        {plan.keys.size() > 1, "a second --key"}}) {
    if (given)
      throw std::invalid_argument{std::string{flag} +
                                  " is for a table, and this builds a dictionary: pass --table"};
  }
}

}  // namespace

exit_status build(command_line& line) {
  std::vector<std::string> inputs;
  std::string output;
  detail::read_options reading;
  detail::build_options building;
  bool is_table = false;
  detail::table_plan plan;
  std::vector<std::string> types;
  storage_flags storage;
  line.required("INPUT", inputs, "Lists or tables, also as .gz or .zst; - is standard input");
  line.required("-o,--output", output, "The dictionary or table; it appears whole or not at all");
  line.repeated("--key", "COL", "A column of the key, by name or from 1 (default: the first)",
                [&plan](const std::string& text) {
                  plan.keys.push_back(detail::column_wish::from_text(text));
                });
  add_value_flag(line, reading);
  line.flag("--table", is_table, "Build a table, whose columns have names and types");
  add_table_flags(line, plan, types);
  add_storage_flags(line, storage);
  add_building_flags(line, building.dictionary,
                     "For a repeated key: error (default), or keep first, last or all");
  add_seed_flag(line, building.dictionary.seed, "Make the same file every time");
  line.option(
      "--min-keys", "N", "Fail, and keep the old file, if there are fewer than N keys",
      [&building](const std::string& text) { building.terms.min_keys = parse_number(text); });
  add_force_flag(line, building.force);
  add_reading_flags(line, reading);
  if (!line.parse(R"(  hashbound build words.txt -o words.hbd
  hashbound build oui.csv --key Assignment --value "Organization Name" --duplicates last -o oui.hbd
  hashbound build part-*.tsv.gz --no-header --memory 512M -o all.hbd
  hashbound build hosts --format csv --delimiter whitespace --comment '#' --no-header --short-rows \
      --key 2 --value 1 --duplicates first --min-keys 1000 -o blocked.hbd
  hashbound build items.csv --table --type id=int64 --type price=float64 -o items.hbt
  hashbound build events.jsonl --table --key user --key day --duplicates all -o events.hbt
  hashbound build urls.txt --table --drop-keys --delta 1e-6 -o blocked.hbt
  cdb -d old.cdb | hashbound build - --format cdb -o new.hbd)")) {
    return found;
  }
  if (output == "-") throw std::invalid_argument{"-o needs a file: a dictionary cannot be piped"};
  for (const std::string& text : types) plan.types.push_back(parse_typed_column(text));
  if (is_table && reading.value)
    throw std::invalid_argument{"--value is for a dictionary: with --table, pass --columns"};
  if (!is_table) refuse_table_flags(plan, building.dictionary, storage);
  building.storage = detail::table_storage::of(storage.compress, storage.drop_keys, storage.delta,
                                               "--drop-keys", "--delta");
  if (!is_table && !plan.keys.empty()) reading.key = plan.keys[0];

  progress_bar bar;
  reading.note = [&bar](const std::string& message) { bar.warn(message); };
  if (is_table) {
    detail::with_parquet_advice(
        inputs, [&] { return detail::python_for_build_table(inputs, output, plan, building); },
        [&] {
          detail::build_table_from_files(inputs, output, reading, plan, building, bar.reporter());
        });
  } else {
    detail::with_parquet_advice(
        inputs, [&] { return detail::python_for_build(inputs, output, reading, building); },
        [&] { detail::build_from_files(inputs, output, reading, building, bar.reporter()); });
  }
  return found;
}

}  // namespace hashbound::cli
