#include "table/zstd_cells.hpp"

#include <algorithm>
#include <array>
#include <new>
#include <vector>

#include <hashbound/core/detail/bits.hpp>
#include <hashbound/core/error.hpp>
#include <hashbound/dictionary/dictionary_builder.hpp>

namespace hashbound::detail {
namespace {

/// Higher levels save little more, and take several times as long.
constexpr int zstd_level = 9;

/// Starts a frame that states neither its size nor its dictionary, with a window of one block.
constexpr std::string_view bare_frame_header{"\x28\xb5\x2f\xfd\x00\x38", 6};
constexpr std::size_t block_header_bytes = 3;
/// The low bits of the header of a block that is compressed and the last. Its size follows.
constexpr std::uint32_t last_compressed_block = 5;

template <class T>
std::shared_ptr<T> owned_by_zstd(T* made, std::size_t (*release)(T*)) {
  if (made == nullptr) throw std::bad_alloc{};
  return {made, release};
}

/// As RFC 8878 lays it out.
std::size_t frame_header_size(std::string_view frame) {
  const auto flags = load<std::uint8_t>(&frame[4]);
  const bool has_window = (flags & 32) == 0;
  const std::array<std::size_t, 4> id_bytes{0, 1, 2, 4};
  const std::array<std::size_t, 4> size_bytes{has_window ? 0U : 1U, 2, 4, 8};
  return (has_window ? 6 : 5) + id_bytes[flags & 3U] + size_bytes[flags >> 6U];
}

formed_cell without_headers(std::string_view frame) {
  const std::string_view blocks = frame.substr(frame_header_size(frame));
  const bool is_one_block = (load<std::uint8_t>(blocks.data()) & 7U) == last_compressed_block;
  return is_one_block ? formed_cell{cell_form::block, blocks.substr(block_header_bytes)}
                      : formed_cell{cell_form::frame, frame};
}

}  // namespace

std::string train_zstd(std::span<const std::string_view> cells, std::size_t size) {
  std::vector<std::size_t> sizes(cells.size());
  std::ranges::transform(cells, sizes.begin(), &std::string_view::size);
  std::size_t total = 0;
  for (const std::size_t each : sizes) total += each;
  std::string joined;
  joined.reserve(total);
  for (const std::string_view cell : cells) joined += cell;
  std::string dictionary(size, '\0');
  const std::size_t made = zstd().train(dictionary.data(), size, joined.data(), sizes.data(),
                                        static_cast<unsigned>(sizes.size()));
  dictionary.resize(zstd().is_error(made) != 0 ? 0 : made);
  return dictionary;
}

cell_compressor::cell_compressor(std::string_view dictionary)
    : zstd_(&zstd()),
      dictionary_(zstd_->load_for_compressing(dictionary.data(), dictionary.size(), zstd_level),
                  zstd_->free_for_compressing) {
  if (!dictionary_) throw error{"zstd refuses the dictionary of a column, or lacks memory for it"};
}

formed_cell cell_compressor::operator()(std::string_view cell, workspace& room) const {
  const formed_cell raw{cell_form::raw, cell};
  if (cell.size() < 8) return raw;  // zstd does not try.
  if (!room.context_)
    room.context_ = owned_by_zstd(zstd_->make_compressor(), zstd_->free_compressor);
  // Room for the worst case, so that only a lack of memory can make it fail.
  const std::span<char> output = room.output_.take(cell.size() + cell.size() / 256 + 128);
  const std::size_t size = zstd_->compress(room.context_.get(), output.data(), output.size(),
                                           cell.data(), cell.size(), dictionary_.get());
  if (zstd_->is_error(size) != 0) throw std::bad_alloc{};
  const formed_cell made = without_headers({output.data(), size});
  return made.bytes.size() < cell.size() ? made : raw;
}

cell_expander::cell_expander(std::string_view dictionary)
    : zstd_(&zstd()),
      dictionary_(zstd_->load_for_expanding(dictionary.data(), dictionary.size()),
                  zstd_->free_for_expanding) {}

std::optional<std::string_view> cell_expander::operator()(formed_cell cell,
                                                          scratch<char>& room) const {
  if (cell.form == cell_form::raw) return cell.bytes;
  if (!dictionary_) return std::nullopt;
  // Making a context takes longer than expanding a document.
  thread_local const auto context = owned_by_zstd(zstd_->make_expander(), zstd_->free_expander);
  std::string_view frame = cell.bytes;
  std::span<char> output;
  if (cell.form == cell_form::block) {
    if (cell.bytes.size() >= zstd_block_bytes) return std::nullopt;
    const std::span<char> both = room.take(2 * zstd_block_bytes + 16);
    output = both.first(zstd_block_bytes);
    char* start = both.data() + zstd_block_bytes;
    char* block = std::ranges::copy(bare_frame_header, start).out;
    store(block, static_cast<std::uint32_t>(cell.bytes.size() << 3U | last_compressed_block));
    frame = {start, std::ranges::copy(cell.bytes, block + block_header_bytes).out};
  } else {
    // No block has fewer than 4 bytes. So damage cannot make this take much memory.
    const std::uint64_t size = zstd_->content_size(frame.data(), frame.size());
    if (size == 0 || size > dictionary_builder::max_value_size ||
        size > frame.size() / 4 * zstd_block_bytes) {
      return std::nullopt;
    }
    output = room.take(size);
  }
  const std::size_t size = zstd_->expand(context.get(), output.data(), output.size(), frame.data(),
                                         frame.size(), dictionary_.get());
  if (zstd_->is_error(size) != 0) return std::nullopt;
  return std::string_view{output.data(), size};
}

}  // namespace hashbound::detail
