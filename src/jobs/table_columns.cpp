#include "jobs/table_columns.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <set>
#include <stdexcept>
#include <utility>

#include "core/text.hpp"
#include "jobs/table_input.hpp"
#include "text_tables/columns.hpp"

namespace hashbound::detail {
namespace {

class column_selection {
 public:
  column_selection(offered_columns offered, std::size_t first_number)
      : offered_(std::move(offered)), known_(offered_.names.size()), first_number_(first_number) {}

  std::vector<chosen_column> choose(const table_plan& plan) {
    for (const column_wish& wish : plan.keys) take(find_key(wish), true);
    if (plan.keys.empty()) take(0, true);
    if (plan.columns) {
      for (const column_wish& wish : *plan.columns) take(find_or_await("--columns", wish), false);
    }
    std::map<std::size_t, column_type> types;
    for (const auto& [wish, type] : plan.types) {
      const std::size_t place = find_or_await("--type", wish);
      if (!types.emplace(place, type).second) refuse("--type is given twice for ", place, "");
    }
    for (std::size_t place = 0; !plan.columns && place < offered_.used; ++place) {
      if (!taken_.contains(place)) take(place, false);
    }
    for (const auto& [place, type] : types) set_type(place, type);
    return std::move(chosen_);
  }

 private:
  [[nodiscard]] std::size_t find(const std::string& flag, const column_wish& wish) const {
    return offered_.find ? offered_.find(flag, wish)
                         : find_among(offered_.names, flag, wish, first_number_);
  }

  [[nodiscard]] std::size_t find_key(const column_wish& wish) const {
    if (const std::string name = wish.name.value_or("");
        name.find(',') != std::string::npos && columns_named(offered_.names, name).empty()) {
      throw std::invalid_argument{"--key " + in_quotes(name) +
                                  " is no column: repeat --key for each of several among " +
                                  listed(offered_.names)};
    }
    return find("--key", wish);
  }

  std::size_t find_or_await(const std::string& flag, const column_wish& wish) {
    if (offered_.may_grow && wish.name && !wish.index &&
        columns_named(offered_.names, *wish.name).empty()) {
      offered_.names.push_back(*wish.name);
      offered_.inferred.emplace_back();
      ++offered_.used;
    }
    return find(flag, wish);
  }

  void take(std::size_t place, bool is_key) {
    if (const auto [earlier, is_new] = taken_.emplace(place, chosen_.size()); !is_new) {
      const bool was_key = earlier->second < key_count_;
      refuse(is_key ? "--key names " : "--columns names ", place,
             was_key && !is_key ? ", which is a key: leave it out there" : " twice");
    }
    if (const auto [other, is_new] = names_.emplace(offered_.names[place], place); !is_new) {
      refuse("columns " + std::to_string(first_number_ + other->second) + " and " +
                 std::to_string(first_number_ + place) + " are both named ",
             place, ": rename one, or choose by number with --columns");
    }
    chosen_column& next =
        chosen_.emplace_back(chosen_column{offered_.names[place], offered_.usual_type, place});
    key_count_ += is_key ? 1 : 0;
    if (offered_.inferred.empty()) return;
    const auto& [type, kind] = offered_.inferred[place];
    next.type = type;
    next.inferred_from = std::max(kind, json_kind::null);
    next.is_awaited = place >= known_;
    // pandas writes whole numbers with a point once their column has had a null.
    if (is_key && type.kind == type_kind::real) next.type = int64_type();
    if (is_key && type.kind == type_kind::boolean) next.type = text_type();
  }

  void set_type(std::size_t place, const column_type& type) {
    const auto found = taken_.find(place);
    if (found == taken_.end()) refuse("--type names ", place, ", which --columns leaves out");
    chosen_column& typed = chosen_[found->second];
    typed.inferred_from = json_kind::missing;
    typed.type = type;
    if (found->second >= key_count_) return;
    if (type.kind == type_kind::real || type.kind == type_kind::decimal ||
        type.kind == type_kind::boolean) {
      refuse(
          "the key ", place,
          " cannot be " + type.name() + ": make it an integer or a string, or name another --key");
    }
    typed.type = key_type_for(type, typed.name);
  }

