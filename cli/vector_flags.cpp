#include "vector_flags.hpp"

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
  add_dialect_flags(line, options.text);
}

}  // namespace hashbound::cli
