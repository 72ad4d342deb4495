#include "table/long_list.hpp"

#include <algorithm>
#include <utility>

#include <hashbound/containers/cuckoo_set.hpp>

#include "core/frame.hpp"
#include "core/text.hpp"
#include "core/varint.hpp"
#include "dictionary/disk_policy.hpp"
#include "platform/disk_reads.hpp"
#include "table/cell_layout.hpp"
#include "table/column_builder.hpp"

namespace hashbound::detail {
namespace {

/// So many cells are always read alone, which serves a key with several rows.
constexpr std::size_t least_single_reads = 16;

constexpr std::size_t list_page = table_section::page_bytes;
/// A directory takes at most 4 bytes for each page of cells.
constexpr std::size_t bytes_for_a_directory_byte = list_page / 4;

/// A list in runs costs a lookup one more page, so it pays once the directory is larger than that.
list_form form_for_bytes(std::uint64_t bytes) {
  if (bytes <= list_page) return list_form::in_head;
  return bytes <= list_page * bytes_for_a_directory_byte ? list_form::blocks : list_form::runs;
}

struct directory_entry {
  void append_to(std::string& directory) const {
    append_varint(directory, cells);
    append_varint(directory, bytes);
  }

  std::uint64_t cells = 0;
  std::uint64_t bytes = 0;
};

/// Each block has the cells that start in one page.
std::vector<directory_entry> append_blocks(const column& cells, std::string& tail) {
  std::vector<directory_entry> blocks;
  for (std::size_t next = 0; next < cells.size;) {
    const std::size_t first = next;
    const std::size_t start = tail.size();
    while (next < cells.size && tail.size() / list_page == start / list_page) {
      append_with_size(tail, cells[next++]);
    }
    blocks.push_back({next - first, tail.size() - start});
  }
  return blocks;
}

/// Each run has the blocks that one page can describe. Its size fits a number of 5 bytes, since a
/// category has at most 1 MiB. Requires a tail that ends where a page does.
std::vector<directory_entry> append_runs(std::span<const directory_entry> blocks,
                                         std::string& tail) {
  std::vector<directory_entry> runs;
  for (std::size_t next = 0; next < blocks.size();) {
    directory_entry& run = runs.emplace_back();
    const std::size_t end = tail.size() + list_page;
    for (; next < blocks.size(); ++next) {
      const directory_entry& block = blocks[next];
      if (tail.size() + varint_size(block.cells) + varint_size(block.bytes) > end) break;
      block.append_to(tail);
      run = {run.cells + block.cells, run.bytes + block.bytes};
    }
    tail.resize(end);
  }
  return runs;
}

bool is_cell_of(const column_type& type, std::string_view cell) {
  return (type.is_variable() || cell.size() == type.cell_width()) && is_valid_cell(type, cell);
}

}  // namespace

list_form form_of_list(const column& cells) {
  std::uint64_t bytes = 0;
  for (std::size_t at = 0; at < cells.size; ++at) {
    bytes += varint_size(cells[at].size()) + cells[at].size();
  }
  return form_for_bytes(bytes);
}

std::size_t lookup_bytes_of_list(std::uint64_t bytes) {
  const list_form form = form_for_bytes(bytes);
  if (form == list_form::in_head) return bytes;
  return list_page + (form == list_form::runs ? list_page : bytes / bytes_for_a_directory_byte);
}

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

void long_list::append(const column& cells, list_form form, table_section& section) {
  std::string& tail = section.tail;
  const std::size_t list_start = tail.size();
  std::vector<directory_entry> entries = append_blocks(cells, tail);
  const std::size_t gap = -tail.size() % list_page;
  if (form == list_form::runs) entries = append_runs(entries, tail.append(gap, '\0'));
  section.head += bytes_of(checksum(std::string_view{tail}.substr(list_start)));
  append_varint(section.head, entries.size());
  for (const directory_entry& entry : entries) entry.append_to(section.head);
  if (form == list_form::runs) append_varint(section.head, gap);
  section.tail_pages_of_a_lookup += form == list_form::runs ? 2 : 1;
}

long_list::long_list(std::string_view& head, shared_bytes& tail, list_form form, column_type type,
                     std::string_view file, std::string_view column_name)
    : form_(form), type_(std::move(type)), file_(file), column_name_(column_name), stored_(tail) {
  std::string_view passed;
  std::uint64_t entries = 0;
  require(take_bytes(head, sizeof checksum_, passed) && take_size(head, entries));
  checksum_ = load<std::uint64_t>(passed.data());
  while (starts_.size() <= entries) {
    const stretch next = take_stretch(head, tail.bytes);
    starts_.push_back({starts_.back().cell + next.cells, starts_.back().byte + next.bytes.size()});
  }
  if (form == list_form::runs) {
    std::uint64_t gap = 0;
    require(take_size(head, gap) && take_bytes(tail.bytes, gap + entries * list_page, passed));
  }
  stored_.bytes.remove_suffix(tail.bytes.size());
}

std::string_view long_list::read_one(std::size_t at) const {
  const std::size_t pages = stored_.bytes.size() / list_page;
  if (single_reads_++ >= least_single_reads + pages / disk_policy::price_of_a_read(false)) {
    return whole()[at];
  }
  const auto own = std::ranges::upper_bound(starts_, at, {}, &start::cell) - 1;
  const auto number = static_cast<std::size_t>(own - starts_.begin());
  std::size_t before = at - own->cell;
  stretch block = stretch_of(stored_.bytes, number);
  if (form_ == list_form::runs) {
    std::string_view directory = directory_of(stored_.bytes, number);
    std::string_view run = block.bytes;
    block = take_stretch(directory, run);
    for (; before >= block.cells; block = take_stretch(directory, run)) before -= block.cells;
  }
  std::string_view cell;
  for (std::size_t taken = 0; taken <= before; ++taken) require(take_sized(block.bytes, cell));
  if (cell.size() > list_page) platform::request_pages(cell);
  require(is_cell_of(type_, cell));
  return cell;
}

const column& long_list::whole() const {
  if (const column* cells = whole_.get()) return *cells;
  platform::request_pages(stored_.bytes);
  const std::string copy{stored_.bytes};  // Nothing can change that once it is checked.
  if (checksum(copy) != checksum_) refuse("does not match its checksum");
  std::vector<std::string_view> cells;
  const auto add_block = [&](stretch block) {
    for (; block.cells != 0; --block.cells) require(take_sized(block.bytes, cells.emplace_back()));
    require(block.bytes.empty());
  };
  for (std::size_t number = 0; number + 1 < starts_.size(); ++number) {
    stretch own = stretch_of(copy, number);
    if (form_ == list_form::runs) {
      std::string_view directory = directory_of(copy, number);
      while (!own.bytes.empty()) add_block(take_stretch(directory, own.bytes));
    } else {
      add_block(own);
    }
    require(cells.size() == starts_[number + 1].cell);
  }
  std::optional<column> made = distinct_cells(type_, cells);
  if (!made) refuse("has one that is repeated, or not of its type");
  return whole_.offer(std::move(*made));
}

long_list::stretch long_list::take_stretch(std::string_view& directory,
                                           std::string_view& bytes) const {
  directory_entry entry;
  std::string_view own;
  require(take_size(directory, entry.cells) && take_size(directory, entry.bytes) &&
          entry.cells != 0 && entry.cells <= entry.bytes && take_bytes(bytes, entry.bytes, own));
  return {entry.cells, own};
}

long_list::stretch long_list::stretch_of(std::string_view all, std::size_t number) const {
  const start& own = starts_[number];
  const start& next = starts_[number + 1];
  return {next.cell - own.cell, all.substr(own.byte, next.byte - own.byte)};
}

std::string_view long_list::directory_of(std::string_view all, std::size_t run) const {
  const std::size_t runs = starts_.size() - 1;
  return all.substr(all.size() - (runs - run) * list_page, list_page);
}

void long_list::require(bool holds) const {
  if (!holds) refuse("is unsound");
}

void long_list::refuse(const std::string& fault) const {
  throw_damaged(file_,
                "the list of the values of the column " + in_quotes(column_name_) + ' ' + fault);
}

}  // namespace hashbound::detail
