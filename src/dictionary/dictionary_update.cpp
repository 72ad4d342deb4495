#include "dictionary/dictionary_update.hpp"

#include <algorithm>
#include <bit>
#include <memory>
#include <utility>
#include <vector>

#include <hashbound/core/error.hpp>

#include "core/text.hpp"
#include "dictionary/file_patcher.hpp"
#include "dictionary/passing_pages.hpp"
#include "dictionary/shard_folder.hpp"
#include "platform/memory.hpp"

namespace hashbound::detail {
namespace {

using std::filesystem::path;

/// Calls visit(key, value) for all records of a file.
template <class Visit>
void for_each_stored(const dictionary_view& view, const Visit& visit) {
  passing_pages pages{view};
  for (const stored_part part : parts_of(view)) {
    check_interruption();
    for (std::uint64_t slot = 0; slot < part.descriptor->count; ++slot) {
      const auto [key, value] = stored_record(view, part, slot);
      visit(key, value);
      pages.count(key.size() + value.size());
    }
  }
}

template <class Visit>
void for_each_stored(const std::optional<dictionary>& records, const Visit& visit) {
  if (!records) return;
  const auto pass = dictionary_access::begin_pass(*records);
  for_each_stored(dictionary_access::shards_of(*records).views.front(), visit);
}

/// The successor has checksums of its own, which must not vouch for damage.
void check_before_copying(const dictionary_view& view) {
  passing_pages pages{view};
  verify_checksums(dictionary_kind, view.bytes(), view.name(),
                   [&pages](std::size_t bytes) { pages.count(bytes); });
}

/// Writes the successors of a dictionary's files, one after the other.
class shard_rewriter {
 public:
  /// Gives the path of a shard's successor.
  using placement = std::function<path(std::size_t shard)>;

  shard_rewriter(const shard_set& old, const record_changes& changes,
                 const dictionary_options& options, bool writes_all)
      : old_(&old),
        changes_(&changes),
        options_(options),
        is_outdated_(old.header.version != dictionary_kind.version),
        moves_keys_(is_outdated_ && old.router),
        writes_all_(writes_all || moves_keys_),
        route_(seed{old.header.seed}, static_cast<unsigned>(std::countr_zero(old.views.size()))) {
    const std::size_t memory = options.memory != 0 ? options.memory : platform::memory_limit() / 4;
    most_listed_ = memory / 8 / sizeof(record_change);
    options_.memory = memory - memory / 8;
  }

  /// Returns whether any file was written.
  bool run(const placement& place, const output_terms& terms,
           const dictionary_writer::progress& report) {
    const std::size_t shards = old_->views.size();
    std::vector<std::uint64_t> sizes(shards);
    if (moves_keys_) std::ranges::for_each(old_->views, check_before_copying);
    for_each_arrival(moves_keys_ ? &total : nullptr,
                     [&](const record_change& change) { ++sizes[change.shard]; });
    bool has_written = false;
    std::vector<record_change> listed;
    // Each pass over the changes lists those of as many shards as the memory holds.
    for (std::size_t first = 0, end = 0; first < shards; first = end) {
      std::uint64_t size = sizes[end++];
      while (end < shards && size + sizes[end] <= most_listed_) size += sizes[end++];
      const bool is_listed = size <= most_listed_;
      listed.clear();
      if (is_listed) list(first, end, size, listed);
      std::span<const record_change> rest = listed;
      for (std::size_t shard = first; shard < end; ++shard) {
        const auto report_share = [&](double share) {
          if (report) report((static_cast<double>(shard) + share) / static_cast<double>(shards));
        };
        const std::span own = rest.first(is_listed ? sizes[shard] : 0);
        rest = rest.subspan(own.size());
        has_written |= rewrite(shard, is_listed ? std::optional{own} : std::nullopt,
                               {place(shard), &terms, report_share});
      }
    }
    return has_written;
  }

  change_tally total;

 private:
  struct destination {
    path name;
    const output_terms* terms;
    dictionary_writer::progress report;
  };

  /// Whether an old record stays. If not, it is counted.
  bool survives(std::string_view key, std::string_view value, change_tally* tally) const {
    const bool is_replaced = changes_->puts && changes_->puts->contains(key);
    if (!is_replaced && !(changes_->deletes && changes_->deletes->contains(key))) return true;
    if (tally != nullptr) tally->remove(*changes_, value, is_replaced);
    return false;
  }

  /// Calls visit(change) for each. An older format deals its keys out by another hash, so then the
  /// records that stay arrive in their shards as if they were put, and `tally` counts the others.
  template <class Visit>
  void for_each_arrival(change_tally* tally, const Visit& visit) const {
    const auto arrive = [&](std::string_view key, std::string_view value) {
      visit(
          record_change{key, value, old_->router ? static_cast<std::uint32_t>(route_(key)) : 0, 0});
    };
    for_each_stored(changes_->puts, arrive);
    for_each_stored(changes_->deletes, [&](std::string_view key, auto) { arrive(key, {}); });
    for (std::size_t shard = 0; moves_keys_ && shard < old_->views.size(); ++shard) {
      for_each_stored(old_->views[shard], [&](std::string_view key, std::string_view value) {
        if (survives(key, value, tally)) arrive(key, value);
      });
    }
  }

  void list(std::size_t first, std::size_t end, std::size_t size,
            std::vector<record_change>& listed) const {
    listed.reserve(size);
    for_each_arrival(nullptr, [&](record_change change) {
      if (change.shard < first || change.shard >= end) return;
      if (!is_outdated_)
        change.part = file_patcher::part_for(old_->views[change.shard], change.key);
      listed.push_back(change);
    });
    std::ranges::sort(listed, {}, [](const record_change& x) {
      return std::pair{x.shard, x.part};
    });
  }

