#include <array>

#include <hashbound/dictionary/dictionary.hpp>

#include "commands.hpp"
#include "console.hpp"
#include "flags.hpp"
#include "text_tables/line_reader.hpp"

namespace hashbound::cli {
namespace {

class line_filter {
 public:
  line_filter(const dictionary& keys, bool invert, bool with_values)
      : keys_(keys), invert_(invert), with_values_(with_values) {}

  exit_status run(detail::input& text) {
    detail::line_reader reader{text};
    std::array<std::string_view, batch_size> batch;
    while (reader.wait()) {
      for (auto lines = reader.take(batch); !lines.empty(); lines = reader.take(batch)) {
        print_matches(lines);
      }
      output_.flush();  // Whoever writes the input may be waiting for the answers.
    }
    return status_;
  }

 private:
  static constexpr std::size_t batch_size = 1024;

  void print_matches(std::span<const std::string_view> lines) {
    keys_.find_many(lines, std::span{values_}.first(lines.size()));
    for (std::size_t at = 0; at < lines.size(); ++at) {
      if (values_[at].has_value() == invert_) continue;
      status_ = found;
      output_.write(lines[at]);
      if (with_values_) {
        output_.write("\t");
        output_.write(values_[at].value_or(""));
      }
      output_.write("\n");
    }
  }

  dictionary keys_;
  bool invert_;
  bool with_values_;
  exit_status status_ = absent;
  std::array<std::optional<std::string_view>, batch_size> values_;
  buffered_output output_;
};

}  // namespace

exit_status filter(command_line& line) {
  std::string path;
  std::string input_path = "-";
  std::string encoding;
  bool invert = false;
  bool with_values = false;
  line.required("FILE", path, "A dictionary");
  line.optional("INPUT", input_path,
                "Lines of text, also as .gz or .zst (default: standard input)");
  line.flag("--invert", invert, "Print the lines that are not keys");
  line.flag("--values", with_values, "Append a tab and the value");
  add_encoding_flag(line, encoding);
  if (!line.parse(R"(  hashbound filter blocked.hbd domains.txt
  tr -s ' ' '\n' < essay.txt | hashbound filter words.hbd --invert
  hashbound filter oui.hbd prefixes.txt --values)")) {
    return found;
  }
  if (invert && with_values) {
    throw std::invalid_argument{"--invert prints lines that have no value: leave out --values"};
  }
  line_filter work{dictionary::open(path), invert, with_values};
  refuse_input_as_output(input_path);
  detail::input text{detail::open_source(input_path), input_path, encoding};
  return work.run(text);
}

}  // namespace hashbound::cli
