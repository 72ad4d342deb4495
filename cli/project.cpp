#include <cmath>
#include <sstream>
#include <stdexcept>

#include "commands.hpp"
#include "console.hpp"
#include "flags.hpp"
#include "input/signatures.hpp"
#include "jobs/project_file.hpp"
#include "progress_bar.hpp"
#include "vector_flags.hpp"

namespace hashbound::cli {
namespace {

void add_projection_flags(command_line& line, detail::projection_request& request) {
  line.option("--dim", "K", "The number of dimensions to keep",
              [&request](const std::string& text) { request.dimension = parse_count(text); });
  line.option("--eps", "E", "Or as many as keep all squared distances within 1 +- E",
              [&request](const std::string& text) { request.eps = parse_fraction(text); });
  line.option("--delta", "D", "The risk that they do not (default: 0.01)",
              [&request](const std::string& text) { request.delta = parse_fraction(text); });
  line.option("--method", "M", "orthogonal (default), gaussian, sign or hadamard",
              [&request](const std::string& text) {
                request.options.method = parse_choice<projection_method>(
                    text, {{"orthogonal", projection_method::orthogonal},
                           {"gaussian", projection_method::gaussian},
                           {"sign", projection_method::sign},
                           {"hadamard", projection_method::hadamard}});
              });
  add_seed_flag(line, request.options.seed, "Make the same projection every time");
  add_threads_flag(line, request.options.threads);
}

std::string summary_line(const detail::projection_summary& done, double delta) {
  std::ostringstream text;
  text << count_of(done.rows, "row") << ", from " << done.projection.input_dimension() << " to "
       << count_of(done.projection.output_dimension(), "dimension");
  if (const double eps = done.projection.eps(done.rows, delta); eps < 1) {
    text << "; squared distances are within 1 +- " << std::ceil(eps * 1e4) / 1e4
         << " before rounding (error bound " << delta << ")\n";
  } else {
    text << "; too few for a bound on every distance\n";
  }
  return text.str();
}

}  // namespace

exit_status project(command_line& line) {
  std::string input;
  std::string output;
  detail::projection_request request;
  detail::vector_options reading;
  line.required("IN", input, "Vectors: .npy, .fvecs, .bvecs, IDX or CSV, also as .gz or .zst");
  line.required("-o,--output", output, "A .npy file; it appears whole or not at all");
  add_projection_flags(line, request);
  add_force_flag(line, request.force);
  add_vector_flags(line, reading);
  if (!line.parse(R"(  hashbound project embeddings.npy --eps 0.5 -o small.npy
  hashbound project base.fvecs --dim 128 --method hadamard --seed 7 -o base.npy
  hashbound project queries.csv --dim 128 --method hadamard --seed 7 -o queries.npy)")) {
    return found;
  }
  if (request.dimension.has_value() == request.eps.has_value())
    throw std::invalid_argument{"pass one of --dim and --eps"};
  const std::string extension = detail::extension_of(output);
  for (const char* other : {".csv", ".tsv", ".txt", ".fvecs", ".bvecs", ".npz", ".gz", ".zst"}) {
    if (output == "-" || extension == other)
      throw std::invalid_argument{"the output is a plain .npy file: give -o such a name"};
  }

  progress_bar bar;
  reading.text.note = [&bar](const std::string& message) { bar.warn(message); };
  const auto done = detail::project_file(input, output, reading, request, bar.reporter());
  bar.clear();
  print(summary_line(done, request.delta));
  return found;
}

}  // namespace hashbound::cli
