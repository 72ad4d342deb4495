#include "jobs/describe.hpp"

#include <array>
#include <charconv>

#include "core/text.hpp"
#include "dictionary/dictionary_file.hpp"
#include "geometry/index_file.hpp"
#include "jobs/cell_writing.hpp"
#include "table/stored_table.hpp"

namespace hashbound::detail {
namespace {

class description {
 public:
  explicit description(bool as_json) : as_json_(as_json) {}

  void add(const std::string& name, const std::string& value) {
    text_ += as_json_ ? (text_.empty() ? "{\"" : ", \"") + name + "\": " + value
                      : name + ": " + value + '\n';
  }

  void add_number(const std::string& name, std::uint64_t number) {
    add(name, std::to_string(number));
  }

  void add_real(const std::string& name, double number) {
    std::array<char, 32> digits{};
    add(name, {digits.data(), std::to_chars(digits.begin(), digits.end(), number).ptr});
  }

  /// `word` needs no escapes.
  void add_word(const std::string& name, const std::string& word) {
    add(name, as_json_ ? '"' + word + '"' : word);
  }

  void add_fields(const std::string& name, std::span<const field> fields) {
    std::string list;
    for (const field& next : fields) {
      if (as_json_) {
        append_json_string(list += list.empty() ? R"({"name": )" : R"(, {"name": )", next.name);
        append_json_string(list += R"(, "type": )", next.type.name());
        list += '}';
      } else {
        add(name, '"' + escaped(next.name) + "\" " + escaped(next.type.name()));
      }
    }
    if (as_json_) add(name + 's', '[' + list + ']');
  }

  [[nodiscard]] std::string text() const { return as_json_ ? text_ + "}\n" : text_; }

 private:
  bool as_json_;
  std::string text_;
};

}  // namespace

std::string describe(const dictionary& records, bool as_json) {
  const std::optional<stored_table> table =
      is_table(records) ? std::optional{stored_table{records}} : std::nullopt;
  const shard_set& shards = dictionary_access::shards_of(records);
  const dictionary_sizes sizes{records};
  description facts{as_json};
  facts.add_number("keys", table ? table->key_count() : records.size());
  facts.add_number("bytes", sizes.bytes);
  facts.add_number("key_bytes", sizes.key_bytes);
  facts.add_number("value_bytes", sizes.value_bytes);
  facts.add_number("format_version", shards.header.version);
  facts.add_number("shards", shards.views.size());
  if (table) {
    const table_schema& schema = table->schema();
    facts.add_number("rows", table->row_count());
    facts.add("duplicates", schema.has_repeats ? "true" : "false");
    facts.add("positions", schema.has_positions ? "true" : "false");
    if (table->is_compressed()) facts.add("compressed", "true");
    if (table->fingerprint_bits() != 0) {
      facts.add_number("fingerprint_bits", table->fingerprint_bits());
      facts.add_real("error_bound", table->error_bound());
    }
    facts.add_fields("key_column", schema.keys);
    facts.add_fields("column", schema.columns);
  }
  return facts.text();
}

std::string describe(const neighbour_index& index, bool as_json) {
  constexpr std::array kinds{"bytes", "projected", "signs"};
  const index_contents& contents = index_access::contents_of(index);
  const std::string_view file = contents.space.points().pages()->file.bytes;
  description facts{as_json};
  facts.add_number("rows", index.size());
  facts.add_number("dimension", index.dimension());
  facts.add_word("type", "float" + std::to_string(8 * contents.space.points().number_size()));
  facts.add_word("metric", name_of(contents.options.metric));
  facts.add_real("delta", contents.options.delta);
  facts.add_real("error_bound", contents.plan.risk);
  facts.add_word("codes", kinds.at(static_cast<std::size_t>(contents.plan.kind)));
  facts.add_number("bytes", file.size());
  facts.add_number("code_bytes", index.size_in_bytes());
  facts.add_number("format_version", load<frame>(file.data()).version);
  return facts.text();
}

const char* name_of(metric kind) {
  return std::array{"l2", "cosine", "dot"}.at(static_cast<std::size_t>(kind));
}

}  // namespace hashbound::detail
