// The command-line tool, timed as whole processes.

#include <filesystem>
#include <fstream>
#include <string>

#include "data.hpp"
#include "process.hpp"
#include "scoreboard.hpp"
#include "suites.hpp"

namespace bench {
namespace {

std::string tool(const std::string& arguments) { return "'" HASHBOUND_TOOL "' " + arguments; }

/// `output` is removed first, so that no command pays for an earlier one's file.
void time_command(scoreboard& board, const std::string& subject, std::size_t records,
                  const std::string& command, const std::string& output) {
  std::filesystem::remove(output);
  sync();
  board.time(subject, "ns a record", records,
             [&] { run_command("env time -f %M -o peak.txt " + command); });
  board.record(subject, "peak MiB", std::stod(read_file("peak.txt")) / 1024);
}

template <class Line>
void write_lines(const std::string& path, std::size_t count, const Line& line) {
  std::ofstream file{path};
  for (std::size_t at = 0; at < count; ++at) file << line(at) << '\n';
  require(file.flush().good(), "writing " + path);
}

}  // namespace

void filter_suite() {
  const strings words = polish_words();
  const auto order = shuffled_order(words.size());
  write_lines("shuffled.txt", words.size(), [&](std::size_t at) { return words[order[at]]; });
  const std::string list = polish_path;
  scoreboard board{"Filtering the shuffled Polish words into a file"};
  const auto time = [&](const std::string& subject, const std::string& command) {
    time_command(board, subject, words.size(), command + " > kept.txt", "kept.txt");
    run_command("cmp kept.txt shuffled.txt");
  };
  const std::string build = tool("build " + list + " --threads 1 -o words.hbd");
  const std::string filter = tool("filter words.hbd shuffled.txt");
  const std::string both = "sh -c \"" + build + " && " + filter + '"';
  // grep cannot keep its table, so each of its runs includes building one.
  const std::string grep = "env LC_ALL=C grep -Fxf " + list + " shuffled.txt";
  for (int round = 0; round < rounds; ++round) {
    std::filesystem::remove("words.hbd");
    time("hashbound build and filter", both);
    time("hashbound filter, already built", filter);
    time("grep -Fxf", grep);
  }
  board.print();
  for (const char* ours : {"hashbound build and filter", "hashbound filter, already built"}) {
    board.print_ratio({"grep -Fxf", "ns a record"}, {ours, "ns a record"});
  }
}

void same_suite() {
  const strings words = polish_words();
  const auto shuffle = [&words](const std::string& path, std::size_t copies, bool backwards) {
    const auto order = shuffled_order(copies * words.size());
    write_lines(path, order.size(), [&](std::size_t at) {
      return words[order[backwards ? order.size() - 1 - at : at] % words.size()];
    });
  };
  shuffle("a.txt", 1, false);
  shuffle("b.txt", 1, true);
  shuffle("a10.txt", 10, false);
  shuffle("b10.txt", 10, true);
  run_command("sed '$s/$/!/' b.txt > c.txt");
  scoreboard board{"Comparing two shuffled copies of the Polish words"};
  const auto time = [&](const std::string& subject, std::size_t copies,
                        const std::string& command) {
    time_command(board, subject, copies * words.size(), command + " > out.txt", "out.txt");
  };
  const std::string sorts =
      "sh -c 'export LC_ALL=C; test \"$(sort a.txt | sha256sum)\" = \"$(sort b.txt | sha256sum)\"'";
  for (int round = 0; round < rounds; ++round) {
    time("same", 1, tool("same a.txt b.txt"));
    time("sort and sha256sum", 1, sorts);
    time("same, 1 core", 1, "taskset -c 0 " + tool("same a.txt b.txt"));
    time("sort and sha256sum, 1 core", 1, "taskset -c 0 " + sorts);
    time("same, 10 times the rows", 10, tool("same a10.txt b10.txt"));
    time("same, listing one changed row", 1, "sh -c \"! " + tool("same a.txt c.txt") + '"');
  }
  board.print();
  board.print_ratio({"sort and sha256sum", "ns a record"}, {"same", "ns a record"});
  board.print_ratio({"sort and sha256sum, 1 core", "ns a record"}, {"same, 1 core", "ns a record"});
}

void build_tool_suite() {
  const strings words = polish_words();
  const auto row = [&words](std::size_t at, char separator) {
    return std::string{words[at]} + separator + std::to_string(at);
  };
  write_lines("words.csv", words.size(), [&](std::size_t at) { return row(at, ','); });
  write_lines("words.map", words.size(), [&](std::size_t at) { return row(at, ' '); });
  scoreboard board{"Building from two columns: the Polish words and their numbers"};
  for (int round = 0; round < rounds; ++round) {
    time_command(board, "hashbound build, 1 thread", words.size(),
                 tool("build words.csv --no-header --threads 1 -o words.hbd"), "words.hbd");
    time_command(board, "hashbound build", words.size(),
                 tool("build words.csv --no-header -o words.hbd"), "words.hbd");
    // Our build syncs its file and the folder. cdb has no flag for that.
    time_command(board, "cdb -c -m, then sync", words.size(),
                 "sh -c 'cdb -c -m words.cdb words.map && sync words.cdb .'", "words.cdb");
    time_command(board, "cdb -c -m, not synced", words.size(), "cdb -c -m words.cdb words.map",
                 "words.cdb");
  }
  run_command(tool("dump words.hbd --format cdb | LC_ALL=C sort > ours.txt"));
  run_command("cdb -d words.cdb | LC_ALL=C sort | cmp - ours.txt");
  board.print();
  for (const char* peer : {"cdb -c -m, then sync", "cdb -c -m, not synced"}) {
    board.print_ratio({peer, "ns a record"}, {"hashbound build, 1 thread", "ns a record"});
  }
}

void spill_suite() {
  const auto row = [](std::size_t at) {
    return std::to_string(nth_integer(at)) + ',' + std::to_string(1'000'000'000 + at);
  };
  write_lines("7.csv", 10'000'000, row);
  write_lines("8.csv", 100'000'000, row);
  scoreboard board{"Building from CSV rows of 30 bytes, in memory and past it"};
  const auto build = [&board](const std::string& power, const std::string& memory) {
    time_command(board, "10^" + power + " in " + memory, power == "7" ? 10'000'000 : 100'000'000,
                 tool("build " + power + ".csv --no-header --seed 1 --memory " + memory + " -o " +
                      memory + ".hbd"),
                 memory + ".hbd");
  };
  for (int round = 0; round < rounds; ++round) {
    for (const char* power : {"7", "8"}) {
      for (const char* memory : {"8G", "512M", "64M"}) build(power, memory);
      run_command("cmp 8G.hbd 512M.hbd && cmp 8G.hbd 64M.hbd");
    }
  }
  board.print();
  board.print_ratio({"10^8 in 512M", "ns a record"}, {"10^8 in 8G", "ns a record"});
  board.print_ratio({"10^8 in 8G", "ns a record"}, {"10^7 in 8G", "ns a record"});
  board.print_ratio({"10^8 in 8G", "peak MiB"}, {"10^7 in 8G", "peak MiB"});
}

void update_suite() {
  constexpr std::size_t keys = 30'000'000;
  const auto key = [](std::size_t at) { return std::to_string(nth_integer(at)); };
  const auto row = [&key](std::size_t at, std::size_t value) {
    return key(at) + ',' + std::to_string(1'000'000'000 + value);
  };
  // Of 1000 changes, 300 delete a key, 400 replace a value and 300 add a key.
  write_lines("old.csv", keys, [&](std::size_t at) { return row(at, at); });
  write_lines("new.csv", keys,
              [&](std::size_t at) { return row(at + 300, at < 400 ? 0 : at + 300); });
  write_lines("delete.txt", 300, key);
  write_lines("put.csv", 700, [&](std::size_t at) {
    return at < 400 ? row(300 + at, 0) : row(keys + at - 400, keys + at - 400);
  });
  scoreboard board{"1000 changes to 3·10^7 keys, beside a build from CSV rows of 30 bytes"};
  std::vector<std::string> settings;
  for (const auto& [kind, types] : {std::pair<std::string, std::string>{"dictionary", ""},
                                    {"table", " --table --type 1=uint64 --type 2=int32"}}) {
    run_command(tool("build old.csv --no-header -o old.hbd" + types));
    for (const std::string flags : {"--threads 1", "--threads 2", "--memory 64M"}) {
      const std::string& setting = settings.emplace_back((kind + ", ").append(flags));
      const std::string build = ("build new.csv --no-header -o built.hbd " + flags).append(types);
      const std::string update =
          "update old.hbd --put put.csv --no-header --delete delete.txt -o updated.hbd " + flags;
      for (int round = 0; round < rounds; ++round) {
        time_command(board, "build, " + setting, keys, tool(build), "built.hbd");
        time_command(board, "update, " + setting, keys, tool(update) + " > counts", "updated.hbd");
      }
    }
    const auto digest_of = [](const std::string& name) {
      run_command(tool("dump " + name + " | ") + tool("digest - --seed 1 --format lines > digest"));
      return read_file("digest");
    };
    require(digest_of("built.hbd") == digest_of("updated.hbd"), "the same records");
  }
  board.print();
  for (const std::string& setting : settings) {
    board.print_ratio({"build, " + setting, "ns a record"}, {"update, " + setting, "ns a record"});
  }
}

}  // namespace bench
