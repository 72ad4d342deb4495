#include "vector_flags.hpp"

#include <stdexcept>

#include "flags.hpp"

namespace hashbound::cli {

neighbour_options index_wishes::options() const {
  const neighbour_options usual;
  return {metric.value_or(usual.metric), delta.value_or(usual.delta), seed.value_or(usual.seed),
          threads};
}

void add_index_flags(command_line& line, index_wishes& wishes) {
  line.option("--delta", "D", "The risk that a query's answer is not exact (default: 0.01)",
              [&wishes](const std::string& text) { wishes.delta = parse_fraction(text); });
  line.option("--metric", "M", "l2 (default), cosine for 1 - cos, or dot for minus the product",
              [&wishes](const std::string& text) {
                wishes.metric = parse_choice<metric>(
                    text, {{"l2", metric::l2}, {"cosine", metric::cosine}, {"dot", metric::dot}});
              });
  line.option("--seed", "N", "Take the same risks every time (default: a random seed)",
              [&wishes](const std::string& text) { wishes.seed = parse_seed(text); });
  add_threads_flag(line, wishes.threads);
}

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
