#include "text_tables/record_reader.hpp"

#include "text_tables/cdb_text.hpp"
#include "text_tables/comments.hpp"
#include "text_tables/format_choice.hpp"
#include "text_tables/json_records.hpp"
#include "text_tables/list_reader.hpp"
#include "text_tables/table_reader.hpp"

namespace hashbound::detail {
namespace {

void doubt_keys(const input& text, const list_guess& guess, const read_options& options) {
  using enum list_guess::kind;
  if (guess.seen == json_document) {
    text.fail(1,
              "this is JSON, which is read only with one object on each line, as jq -c '.[]' "
              "writes an array: then pass --format jsonl and --key with a member's name, or pass "
              "--format lines to take each line as a key");
  }
  std::string doubt = "they look like rows of a table (" + guess.flags + " splits them";
  if (guess.seen == hosts) {
    doubt = "this looks like a hosts file (" + guess.flags + " --key " +
            std::to_string(options.first_number + 1) + " --value " +
            std::to_string(options.first_number) +
            " maps the first name of each line to its address";
  }
  if (guess.seen == json_lines)
    doubt =
        "this looks like JSON Lines (--format jsonl and --key with a member's name read its "
        "objects";
  if (guess.seen == markup) doubt = "this looks like HTML or XML (a download may have failed";
  options.note(text.place(1) + ": each whole line is taken as a key, though " + doubt +
               ", --format lines confirms this)");
}

void read_keys(input& text, const std::string& path, const read_options& options,
               const record_sink& sink) {
  comment_watch comments;
  const auto add = [&](std::span<const std::string_view> lines, std::uint64_t number) {
    for (const std::string_view line : lines) {
      if (!line.empty()) {
        comments.see(line, number);
        comments.see_end_of(line, number);
        sink(line, {}, number);
      }
      ++number;
    }
  };
  read_list(text, path, options,
            {add, [&](const list_guess& guess) { doubt_keys(text, guess, options); }});
  comments.review(text, options);
}

}  // namespace

std::uint64_t record_reader::read(std::unique_ptr<byte_source> source, const std::string& path,
                                  const record_sink& sink) {
  const text_format format = format_of(path, options_);
  input text = open_text(std::move(source), path, format, options_);
  if (format == text_format::cdb) {
    read_cdb_text(text, sink);
  } else if (format == text_format::lines) {
    read_keys(text, path, options_, sink);
  } else if (format == text_format::jsonl) {
    read_json_records(text, options_, sink);
  } else {
    read_table(text, format, options_, chooser_, sink);
  }
  return text.line();
}

}  // namespace hashbound::detail
