#include "vector_flags.hpp"

#include <stdexcept>

#include "flags.hpp"

namespace hashbound::cli {

void add_vector_flags(command_line& line, detail::vector_options& options) {
  using enum detail::vector_format;
  line.option("--format", "F", "npy, fvecs, bvecs, idx, csv or tsv (default: by content and name)",
              [&options](const std::string& name) {
                options.format = parse_choice<detail::vector_format>(name, {{"npy", npy},
                                                                            {"fvecs", fvecs},
                                                                            {"bvecs", bvecs},
                                                                            {"idx", idx},
                                                                            {"csv", text},
                                                                            {"tsv", text}});
                options.text.format =
                    name == "tsv" ? detail::text_format::tsv : detail::text_format::csv;
              });
  line.option("--columns", "A,B", "The coordinates: names, numbers from 1, or ranges such as 2-9",
              [&options](const std::string& list) {
                if (list.empty()) throw std::invalid_argument{"names or numbers of columns"};
                options.columns.list = list;
              });
  add_dialect_flags(line, options.text);
}

}  // namespace hashbound::cli
