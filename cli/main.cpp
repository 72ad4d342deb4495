#include <algorithm>
#include <array>
#include <cstdlib>
#include <exception>
#include <new>
#include <stdexcept>

#include "commands.hpp"
#include "console.hpp"
#include "core/output_file.hpp"
#include "core/text.hpp"
#include "geometry/projection_cost.hpp"
#include "input/linked_zstd.hpp"
#include "platform/process.hpp"

namespace hashbound::cli {
namespace {

constexpr std::array commands{
    command{"build", "Build a dictionary or a typed table from lists of keys, CSV or JSON Lines",
            build, "a build takes less with a lower --memory"},
    command{"update", "Add, replace and delete keys of a dictionary or a table", update,
            "an update takes less with a lower --memory"},
    command{"get", "Print the values or the rows of keys", get},
    command{"filter", "Print the lines of a text that are keys, in their order", filter},
    command{"join", "Append the columns of a table to the rows that have its keys", join},
    command{"dump", "Print all keys and values, as text that builds the dictionary again", dump},
    command{"info", "Print the numbers of keys and bytes, the format version and a table's schema",
            info},
    command{"verify", "Check every byte and every key of a dictionary, a table or an index",
            verify},
    command{"same", "Tell whether two lists or tables have the same rows, in any order", same},
    command{"diff", "List the rows and cells that differ between two tables, by key", diff,
            "a diff takes less with a lower --memory"},
    command{"digest", "Print one order-free digest of the rows of lists or tables", digest},
    command{"project", "Project vectors to fewer dimensions, keeping their distances", project,
            "project holds its matrix and some thousand rows: a lower --dim takes less"},
    command{
        "index", "Save vectors with an index of their neighbours, for near to search", index,
        "index holds the codes, of up to a byte for each coordinate: split the file, or shorten "
        "the vectors with hashbound project"},
    command{
        "near", "List the nearest points of each query, with a bound on the risk", near,
        "near holds both files, an index and the answers: let hashbound index save the points, "
        "split a file, ask for fewer neighbours, or shorten the vectors with hashbound project"},
    command{"completions", "Print the completions of bash, zsh or fish for this tool",
            completions}};

std::string overview() {
  std::string text =
      "Perfectly hashed dictionaries, comparison of huge tables, and nearest neighbours\n"
      "Usage: hashbound COMMAND [ARGUMENTS], hashbound COMMAND --help, hashbound --version\n\n"
      "Commands:\n";
  for (const command& next : commands) {
    text.append("  ").append(next.name).append(13 - next.name.size(), ' ');
    text.append(next.summary).append("\n");
  }
  return text + R"(
Examples:
  hashbound build words.txt -o words.hbd
  hashbound filter words.hbd candidates.txt
  hashbound build prices.csv --key sku --value price -o prices.hbd
  hashbound get prices.hbd A-1007
  hashbound build items.csv --table --type id=int64 -o items.hbt
  hashbound join items.hbt orders.csv --on item_id
  hashbound same monday.csv tuesday.csv.gz
  hashbound diff monday.csv tuesday.csv.gz --key id
  hashbound near train.npy test.npy -k 10

The exit status is 0 for found, same or done, 1 for absent or different, 2 on an error.
)";
}

void report_no_memory(std::string_view advice) noexcept {
  print_to_stderr(advice.empty() ? "hashbound: out of memory" : "hashbound: out of memory; ");
  print_to_stderr(advice);
  print_to_stderr("\n");
}

exit_status run(std::vector<std::string> arguments) {
  if (arguments.empty()) {
    print_to_stderr(overview());
    return trouble;
  }
  if (arguments[0] == "help" && arguments.size() > 1) arguments = {arguments[1], "--help"};
  const std::string name = arguments[0];
  if (name == "--help" || name == "-h" || name == "help" || name == "--version") {
    print(name == "--version" ? "hashbound " HASHBOUND_VERSION "\n" : overview());
    return found;
  }
  const auto* chosen = std::ranges::find(commands, name, &command::name);
  if (chosen == commands.end()) {
    throw std::invalid_argument{detail::in_quotes(name) + " is no command (see hashbound --help)"};
  }
  command_line line{name, std::string{chosen->summary}, {arguments.begin() + 1, arguments.end()}};
  try {
    return chosen->run(line);
  } catch (const detail::memory_refusal& refusal) {
    report_no_memory(refusal.what());
  } catch (const std::bad_alloc&) {
    report_no_memory(chosen->memory_advice);
  }
  return trouble;
}

void report_lost_page() {
  print_to_stderr("hashbound: a mapped file was cut short or became unreadable while in use\n");
  std::_Exit(trouble);
}

void prepare_process() {
  detail::use_linked_zstd();
  detail::platform::occupy_closed_streams();
  detail::platform::survive_oversized_writes();
  detail::platform::on_lost_page(report_lost_page);
  detail::platform::before_stopping(detail::output_file::remove_hidden_name);
}

}  // namespace

std::span<const command> all_commands() noexcept { return commands; }

}  // namespace hashbound::cli

int main(int argc, char** argv) {
  namespace cli = hashbound::cli;
  cli::prepare_process();
  try {
    return cli::run({argv + 1, argv + argc});
  } catch (const std::bad_alloc&) {
    cli::report_no_memory({});
  } catch (const std::exception& failure) {
    cli::tell(failure.what());
  }
  return cli::trouble;
}