  /// `own` are the shard's changes, unless they are too many to be listed.
  bool rewrite(std::size_t shard, std::optional<std::span<const record_change>> own,
               const destination& target) {
    if (own && own->empty() && !writes_all_) return false;
    const dictionary_view& view = old_->views[shard];
    change_tally tally;
    if (changes_->table) tally.rows = load<table_header>(view.bytes().data()).source_rows;
    const record_changes changes = changes_->for_file(view);
    const file_patcher patcher{view, changes, own.value_or(std::span<const record_change>{})};
    bool is_written = true;
    if (own && !is_outdated_ && patcher.fits()) {
      is_written = patcher.count(tally) || writes_all_;
      if (is_written) {
        check_before_copying(view);
        patcher.write(target.name, options_, tally, *target.terms, target.report);
      }
    } else {
      build_again(shard, changes, own, tally, target);
    }
    total.replaced += tally.replaced;
    total.deleted += tally.deleted;
    return is_written;
  }

  void build_again(std::size_t shard, const record_changes& changes,
                   std::optional<std::span<const record_change>> own, change_tally& tally,
                   const destination& target) const {
    const dictionary_view& view = old_->views[shard];
    dictionary_writer writer{target.name, options_, *target.terms};
    std::string room;
    const value_packer packer = changes.make_packer();
    const auto add = [&](std::string_view key, std::string_view value) {
      check_record_sizes(key.size(), value.size());
      writer.add(key, value, writer.records_added());
    };
    if (!moves_keys_) {
      check_before_copying(view);
      for_each_stored(view, [&](std::string_view key, std::string_view value) {
        if (survives(key, value, &tally)) add(key, changes.whole_value(value, room, view.name()));
      });
    }
    const auto put = [&](const record_change& change) {
      if (change.shard != shard || change.deletes()) return;
      tally.put(changes, change.value);
      add(change.key, changes.stored_value(change.value, packer, room, view.name()));
    };
    own ? static_cast<void>(std::ranges::for_each(*own, put)) : for_each_arrival(nullptr, put);
    writer.finish(target.report, tally.extras(changes));
  }

  const shard_set* old_;
  const record_changes* changes_;
  dictionary_options options_;
  bool is_outdated_;
  bool moves_keys_;
  bool writes_all_;
  shard_router route_;
  std::uint64_t most_listed_;
};

std::optional<update_lock> lock_if_same(const path& source, const path& output,
                                        const std::function<void()>& on_waiting) {
  // By their names, since another update may replace the file between two looks at it.
  std::error_code ignored;
  const auto resolve = [&ignored](const path& name) {
    return std::filesystem::weakly_canonical(name, ignored) / "";
  };
  if (source != output && resolve(source) != resolve(output)) return std::nullopt;
  return std::optional<update_lock>{std::in_place, source, on_waiting};
}

}  // namespace

dictionary_update::dictionary_update(const path& source, const path& output,
                                     const std::function<void()>& on_waiting)
    : output_(output),
      lock_(lock_if_same(source, output, on_waiting)),
      records_(open_records(source)) {}

bool dictionary_update::is_folder() const noexcept {
  const dictionary_origin& origin = dictionary_access::shards_of(records_).origin;
  return origin.watched.native() != origin.opened.native();
}

path dictionary_update::scratch_path() const {
  if (!is_folder()) return output_;
  if (lock_) return output_ / dictionary_access::shards_of(records_).origin.watched.filename();
  return (output_ / "").parent_path().parent_path() / "changes";
}

update_counts dictionary_update::apply(const record_changes& changes, dictionary_options options,
                                       const dictionary_writer::progress& report) {
  const shard_set& old = dictionary_access::shards_of(records_);
  const auto pass = dictionary_access::begin_pass(records_);
  options.seed = seed{old.header.seed};
  options.duplicates = duplicate_policy::error;
  const bool has_new_schema =
      changes.table && checksum(changes.table->schema.head) !=
                           load<table_header>(old.views.front().bytes().data()).schema_checksum;
  // All shards of a folder have one schema and one format version.
  const bool is_outdated = old.header.version != dictionary_kind.version;
  shard_rewriter rewriter{old, changes, options, !lock_ || has_new_schema || is_outdated};
  const auto check = [this, &old] {
    if (lock_ ? records_.is_current() : !was_written_in_place(records_)) return;
    throw error{escaped(old.name) +
                ": not updated, because something other than an update changed it meanwhile: "
                "try again"};
  };
  if (is_folder()) {
    const path staging = lock_ ? make_update_folder(output_) : make_staging_folder(output_);
    const auto remove = [](const path* folder) {
      std::error_code ignored;  // The dictionary is whole all the same.
      std::filesystem::remove_all(*folder, ignored);
    };
    const std::unique_ptr<const path, decltype(remove)> remover{&staging, remove};
    const auto place = [&staging](std::size_t shard) { return staged_shard(staging, shard); };
    if (rewriter.run(place, {}, report)) {
      const auto bits = static_cast<unsigned>(std::countr_zero(old.views.size()));
      check();
      lock_ ? publish_changed_shards(staging, output_, old)
            : publish_shards(staging, output_, bits);
    }
  } else {
    output_terms terms;
    terms.check = check;
    rewriter.run([this](std::size_t) { return output_; }, terms, report);
  }
  const change_tally& all = rewriter.total;
  return {(changes.puts ? changes.puts->size() : 0) - all.replaced, all.replaced, all.deleted,
          (changes.deletes ? changes.deletes->size() : 0) - all.deleted};
}

}  // namespace hashbound::detail
