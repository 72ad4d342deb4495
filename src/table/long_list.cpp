#include "table/long_list.hpp"

#include <algorithm>
#include <utility>

#include <hashbound/containers/cuckoo_set.hpp>

#include "core/frame.hpp"
#include "core/text.hpp"
#include "core/varint.hpp"
#include "platform/disk_reads.hpp"
#include "table/cell_layout.hpp"
#include "table/column_builder.hpp"

namespace hashbound::detail {
namespace {

/// So many cells are always read alone, which serves a key with several rows.
constexpr std::size_t least_single_reads = 16;
/// To read one page alone costs about as much as so many in sequence.
constexpr std::size_t blocks_for_a_read = 16;

bool is_cell_of(const column_type& type, std::string_view cell) {
  return (type.is_variable() || cell.size() == type.cell_width()) && is_valid_cell(type, cell);
}

}  // namespace

std::optional<column> distinct_cells(const column_type& type,
                                     std::span<const std::string_view> cells) {
  column_builder made{type, cells.size()};
  cuckoo_set<std::string_view> seen;
  seen.reserve(cells.size());
  for (const std::string_view cell : cells) {
    if (!is_cell_of(type, cell) || !seen.insert(cell).second) return std::nullopt;
    made.add(cell);
  }
  return made.finish();
}

void long_list::append(const column& cells, table_section& section) {
  std::string& tail = section.tail;
  const std::size_t list_start = tail.size();
  std::string blocks;
  std::size_t block_count = 0;
  for (std::size_t next = 0; next < cells.size; ++block_count) {
    const block_start start{next, tail.size()};
    const std::size_t page = start.byte / table_section::page_bytes;
    while (next < cells.size && tail.size() / table_section::page_bytes == page) {
      append_with_size(tail, cells[next++]);
    }
    append_varint(blocks, next - start.cell);
    append_varint(blocks, tail.size() - start.byte);
  }
  section.head += bytes_of(checksum(std::string_view{tail}.substr(list_start)));
  append_varint(section.head, block_count);
  section.head += blocks;
  ++section.long_lists;
}

long_list::long_list(std::string_view& head, shared_bytes& tail, column_type type,
                     std::string_view file, std::string_view column_name)
    : type_(std::move(type)), file_(file), column_name_(column_name), stored_(tail) {
  std::string_view sum;
  std::uint64_t blocks = 0;
  require(take_bytes(head, sizeof checksum_, sum) && take_size(head, blocks));
  checksum_ = load<std::uint64_t>(sum.data());
  for (; blocks != 0; --blocks) {
    std::uint64_t cells = 0;
    std::uint64_t bytes = 0;
    const block_start last = starts_.back();
    require(take_size(head, cells) && take_size(head, bytes) && cells != 0 && cells <= bytes &&
            bytes <= tail.bytes.size() - last.byte);
    starts_.push_back({last.cell + cells, last.byte + bytes});
  }
  require(take_bytes(tail.bytes, starts_.back().byte, stored_.bytes));
}

std::string_view long_list::read_one(std::size_t at) const {
  if (single_reads_++ >= least_single_reads + starts_.size() / blocks_for_a_read) {
    return whole()[at];
  }
  const auto start = std::ranges::upper_bound(starts_, at, {}, &block_start::cell) - 1;
  std::string_view rest =
      block_of(stored_.bytes, static_cast<std::size_t>(start - starts_.begin()));
  std::string_view cell;
  for (std::size_t passed = start->cell; passed <= at; ++passed) require(take_sized(rest, cell));
  if (cell.size() > table_section::page_bytes) platform::request_pages(cell);
  require(is_cell_of(type_, cell));
  return cell;
}

const column& long_list::whole() const {
  if (const column* cells = whole_.get()) return *cells;
  platform::request_pages(stored_.bytes);
  const std::string copy{stored_.bytes};  // Nothing can change that once it is checked.
  if (checksum(copy) != checksum_) refuse("does not match its checksum");
  std::vector<std::string_view> cells;
  for (std::size_t number = 0; number + 1 < starts_.size(); ++number) {
    std::string_view rest = block_of(copy, number);
    while (!rest.empty()) require(take_sized(rest, cells.emplace_back()));
    require(cells.size() == starts_[number + 1].cell);
  }
  std::optional<column> made = distinct_cells(type_, cells);
  if (!made) refuse("has one that is repeated, or not of its type");
  return whole_.offer(std::move(*made));
}

std::string_view long_list::block_of(std::string_view all, std::size_t number) const {
  return all.substr(starts_[number].byte, starts_[number + 1].byte - starts_[number].byte);
}

void long_list::require(bool holds) const {
  if (!holds) refuse("is unsound");
}

void long_list::refuse(const std::string& fault) const {
  throw_damaged(file_,
                "the list of the values of the column " + in_quotes(column_name_) + ' ' + fault);
}

}  // namespace hashbound::detail
