#include <sstream>
#include <stdexcept>

#include "commands.hpp"
#include "console.hpp"
#include "flags.hpp"
#include "input/signatures.hpp"
#include "jobs/index_vectors.hpp"
#include "progress_bar.hpp"
#include "vector_flags.hpp"

namespace hashbound::cli {

exit_status index(command_line& line) {
  std::string input;
  std::string output;
  index_wishes wishes;
  bool force = false;
  detail::vector_options reading;
  line.required("VECTORS", input, "Points: .npy, .fvecs, .bvecs, IDX or CSV, also as .gz or .zst");
  line.required("-o,--output", output,
                "The index, with the points; it appears whole or not at all");
  add_index_flags(line, wishes);
  add_force_flag(line, force);
  add_vector_flags(line, reading);
  if (!line.parse(R"(  hashbound index embeddings.npy --metric cosine -o embeddings.hbn
  hashbound near embeddings.hbn queries.npy -k 10)")) {
    return found;
  }
  if (output == "-" || detail::compression_by_name(output) != detail::compression::none)
    throw std::invalid_argument{"an index is a plain file that gets mapped: give -o such a name"};

  progress_bar bar;
  reading.text.note = [&bar](const std::string& message) { bar.warn(message); };
  const auto done =
      detail::index_vectors(input, output, reading, wishes.options(), force, bar.reporter());
  bar.clear();
  std::ostringstream text;
  text << count_of(done.rows, "row") << " of " << count_of(done.dimension, "dimension") << ", "
       << count_of(done.file_bytes, "byte") << ", of which queries keep " << done.code_bytes
       << " in memory; error bound " << done.error_bound << '\n';
  print(text.str());
  return found;
}

}  // namespace hashbound::cli
