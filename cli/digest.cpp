#include <optional>
#include <stdexcept>

#include "commands.hpp"
#include "console.hpp"
#include "flags.hpp"
#include "jobs/digest_files.hpp"
#include "jobs/parquet_advice.hpp"
#include "progress_bar.hpp"

namespace hashbound::cli {

exit_status digest(command_line& line) {
  std::vector<std::string> inputs;
  std::optional<seed> source;
  std::optional<multiset_fingerprint> expected;
  detail::read_options reading;
  line.required("INPUT", inputs, "Lists or tables, also as .gz or .zst; - is standard input");
  line.option("--seed", "N", "A random number, or 64 hex digits; the same for all sides",
              [&source](const std::string& text) { source = parse_seed(text); });
  line.option(
      "--check", "DIGEST", "Compare with this digest, under its seed, and print the verdict",
      [&expected](const std::string& text) { expected = multiset_fingerprint::from_digest(text); });
  add_reading_flags(line, reading);
  if (!line.parse(R"x(  hashbound digest orders.csv --seed 8217
  seed=$(od -An -N32 -tx1 /dev/urandom | tr -d ' \n')
  hashbound digest part-*.csv.gz --seed $seed
  hashbound digest orders.csv --check "$(ssh backup hashbound digest orders.tsv --seed $seed)")x")) {
    return found;
  }
  if (!source && !expected) {
    throw std::invalid_argument{
        "--seed is required: digests compare only if all sides use the same"};
  }
  // Refuses another seed before the work starts.
  if (source && expected) (void)multiset_fingerprint{*source}.same(*expected);

  progress_bar bar;
  reading.note = [&bar](const std::string& message) { bar.warn(message); };
  if (!source) source = expected->seed();
  multiset_fingerprint rows{*source};
  detail::with_parquet_advice(
      inputs, [&] { return detail::python_for_digest(inputs, *source); },
      [&] { rows = detail::digest_files(inputs, reading, *source, bar.reporter()); });
  bar.clear();
  if (!expected) {
    print(rows.digest() + '\n');
    return found;
  }
  const verdict alike = rows.same(*expected);
  const std::string there = " here and " + std::to_string(expected->size()) + " in the digest";
  print(verdict_line(alike, count_of(rows.size(), "row") + (alike ? "" : there)));
  return alike ? found : absent;
}

}  // namespace hashbound::cli
