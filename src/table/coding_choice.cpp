#include "table/coding_choice.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <span>
#include <utility>

#include <hashbound/core/detail/interruption.hpp>

#include "core/varint.hpp"
#include "dictionary/dictionary_file.hpp"
#include "table/column_builder.hpp"
#include "table/zstd_cells.hpp"

namespace hashbound::detail {
namespace {

/// What one lookup may read of the header, the schema and the codings. The index and the record
/// take at most nine more pages, which makes 64 KiB.
constexpr std::size_t most_front_bytes = 7 * table_section::page_bytes;
/// The dictionaries get this much even if the lists leave less, or they would be of little use.
constexpr std::size_t least_dictionary_room = 8192;
/// In bytes. For less than this, a list is kept, which earlier releases can read too.
constexpr std::size_t least_narrowing_gain = 32;

struct coding_offer {
  column_coding coding;
  /// For all rows, with the list or the dictionary.
  std::uint64_t bytes;
  /// Whether all cells take the same room. If all columns' do, the file needs no offsets.
  bool is_even;
  /// What the first lookup reads of its list.
  std::size_t lookup_bytes = 0;
};

class column_pricer {
 public:
  column_pricer(const column_facts& facts, std::uint64_t rows, const column_type& type)
      : facts_(&facts), rows_(rows), type_(listed_type(type)), width_(type.cell_width()) {}

  [[nodiscard]] coding_offer plain() const {
    const std::uint64_t nulls = rows_ - facts_->cells;
    // A null bit costs a byte, unless several columns share it.
    if (width_ != 0) return {{}, rows_ * width_ + (nulls == 0 ? 0 : rows_ / 2), true};
    return {{},
            facts_->stored_bytes + nulls,
            facts_->largest * rows_ == facts_->cell_bytes && (nulls == 0 || facts_->largest == 0)};
  }

  /// Lists the cells that save the most. With `all`, it lists even those that save nothing.
  [[nodiscard]] coding_offer coded(coding_kind kind, bool all) const {
    coding_offer offer{{kind, {}, {}}, facts_->stored_bytes, false};
    const std::size_t code_bytes = offer.coding.code_bytes();
    std::vector<std::uint32_t> order(facts_->counts.size());
    std::iota(order.begin(), order.end(), 0U);
    std::erase_if(order, [&](std::uint32_t at) { return facts_->counts[at] < (all ? 1U : 2U); });
    std::ranges::sort(order, {}, [this](std::uint32_t at) {
      return std::pair{~bytes_of_all(at), at};
    });
    order.resize(std::min(order.size(), most_listed(code_bytes)));
    std::uint64_t listed = 0;
    std::uint64_t list_bytes = 0;
    offer.bytes += rows_ * code_bytes;
    column_builder list{type_, order.size()};
    for (const std::uint32_t at : order) {
      const std::string& cell = facts_->distinct[at];
      list.add(cell);
      list_bytes += varint_size(cell.size()) + cell.size();
      offer.bytes -= bytes_of_all(at);
      listed += facts_->counts[at];
    }
    offer.bytes += list_bytes;
    offer.lookup_bytes = lookup_bytes_of_list(list_bytes);
    offer.coding.list = code_list{list.finish()};
    offer.is_even = listed == facts_->cells;
    return offer;
  }

  /// Nothing unless it suits some of the cells.
  [[nodiscard]] std::optional<coding_offer> narrowed(coding_kind kind) const {
    const column_coding coding{kind, {}, {}, true};
    const std::uint64_t narrow = facts_->narrow_cells[coding.code_bytes() - 1];
    if (narrow == 0) return std::nullopt;
    const std::uint64_t others = facts_->cells - narrow;
    return coding_offer{
        coding, rows_ * coding.code_bytes() + others * width_ + least_narrowing_gain, others == 0};
  }

  /// Whether zstd has a chance against `best` bytes.
  [[nodiscard]] bool may_suit_zstd(std::uint64_t best) const {
    return width_ == 0 && facts_->largest >= 16 && best >= 4 * rows_ && best >= 256;
  }

  /// Nothing unless it takes a tenth less than `best` bytes, which pays for the slower lookups.
  [[nodiscard]] std::optional<coding_offer> by_zstd(std::uint64_t best,
                                                    std::size_t most_dictionary_bytes) const {
    const std::vector<std::string_view>& sample = facts_->sample;
    // The dictionary is judged by cells that it has not seen.
    std::vector<std::string_view> taught;
    std::vector<std::string_view> tried;
    std::size_t taught_bytes = 0;
    for (std::size_t at = 0; at < sample.size(); ++at) {
      (at % 8 == 0 ? tried : taught).push_back(sample[at]);
      if (at % 8 != 0) taught_bytes += sample[at].size();
    }
    coding_offer offer{{coding_kind::zstd, {}, {}}, 0, false};
    const std::size_t size = std::min(most_dictionary_bytes, taught_bytes / 32);
    if (size >= 256) offer.coding.dictionary = train_zstd(taught, size);
    const cell_compressor compress{offer.coding.dictionary};
    cell_compressor::workspace room;
    double before = 1;
    double after = 1;
    for (const std::string_view cell : tried) {
      const std::size_t made = compress(cell, room).bytes.size();
      before += static_cast<double>(varint_size(cell.size()) + cell.size());
      after += static_cast<double>(varint_size(3 * made + 3) + made);
    }
    offer.bytes =
        static_cast<std::uint64_t>(static_cast<double>(facts_->stored_bytes) * after / before) +
        rows_ - facts_->cells + offer.coding.dictionary.size();
    if (offer.bytes > best - best / 10) return std::nullopt;
    return offer;
  }

