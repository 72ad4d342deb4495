#include "table/schema.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <set>
#include <stdexcept>
#include <utility>

#include <hashbound/core/error.hpp>

#include "core/frame.hpp"
#include "core/text.hpp"

namespace hashbound::detail {
namespace {

struct schema_head {
  std::uint32_t flags;
  std::uint32_t keys;
  std::uint32_t columns;
};

constexpr std::uint32_t repeats_flag = 1;
constexpr std::uint32_t positions_flag = 2;
/// A byte before the categories of each column then gives their list_form.
constexpr std::uint32_t long_lists_flag = 4;

void append_sized(std::string& bytes, std::string_view text) {
  bytes.append(bytes_of(static_cast<std::uint32_t>(text.size()))).append(text);
}

/// Takes the parts of a schema from the front of its bytes. Throws std::invalid_argument.
class schema_reader {
 public:
  schema_reader(std::string_view bytes, std::string_view name, shared_bytes tail)
      : rest_(bytes), name_(name), tail_(std::move(tail)) {}

  table_schema read() {
    const auto head = load<schema_head>(take(sizeof(schema_head)).data());
    if ((head.flags & ~(repeats_flag | positions_flag | long_lists_flag)) != 0) {
      refuse_as_newer("a feature");
    }
    has_long_lists_ = (head.flags & long_lists_flag) != 0;
    if (head.keys > most_key_columns || head.columns > most_table_columns) {
      throw std::invalid_argument{"it has too many columns"};
    }
    table_schema schema{
        {}, {}, (head.flags & repeats_flag) != 0, (head.flags & positions_flag) != 0};
    while (schema.keys.size() < head.keys) schema.keys.push_back(take_field());
    while (schema.columns.size() < head.columns) schema.columns.push_back(take_field());
    schema.check();
    return schema;
  }

 private:
  [[noreturn]] void refuse_as_newer(const std::string& what) const {
    throw format_error{escaped(name_) + ": the table has " + what +
                       " that is newer than this release: upgrade hashbound"};
  }

  std::string_view take(std::size_t size) {
    if (size > rest_.size()) throw std::invalid_argument{"it is cut off"};
    const std::string_view part = rest_.substr(0, size);
    rest_.remove_prefix(size);
    return part;
  }

  std::uint32_t take_count() { return load<std::uint32_t>(take(4).data()); }

  column_type take_type() {
    const std::string_view name = take(take_count());
    try {
      return column_type::named(name);
    } catch (const std::invalid_argument&) {
      refuse_as_newer("a type, " + in_quotes(name) + ',');
    }
  }

  field take_field() {
    field next{std::string{take(take_count())}, take_type()};
    if (next.type.is_categorical()) next.categories = take_categories(next);
    return next;
  }

  code_list take_categories(const field& own) {
    const column_type type = own.type.element();
    const auto form = has_long_lists_ ? load<list_form>(take(1).data()) : list_form::in_head;
    if (form > list_form::runs) refuse_as_newer("a feature");
    if (form != list_form::in_head) {
      return code_list{
          std::make_shared<const long_list>(rest_, tail_, form, type, name_, own.name)};
    }
    std::vector<std::string_view> cells;
    for (std::uint32_t left = take_count(); left != 0; --left) cells.push_back(take(take_count()));
    std::optional<column> values = distinct_cells(type, cells);
    if (!values) throw std::invalid_argument{"a category is repeated, or not of its type"};
    return code_list{std::move(*values)};
  }

