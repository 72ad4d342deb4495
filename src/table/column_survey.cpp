#include "table/column_survey.hpp"

#include <algorithm>
#include <optional>
#include <span>
#include <utility>

#include "core/varint.hpp"
#include "dictionary/part_walk.hpp"
#include "dictionary/passing_pages.hpp"
#include "table/key_layout.hpp"
#include "table/row_codings.hpp"
#include "table/zstd_cells.hpp"

namespace hashbound::detail {
namespace {

constexpr std::uint64_t most_sampled_bytes = std::uint64_t{6} << 20;
constexpr std::uint64_t most_sampled_cells = std::uint64_t{1} << 18;
/// For the distinct cells of all columns.
constexpr std::size_t most_counted_bytes = std::size_t{24} << 20;

class surveyor {
 public:
  surveyor(const dictionary_view& file, const cell_layout& layout)
      : file_(&file),
        layout_(&layout),
        has_positions_(layout.has_positions &&
                       storage_of(file.bytes(), file.name()).fingerprint_bits == 0),
        cells_(layout.fields.size()),
        own_room_(cells_.size()) {
    facts_.columns.resize(cells_.size());
  }

  table_facts run() && {
    take_sample();
    choose_counted_columns();
    for_each_row(1, [this](std::size_t /*bytes*/, std::size_t /*before*/) {
      ++facts_.rows;
      for (std::size_t at = 0; at < cells_.size(); ++at) {
        if (cells_[at]) count(at, *cells_[at]);
      }
      return true;
    });
    return std::move(facts_);
  }

 private:
  /// Splits the rows of this share of the keys into `cells_`, and calls visit(the row's size, that
  /// of the key's rows before it). That returns whether it wants the key's next row. The order of
  /// the slots is as good as random, so the first of each part make a sample.
  template <class Visit>
  void for_each_row(double share, const Visit& visit) {
    passing_pages pages{*file_};
    double due = 0.5;
    for (const stored_part part : parts_of(*file_)) {
      check_interruption();
      due += share * part.descriptor->count;
      const auto slots =
          std::min<std::uint64_t>(static_cast<std::uint64_t>(due), part.descriptor->count);
      due -= static_cast<double>(slots);
      for (std::uint64_t slot = 0; slot < slots; ++slot) {
        const auto [key, value] = stored_record(*file_, part, slot);
        if (has_positions_ && key.ends_with(key_layout::position_mark)) continue;
        std::string_view rest = value;
        for (bool goes_on = true; goes_on;) {
          const std::size_t before = value.size() - rest.size();
          const std::optional<std::string_view> row = layout_->take_row(rest);
          if (!row) throw_damaged(file_->name(), "a row does not fit the schema");
          layout_->split(*row, cells_);
          goes_on = visit(row->size(), before) && !rest.empty();
          pages.count(key.size() + row->size());
        }
      }
      if (share < 1) pages.count(huge_page_bytes);
    }
  }

  void take_sample() {
    const auto header = load<table_header>(file_->bytes().data());
    const std::uint64_t rows = layout_->has_repeats ? header.source_rows : file_->key_count();
    const auto share_for = [](std::uint64_t most, std::uint64_t all) {
      return static_cast<double>(most) / static_cast<double>(std::max(most, all));
    };
    double share = std::min(share_for(most_sampled_bytes, header.records.value_bytes),
                            share_for(most_sampled_cells, rows * cells_.size()));
    // A few huge rows would leave a sample of none.
    share = std::max(share, share_for(16, file_->key_count()));
    std::span<char> room =
        facts_.sampled.take(1 + std::min(header.records.value_bytes, most_sampled_bytes * 4 / 3));
    std::uint64_t cells = 0;
    for_each_row(share, [&](std::size_t size, std::size_t before) {
      for (std::size_t at = 0; at < cells_.size(); ++at) {
        const std::string_view cell = cells_[at].value_or("").substr(0, zstd_block_bytes);
        if (!cells_[at] || cell.size() > room.size() || ++cells > 2 * most_sampled_cells) continue;
        facts_.columns[at].sample.emplace_back(room.data(), cell.copy(room.data(), cell.size()));
        room = room.subspan(cell.size());
      }
      return before + size < most_sampled_bytes / 16;  // One key may have most of the rows.
    });
  }

  /// Half of the memory is shared out equally, so that a column with few values can list them all.
  void choose_counted_columns() {
    std::vector<std::vector<std::string_view>> repeated(cells_.size());
    std::size_t chosen = 0;
    for (std::size_t at = 0; at < cells_.size(); ++at) {
      std::vector<std::string_view> sorted = facts_.columns[at].sample;
      std::ranges::sort(sorted);
      std::size_t repeats = 0;
      for (std::size_t next = 1; next < sorted.size(); ++next) {
        if (sorted[next] != sorted[next - 1]) continue;
        ++repeats;
        if (next == 1 || sorted[next] != sorted[next - 2]) repeated[at].push_back(sorted[next]);
      }
      // A sample of only nulls shows no repeat, and yet its column may have few values.
      if (20 * repeats < sorted.size() && sorted.size() > 8) continue;
      own_room_[at] = 0;
      ++chosen;
    }
    for (std::optional<std::size_t>& room : own_room_) {
      if (room) room = most_counted_bytes / 2 / chosen;
    }
    // The frequent cells go first, since the list may be full long before the last row.
    for (std::size_t at = 0; at < cells_.size(); ++at) {
      if (!own_room_[at]) continue;
      for (const std::string_view cell : repeated[at]) number_of(at, cell);
    }
  }

  /// Nothing if the cell is new, and there is no room for it.
  std::optional<std::uint32_t> number_of(std::size_t at, std::string_view cell) {
    column_facts& own = facts_.columns[at];
    if (const auto known = own.distinct.find(cell)) return known;
    const std::size_t need = cell.size() + cell_numbering::overhead;
    std::size_t& room = *own_room_[at] >= need ? *own_room_[at] : common_room_;
    if (room < need || own.distinct.size() == most_listed(2)) return std::nullopt;
    room -= need;
    own.counts.push_back(0);
    return own.distinct.add(cell);
  }

  void count(std::size_t at, std::string_view cell) {
    column_facts& own = facts_.columns[at];
    ++own.cells;
    own.cell_bytes += cell.size();
    own.stored_bytes += cell.size();
    if (layout_->fields[at].type.is_variable()) {
      own.stored_bytes += varint_size(cell.size());
    } else {
      for (const std::size_t bytes : {1U, 2U})
        own.narrow_cells[bytes - 1] += narrowed_code(cell, bytes) ? 1 : 0;
    }
    own.largest = std::max<std::uint64_t>(own.largest, cell.size());
    if (!own_room_[at]) return;
    if (const auto number = number_of(at, cell)) ++own.counts[*number];
  }

  const dictionary_view* file_;
  const cell_layout* layout_;
  /// Whether there are records that lead from a position to a key.
  bool has_positions_;
  std::vector<std::optional<std::string_view>> cells_;
  table_facts facts_;
  /// Nothing for a column whose cells are not counted.
  std::vector<std::optional<std::size_t>> own_room_;
  std::size_t common_room_ = most_counted_bytes / 2;
};

}  // namespace

table_facts survey_columns(const dictionary_view& file, const cell_layout& layout) {
  return surveyor{file, layout}.run();
}

}  // namespace hashbound::detail