 private:
  /// What all copies of a distinct cell take if it is not listed.
  [[nodiscard]] std::uint64_t bytes_of_all(std::uint32_t at) const {
    const std::size_t size = facts_->distinct[at].size();
    return facts_->counts[at] * (size + (width_ == 0 ? varint_size(size) : 0));
  }

  const column_facts* facts_;
  std::uint64_t rows_;
  column_type type_;
  std::size_t width_;
};

struct best_offers {
  void consider(const coding_offer& offer) {
    if (!any || offer.bytes < any->bytes) any = offer;
    if (offer.is_even && (!even || offer.bytes < even->bytes)) even = offer;
  }

  std::optional<coding_offer> any;
  std::optional<coding_offer> even;
};

/// What the dictionaries may take together, whichever of the offers are chosen for the others.
std::size_t room_for_dictionaries(std::span<const best_offers> offers,
                                  const table_section& schema) {
  // A column's kind, and its dictionary's size or its list's checksum and counts, take less.
  constexpr std::size_t bytes_of_a_coding = 32;
  const auto bytes_of_a_lookup = [](const std::optional<coding_offer>& offer) {
    return offer ? offer->lookup_bytes : 0;
  };
  std::size_t taken = sizeof(table_header) + sizeof(storage_header) + schema.bytes_of_a_lookup();
  // A tail parts the two heads, and each may then leave most of a page unused.
  if (!schema.tail.empty()) taken += 2 * table_section::page_bytes;
  for (const best_offers& own : offers) {
    taken += bytes_of_a_coding + std::max(bytes_of_a_lookup(own.any), bytes_of_a_lookup(own.even));
  }
  return most_front_bytes - std::min(taken, most_front_bytes - least_dictionary_room);
}

/// The room is shared by the square roots of the columns' sizes, so that a large column gets more,
/// and a small one is not left with none. The share of one that zstd does not help goes to the
/// rest.
void offer_zstd(std::span<const column_pricer> prices, std::span<best_offers> offers,
                std::size_t room) {
  std::vector<std::size_t> tried;
  for (std::size_t at = 0; at < offers.size(); ++at) {
    if (prices[at].may_suit_zstd(offers[at].any->bytes)) tried.push_back(at);
  }
  const auto weight_of = [offers](std::size_t at) {
    return std::sqrt(static_cast<double>(offers[at].any->bytes));
  };
  std::vector<std::optional<coding_offer>> made(offers.size());
  for (int round = 0; round < 2; ++round) {
    double weights = 0;
    for (const std::size_t at : tried) weights += weight_of(at);
    for (const std::size_t at : tried) {
      check_interruption();
      const double share = static_cast<double>(room) * (weight_of(at) / weights);
      made[at] = prices[at].by_zstd(offers[at].any->bytes, static_cast<std::size_t>(share));
    }
    if (std::erase_if(tried, [&made](std::size_t at) { return !made[at]; }) == 0) break;
  }
  for (std::size_t at = 0; at < offers.size(); ++at) {
    if (const std::optional<coding_offer>& offer = made[at]) offers[at].consider(*offer);
  }
}

}  // namespace

row_codings choose_codings(table_facts facts, const cell_layout& layout,
                           const table_section& schema) {
  std::vector<best_offers> offers(layout.fields.size());
  std::vector<column_pricer> prices;
  for (std::size_t at = 0; at < offers.size(); ++at) {
    column_facts& own = facts.columns[at];
    const column_pricer& price = prices.emplace_back(own, facts.rows, layout.fields[at].type);
    offers[at].consider(price.plain());
    for (const coding_kind kind : {coding_kind::short_codes, coding_kind::long_codes}) {
      for (const bool all : {true, false}) offers[at].consider(price.coded(kind, all));
      if (const auto offer = price.narrowed(kind)) offers[at].consider(*offer);
    }
    own.distinct = {};  // Training needs the memory.
  }
  offer_zstd(prices, offers, room_for_dictionaries(offers, schema));
  // Rows of uneven sizes cost about 3 bytes more for their offsets. Repeats have those anyway.
  std::uint64_t uneven_bytes = 3 * facts.rows;
  std::uint64_t even_bytes = 0;
  bool can_be_even = !layout.has_repeats;
  for (const best_offers& own : offers) {
    uneven_bytes += own.any->bytes;
    even_bytes += own.even ? own.even->bytes : 0;
    can_be_even &= own.even.has_value();
  }
  row_codings chosen{{}, layout.has_repeats};
  for (std::size_t at = 0; at < offers.size(); ++at) {
    coding_offer& own =
        can_be_even && even_bytes <= uneven_bytes ? *offers[at].even : *offers[at].any;
    chosen.keeps_null_bits |= own.coding.kind == coding_kind::plain &&
                              !layout.fields[at].type.is_variable() &&
                              facts.columns[at].cells != facts.rows;
    chosen.columns.push_back(std::move(own.coding));
  }
  return chosen;
}

}  // namespace hashbound::detail