  [[noreturn]] void refuse(const std::string& before, std::size_t place,
                           const std::string& after) const {
    throw std::invalid_argument{before + in_quotes(offered_.names[place]) + after};
  }

  offered_columns offered_;
  std::size_t known_;
  std::size_t first_number_;
  std::vector<chosen_column> chosen_;
  std::size_t key_count_ = 0;
  /// From a place in the input to that in `chosen_`, and from a name to a place in the input.
  std::map<std::size_t, std::size_t> taken_;
  std::map<std::string, std::size_t> names_;
};

}  // namespace

std::vector<chosen_column> choose_table_columns(offered_columns offered, const table_plan& plan,
                                                std::size_t first_number) {
  return column_selection{std::move(offered), first_number}.choose(plan);
}

std::vector<chosen_column> columns_of_schema(const table_schema& schema) {
  std::vector<chosen_column> chosen;
  for (const std::vector<field>* fields : {&schema.keys, &schema.columns}) {
    for (const field& own : *fields) {
      chosen.push_back({own.name, own.type.is_categorical() ? own.type.element() : own.type, 0});
    }
  }
  return chosen;
}

std::vector<std::size_t> match_to_schema(std::span<const chosen_column> chosen,
                                         const offered_columns& offered, const table_plan& plan,
                                         std::size_t first_number) {
  const std::size_t absent = offered.names.size();
  const std::size_t key_count = plan.fixed.value().keys.size();
  if (!plan.keys.empty() && plan.keys.size() != key_count) {
    throw std::invalid_argument{"the table's key has " + std::to_string(key_count) +
                                (key_count == 1 ? " column" : " columns") +
                                ": pass --key once for each"};
  }
  std::vector<std::size_t> places = match_by_name(chosen, offered.names);
  if (offered.is_unnamed && std::ranges::count(places, absent) != 0 && plan.keys.empty() &&
      offered.used == chosen.size()) {
    std::iota(places.begin(), places.end(), 0);
  }
  for (std::size_t at = 0; at < plan.keys.size(); ++at) {
    places[at] = offered.find ? offered.find("--key", plan.keys[at])
                              : find_among(offered.names, "--key", plan.keys[at], first_number);
  }
  for (std::size_t at = 0; at < places.size(); ++at) {
    if (places[at] != absent || (offered.may_grow && at >= key_count)) continue;
    throw std::invalid_argument{
        "it lacks the table's column " + in_quotes(chosen[at].name) +
        (offered.is_unnamed
             ? ": pass a file whose header names the columns"
             : ", and has " + listed(offered.names) +
                   (at < key_count ? " (--key names another)" : " (a row is always put whole)"))};
  }
  return places;
}

std::vector<std::size_t> match_by_name(std::span<const chosen_column> chosen,
                                       std::span<const std::string> names) {
  std::set<std::string_view> wanted;
  for (const chosen_column& next : chosen) wanted.insert(next.name);
  std::multimap<std::string, std::size_t> exact;
  // A name that is exactly one column's is no other's in another case.
  std::multimap<std::string, std::size_t> folded;
  for (std::size_t place = 0; place < names.size(); ++place) {
    wanted.contains(names[place]) ? exact.emplace(names[place], place)
                                  : folded.emplace(folded_name(names[place]), place);
  }
  std::vector<std::size_t> places;
  for (const chosen_column& next : chosen) {
    const bool is_exact = exact.contains(next.name);
    auto& candidates = is_exact ? exact : folded;
    const auto [first, last] =
        candidates.equal_range(is_exact ? next.name : folded_name(next.name));
    if (std::distance(first, last) > 1) {
      throw std::invalid_argument{"two columns are named " + in_quotes(next.name) + ": rename one"};
    }
    places.push_back(first == last ? names.size() : candidates.extract(first).mapped());
  }
  return places;
}

}  // namespace hashbound::detail
