// The last byte chooses the format. Whatever is read must be finite, of one width, and the same
// however the bytes arrive.

#include <cmath>
#include <optional>

#include "support/exercise.hpp"
#include "support/reading.hpp"
#include "vector_files/vector_reader.hpp"

namespace hashbound::test {
namespace {

std::optional<std::vector<double>> numbers_in(std::string_view bytes,
                                              const detail::vector_options& options,
                                              std::size_t step) {
  std::vector<double> numbers;
  std::optional<std::size_t> width;
  const auto take = [&](const auto& rows) {
    insist(width.value_or(rows.columns()) == rows.columns(), "all rows have one width");
    width = rows.columns();
    for (std::size_t at = 0; at < rows.rows() * rows.columns(); ++at) {
      numbers.push_back(rows(at / rows.columns(), at % rows.columns()));
      insist(std::isfinite(numbers.back()), "every number is finite");
    }
  };
  try {
    detail::read_vectors(
        std::make_unique<dribbling_source>(bytes, step), "-", options,
        [&take](const detail::vector_chunk& chunk) { detail::visit_matrix(chunk.points, take); });
  } catch (const format_error&) {
    return std::nullopt;
  }
  insist(width.has_value(), "there is a chunk");
  return numbers;
}

}  // namespace
}  // namespace hashbound::test

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  using namespace hashbound;
  if (size == 0) return 0;
  detail::vector_options options;
  options.format =
      static_cast<detail::vector_format>(static_cast<unsigned char>(data[size - 1]) % 6);
  const auto whole = test::numbers_in({data, size - 1}, options, size);
  const auto in_pieces = test::numbers_in({data, size - 1}, options, 1 + size % 7);
  test::insist(!whole || !in_pieces || whole == in_pieces, "the pieces do not matter");
  return 0;
}
