#include "vector_files/npy.hpp"

#include <algorithm>
#include <charconv>

#include <hashbound/core/detail/bits.hpp>

#include "core/text.hpp"

namespace hashbound::detail {
namespace {

[[noreturn]] void refuse_npy_header(std::string_view header) {
  throw source_error{"the .npy header is damaged: " + in_quotes(header)};
}

/// What follows a key in a Python dictionary that has lost its spaces and has only single quotes.
std::string_view entry_of(std::string_view header, const std::string& key) {
  const std::size_t at = header.find('\'' + key + "':");
  if (at == std::string_view::npos) refuse_npy_header(header);
  return header.substr(at + key.size() + 3);
}

element_type npy_type_of(std::string_view header) {
  const std::string_view text = entry_of(header, "descr");
  if (text.size() >= 5 && text[0] == '\'' && text[4] == '\'' &&
      std::string_view{"<>|="}.find(text[1]) != std::string_view::npos) {
    const element_type type{text[2] == 'b' ? 'u' : text[2], static_cast<std::size_t>(text[3] - '0'),
                            text[1] == '>'};
    if (type.is_known()) return type;
  }
  throw source_error{"the array has the type " +
                     escaped(text.substr(0, std::min<std::size_t>(text.find(",'fortran"), 60))) +
                     ", which is not supported: convert it with astype('float32')"};
}

std::vector<std::uint64_t> npy_extents_of(std::string_view header) {
  std::string_view text = entry_of(header, "shape");
  const auto take = [&text](char wanted) {
    const bool is_there = text.starts_with(wanted);
    text.remove_prefix(is_there ? 1 : 0);
    return is_there;
  };
  if (!take('(')) refuse_npy_header(header);
  std::vector<std::uint64_t> extents;
  while (!take(')')) {
    const auto [end, status] = std::from_chars(text.begin(), text.end(), extents.emplace_back());
    text = {end, text.end()};
    take('L');  // As Python 2 wrote it.
    if (status != std::errc{} || !(take(',') || text.starts_with(')'))) refuse_npy_header(header);
  }
  return extents;
}

}  // namespace

array_shape read_npy_header(binary_input& input) {
  const std::string start = input.header_bytes(npy_magic.size() + 2);
  if (!start.starts_with(npy_magic)) throw source_error{"this is no .npy file"};
  const int major = static_cast<unsigned char>(start[npy_magic.size()]);
  if (major < 1 || major > 3)
    throw source_error{"version " + std::to_string(major) + " of .npy is unknown"};
  const std::string size = input.header_bytes(major == 1 ? 2 : 4) + std::string(2, '\0');
  std::string header = input.header_bytes(load<std::uint32_t>(size.data()));
  std::erase_if(header, [](char byte) { return byte == ' ' || byte == '\n' || byte == '\t'; });
  std::ranges::replace(header, '"', '\'');
  const element_type type = npy_type_of(header);
  const std::string_view order = entry_of(header, "fortran_order");
  if (!order.starts_with("True") && !order.starts_with("False")) refuse_npy_header(header);
  std::vector<std::uint64_t> extents = npy_extents_of(header);
  if (extents.empty()) throw source_error{"the array is a single number, with no rows"};
  if (extents.size() == 1) extents.insert(extents.begin(), 1);
  if (extents.size() > 2 && order.starts_with("True")) {
    throw source_error{
        "the array has over two axes and Fortran order: save it after reshape(len(a), -1)"};
  }
  return {type, extents, order.starts_with("True")};
}

std::string npy_header(std::size_t element_size, std::uint64_t rows, std::size_t columns) {
  constexpr std::size_t size = 128;
  std::string header = std::string{npy_magic} + std::string{1, 0, size - 10, 0} + "{'descr': '<f" +
                       std::to_string(element_size) + "', 'fortran_order': False, 'shape': (" +
                       std::to_string(rows) + ", " + std::to_string(columns) + "), }";
  header.resize(size - 1, ' ');
  return header + '\n';
}

}  // namespace hashbound::detail
