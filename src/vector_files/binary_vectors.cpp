#include "vector_files/binary_vectors.hpp"

#include <algorithm>
#include <filesystem>

#include <hashbound/core/detail/bits.hpp>

#include "core/file.hpp"
#include "geometry/points.hpp"
#include "vector_files/npy.hpp"

namespace hashbound::detail {
namespace {

[[noreturn]] void refuse_cut_off(const array_shape& shape, std::uint64_t bytes) {
  const std::uint64_t numbers = bytes / shape.type.size;
  const std::uint64_t row = shape.by_columns ? numbers % shape.rows : numbers / shape.columns;
  throw source_error{"the file is cut off in " + row_name(row) +
                     (shape.by_columns ? ", column " + std::to_string(numbers / shape.rows) : "") +
                     ", and its header promises " + std::to_string(shape.rows) + " rows"};
}

[[noreturn]] void refuse_surplus(const array_shape& shape) {
  throw source_error{"more bytes follow the " + std::to_string(shape.rows) +
                     " rows that its header promises: was another array appended?"};
}

/// Passes on the array's bytes, in pieces of whole rows.
void read_pieces(binary_input& input, const array_shape& shape,
                 const std::function<void(std::string&, std::size_t)>& take) {
  const std::uint64_t start = input.offset();
  std::string bytes;
  std::uint64_t left = shape.rows;
  do {
    const std::size_t rows = std::min<std::size_t>(left, chunk_rows(shape.columns));
    bytes.clear();
    if (!input.append(rows * shape.columns * shape.type.size, bytes))
      refuse_cut_off(shape, input.offset() - start);
    take(bytes, rows);
    left -= rows;
  } while (left != 0);
  if (!input.at_end()) refuse_surplus(shape);
}

/// A file that has the array's bytes, and where they start.
std::pair<file, std::uint64_t> seekable_array(binary_input& input, const array_shape& shape,
                                              const std::string& path) {
  if (std::error_code ignored; path != "-" && std::filesystem::is_regular_file(path, ignored)) {
    file plain = file::open_for_reading(path);
    if (std::string magic = std::string(npy_magic.size(), ' ');
        plain.read_some(magic) != 0 && magic == npy_magic) {
      const std::uint64_t held = std::filesystem::file_size(path) - input.offset();
      const std::uint64_t wanted = shape.rows * shape.columns * shape.type.size;
      if (held < wanted) refuse_cut_off(shape, held);
      if (held > wanted) refuse_surplus(shape);
      return {std::move(plain), input.offset()};
    }
  }
  file copy = file::create_temporary("a temporary copy");
  std::uint64_t size = 0;
  read_pieces(input, shape, [&](const std::string& bytes, std::size_t /*rows*/) {
    copy.write_at(std::exchange(size, size + bytes.size()), bytes);
  });
  return {std::move(copy), 0};
}

}  // namespace

std::optional<element_type> idx_type_of(std::string_view start) {
  if (start.size() < 4 || start[0] != 0 || start[1] != 0 || start[3] == 0) return std::nullopt;
  switch (start[2]) {
    case 0x08:
      return element_type{'u', 1, true};
    case 0x09:
      return element_type{'i', 1, true};
    case 0x0b:
      return element_type{'i', 2, true};
    case 0x0c:
      return element_type{'i', 4, true};
    case 0x0d:
      return element_type{'f', 4, true};
    case 0x0e:
      return element_type{'f', 8, true};
    default:
      return std::nullopt;
  }
}

array_shape read_idx_header(binary_input& input) {
  const std::string start = input.header_bytes(4);
  const std::optional<element_type> type = idx_type_of(start);
  if (!type) throw source_error{"this is no IDX file"};
  std::vector<std::uint64_t> extents(static_cast<unsigned char>(start[3]));
  for (std::uint64_t& extent : extents)
    extent = __builtin_bswap32(load<std::uint32_t>(input.header_bytes(4).data()));
  return {*type, extents, false};
}

void read_array(binary_input& input, const array_shape& shape, const std::string& path,
                const vector_sink& sink) {
  element_decoder decoder{shape.type};
  const auto pass_on = [&](std::string& bytes, std::size_t rows) {
    sink({decoder.decode(bytes, rows, shape.columns, shape.by_columns), shape.rows,
          shape.type.kind == 'f' && shape.type.size == 2});
  };
  if (!shape.by_columns) return read_pieces(input, shape, pass_on);
  const auto [whole, start] = seekable_array(input, shape, path);
  std::string bytes;
  for (std::uint64_t top = 0; top < shape.rows; top += chunk_rows(shape.columns)) {
    const std::size_t rows = std::min<std::size_t>(shape.rows - top, chunk_rows(shape.columns));
    const std::size_t piece = rows * shape.type.size;
    bytes.resize(piece * shape.columns);
    for (std::size_t column = 0; column < shape.columns; ++column) {
      whole.read_at(start + (column * shape.rows + top) * shape.type.size,
                    {&bytes[column * piece], piece});
    }
    pass_on(bytes, rows);
  }
}

void read_vecs(binary_input& input, element_type type, const vector_sink& sink) {
  element_decoder decoder{type};
  std::string bytes;
  std::size_t columns = 0;
  std::size_t held = 0;
  const auto flush = [&] {
    sink({decoder.decode(bytes, std::exchange(held, 0), columns, false), std::nullopt});
    bytes.clear();
  };
  for (std::size_t row = 0; !input.at_end(); ++row) {
    const auto read = [&input, row](std::size_t count, std::string& target) {
      if (!input.append(count, target))
        throw source_error{"the file is cut off in " + row_name(row)};
    };
    std::string prefix;
    read(4, prefix);
    const std::size_t length = load<std::uint32_t>(prefix.data());
    if (row == 0) columns = length;
    if (length != columns || length == 0 || length > most_vector_columns) {
      throw source_error{row_name(row) + " has " + std::to_string(length) + " numbers, " +
                         (row == 0 ? "so this is no fvecs or bvecs file"
                                   : "and the first has " + std::to_string(columns))};
    }
    read(columns * type.size, bytes);
    if (++held == chunk_rows(columns)) flush();
  }
  flush();
}

}  // namespace hashbound::detail