  std::string_view rest_;
  std::string_view name_;
  shared_bytes tail_;
  bool has_long_lists_ = false;
};

void append_categories(const code_list& categories, bool has_long_lists, table_section& all) {
  const std::shared_ptr<const column> cells = categories.whole();
  const list_form form = has_long_lists && cells ? form_of_list(*cells) : list_form::in_head;
  if (has_long_lists) all.head += static_cast<char>(form);
  if (form != list_form::in_head) return long_list::append(*cells, form, all);
  all.head += bytes_of(static_cast<std::uint32_t>(categories.size()));
  for (std::size_t at = 0; at < categories.size(); ++at) append_sized(all.head, (*cells)[at]);
}

table_section section_of(const table_schema& schema, bool has_long_lists) {
  const schema_head head{(schema.has_repeats ? repeats_flag : 0) |
                             (schema.has_positions ? positions_flag : 0) |
                             (has_long_lists ? long_lists_flag : 0),
                         static_cast<std::uint32_t>(schema.keys.size()),
                         static_cast<std::uint32_t>(schema.columns.size())};
  table_section all{std::string{bytes_of(head)}, {}};
  for (const std::vector<field>* fields : {&schema.keys, &schema.columns}) {
    for (const field& next : *fields) {
      append_sized(all.head, next.name);
      append_sized(all.head, next.type.name());
      if (next.type.is_categorical()) append_categories(next.categories, has_long_lists, all);
    }
  }
  return all;
}

void check_field(const field& given) {
  const std::string label = "the column " + in_quotes(given.name);
  if (given.name.size() > longest_name || given.type.name().size() > longest_name) {
    throw std::invalid_argument{label + " has a name or a type of over 4096 bytes"};
  }
  if (utf8_prefix(given.name) != given.name.size() || given.name.find('\0') != std::string::npos) {
    throw std::invalid_argument{label + " has a name that is not UTF-8 text"};
  }
  if (given.type.kind == type_kind::null) {
    throw type_mismatch{label + " holds only nulls, which do not tell its type: give it one"};
  }
}

}  // namespace

column_type key_type_for(const column_type& given, std::string_view name) {
  if (given.is_list() || given.kind == type_kind::boolean) {
    throw type_mismatch{
        "the column " + in_quotes(name) + " holds " + given.name() +
        ", and a key must be an integer, text, bytes, a UUID, a date or a timestamp"};
  }
  const bool is_number = given.kind == type_kind::real || given.kind == type_kind::decimal;
  return is_number ? int64_type() : given.element();
}

table_schema table_schema::from_bytes(std::string_view bytes, std::string_view name,
                                      shared_bytes tail) try {
  return schema_reader{bytes, name, std::move(tail)}.read();
} catch (const std::invalid_argument& fault) {
  throw_damaged(name, std::string{"its schema is unsound: "} + fault.what());
}

table_section table_schema::section() const {
  table_section flagged = section_of(*this, true);
  return flagged.tail.empty() ? section_of(*this, false) : std::move(flagged);
}

std::string table_schema::bytes() const { return section_of(*this, false).head; }

void table_schema::check() const {
  if (keys.empty()) throw std::invalid_argument{"a table needs a key"};
  if (keys.size() > most_key_columns || columns.size() > most_table_columns) {
    throw std::invalid_argument{"a table has at most 64 columns in its key and 16384 others, not " +
                                std::to_string(keys.size()) + " and " +
                                std::to_string(columns.size())};
  }
  std::set<std::string_view> names;
  std::size_t width = 0;
  for (const std::vector<field>* fields : {&keys, &columns}) {
    for (const field& next : *fields) {
      check_field(next);
      if (!names.insert(next.name).second) {
        throw std::invalid_argument{"two columns have the name " + in_quotes(next.name)};
      }
      width += next.type.cell_width();
      if (width > widest_row) {
        throw std::invalid_argument{"with the column " + in_quotes(next.name) +
                                    ", a row's cells of fixed width are over the limit of 1 MiB"};
      }
    }
  }
  for (const field& key : keys) {
    if (key_type_for(key.type, key.name) == key.type) continue;
    throw type_mismatch{"the key " + in_quotes(key.name) + " cannot have the type " +
                        key.type.name() + ": give it " + key_type_for(key.type, key.name).name()};
  }
}

std::vector<std::size_t> table_schema::select(std::span<const std::string> names) const {
  std::map<std::string_view, std::size_t> left;
  for (std::size_t at = 0; at < columns.size(); ++at) left.emplace(columns[at].name, at);
  std::vector<std::size_t> chosen;
  for (const std::string& name : names) {
    if (const auto found = left.extract(name)) {
      chosen.push_back(found.mapped());
      continue;
    }
    const auto is_in = [&name](const std::vector<field>& fields) {
      return std::ranges::find(fields, name, &field::name) != fields.end();
    };
    if (is_in(columns))
      throw std::invalid_argument{"the column " + in_quotes(name) + " is chosen twice"};
    std::string list;
    for (std::size_t at = 0; at < std::min<std::size_t>(columns.size(), 50); ++at) {
      list += (at == 0 ? "are " : ", ") + in_quotes(columns[at].name);
    }
    throw std::invalid_argument{
        in_quotes(name) + (is_in(keys) ? " is the table's key" : " is no column of the table") +
        ": the columns to choose from " + (list.empty() ? "are none" : list)};
  }
  return chosen;
}

std::vector<std::size_t> table_schema::select_all() const {
  std::vector<std::size_t> chosen(columns.size());
  std::iota(chosen.begin(), chosen.end(), 0);
  return chosen;
}

std::vector<field> table_schema::stored_fields() const {
  std::vector<field> fields = columns;
  if (has_positions) fields.push_back({"position", int64_type()});
  return fields;
}

}  // namespace hashbound::detail
