#include "jobs/dump_table.hpp"

#include <algorithm>
#include <stdexcept>
#include <vector>

#include <hashbound/core/error.hpp>

#include "core/text.hpp"
#include "jobs/cell_writing.hpp"
#include "text_tables/cdb_text.hpp"

namespace hashbound::detail {
namespace {

class table_dump {
 public:
  table_dump(const stored_table& table, const std::function<void(std::string_view)>& write)
      : table_(&table), write_(&write), fields_(table.schema().keys) {
    fields_.insert(fields_.end(), table.schema().columns.begin(), table.schema().columns.end());
    for (field& next : fields_) {
      if (next.type.is_categorical()) next.type = next.type.element();
    }
  }

  void as_csv(const dump_options& options) {
    formula_guard formulas{options.escape_formulas};
    std::string record;
    for (const field& next : fields_) {
      append_csv_text(record, next.name, formulas);
      record += ',';
    }
    record.back() = '\n';
    (*write_)(record);
    bool has_blank_row = false;
    const auto write_row = [&](std::span<const nullable_cell> cells) {
      record.clear();
      append_csv_record(record, fields_, cells, formulas);
      has_blank_row |=
          std::ranges::all_of(cells, [](nullable_cell cell) { return cell.value_or("").empty(); });
      (*write_)(record += '\n');
    };
    const field* with_null_text = nullptr;
    table_->for_each_batch([&](std::span<const column> batch) {
      for (std::size_t at = 0; at < fields_.size() && with_null_text == nullptr; ++at) {
        if (fields_[at].type.is_variable() && batch[at].null_count() != 0) {
          with_null_text = &fields_[at];
        }
      }
      for_each_row_of(batch, write_row);
    });
    formulas.review(options.note);
    if (with_null_text != nullptr) {
      options.note("the column " + in_quotes(with_null_text->name) +
                   " has nulls, which a build from this CSV would read as empty text (--format "
                   "jsonl keeps them)");
    }
    if (!has_blank_row) return;
    options.note(
        "a row has only empty cells, so a build from this CSV would skip it "
        "(--format jsonl keeps it)");
  }

  void as_json_lines() {
    std::string json;
    for_each_row([&](std::span<const nullable_cell> cells) {
      append_json_members(json = "{", fields_, cells);
      (*write_)(json += "}\n");
    });
  }

  void as_cdb_text() {
    if (table_->schema().keys.size() != 1 || fields_.size() != 2 ||
        !has_free_text(fields_[1].type)) {
      refuse("cdb text", "that holds one key and one column of text or bytes");
    }
    std::string room;
    const auto key_of = [&](std::span<const nullable_cell> cells) {
      return has_free_text(fields_[0].type) ? *cells[0]
                                            : text_of_cell(fields_[0].type, cells[0], room);
    };
    for_each_row([&](std::span<const nullable_cell> cells) {
      if (!cells[1]) refuse("cdb text", "the key " + in_quotes(key_of(cells)) + " has a null");
    });
    for_each_row([&](std::span<const nullable_cell> cells) {
      write_cdb_record(key_of(cells), *cells[1], *write_);
    });
    (*write_)("\n");
  }

 private:
  template <class Visit>
  void for_each_row(const Visit& visit) const {
    table_->for_each_batch([&](std::span<const column> batch) { for_each_row_of(batch, visit); });
  }

  template <class Visit>
  void for_each_row_of(std::span<const column> batch, const Visit& visit) const {
    std::vector<nullable_cell> cells(fields_.size());
    for (std::size_t row = 0; row < batch[0].size; ++row) {
      for (std::size_t at = 0; at < cells.size(); ++at) cells[at] = cell_of(batch[at], row);
      visit(cells);
    }
  }

  static nullable_cell cell_of(const column& cells, std::size_t row) {
    if (cells.is_null(row)) return std::nullopt;
    return cells.type.is_categorical() ? (*cells.categories)[cells.code(row)] : cells[row];
  }

  [[noreturn]] void refuse(const std::string& format, const std::string& cause) const {
    throw error{escaped(table_->name()) + ": cannot be dumped as " + format + ", because " + cause +
                ": pass --format csv or --format jsonl"};
  }

  const stored_table* table_;
  const std::function<void(std::string_view)>* write_;
  /// The keys and then the columns.
  std::vector<field> fields_;
};

}  // namespace

void dump_table(const stored_table& table, const dump_options& options,
                const std::function<void(std::string_view)>& write) {
  table.require_keys("be dumped: use the data from which it was built");
  const text_format format =
      options.format == text_format::by_extension ? text_format::csv : options.format;
  if (format == text_format::lines) {
    throw std::invalid_argument{escaped(table.name()) +
                                ": a table is dumped with --format csv, jsonl or cdb"};
  }
  if (options.escape_formulas && format != text_format::csv) {
    throw std::invalid_argument{"--escape-formulas is for --format csv"};
  }
  table.verify();
  table_dump rows{table, write};
  if (format == text_format::csv) return rows.as_csv(options);
  format == text_format::jsonl ? rows.as_json_lines() : rows.as_cdb_text();
}

}  // namespace hashbound::detail
