#include "text_tables/cdb_text.hpp"

#include <algorithm>
#include <charconv>
#include <stdexcept>

#include "core/text.hpp"
#include "dictionary/dictionary_writer.hpp"

namespace hashbound::detail {
namespace {

/// Reads until the window holds `size` bytes or the file ends.
std::string_view look_ahead(input& text, std::size_t size) {
  while (text.rest().size() < size && !text.at_end()) {
    if (!text.refill(size)) {
      text.fail(text.line(), "a record of " + std::to_string(size) +
                                 " bytes is too long for the memory at hand");
    }
  }
  return text.rest();
}

/// Takes a number and the byte that must follow it from the front of `head`.
bool take_size(std::string_view& head, char follower, std::size_t& size) {
  const auto [end, status] = std::from_chars(head.begin(), head.end(), size);
  if (status != std::errc{} || end == head.end() || *end != follower) return false;
  head = {end + 1, head.end()};
  return true;
}

void read_record(input& text, const record_sink& sink) {
  const std::string_view start = text.rest();
  std::string_view after_head = start.substr(1);
  std::size_t key_size = 0;
  std::size_t value_size = 0;
  if (start[0] != '+' || !take_size(after_head, ',', key_size) ||
      !take_size(after_head, ':', value_size)) {
    text.fail(text.line(), "expected +klen,dlen:key->data, as `cdb -d` prints it, and found " +
                               in_quotes(start.substr(0, 40)));
  }
  try {
    check_record_sizes(key_size, value_size);
  } catch (const std::invalid_argument& fault) {
    text.fail(text.line(), fault.what());
  }
  const std::size_t key_at = start.size() - after_head.size();
  const std::size_t value_at = key_at + key_size + 2;
  const std::size_t size = value_at + value_size + 1;
  const std::string_view record = look_ahead(text, size).substr(0, size);
  if (record.size() < size) text.fail(text.line(), "the file is cut off within this record");
  if (record.substr(value_at - 2, 2) != "->" || record.back() != '\n') {
    text.fail(text.line(), "the lengths do not fit the record " + in_quotes(record) +
                               ": they count bytes, and the line must end with LF alone");
  }
  sink(record.substr(key_at, key_size), record.substr(value_at, value_size), text.line());
  text.consume(size, static_cast<std::uint64_t>(std::ranges::count(record, '\n')));
}

}  // namespace

void read_cdb_text(input& text, const record_sink& sink) {
  constexpr std::size_t longest_head = 64;
  // More records may follow the empty line: dumps can be joined with cat.
  bool closed = false;
  while (!look_ahead(text, longest_head).empty()) {
    closed = text.rest().front() == '\n';
    if (closed) {
      text.consume(1, 1);
    } else {
      read_record(text, sink);
    }
  }
  if (!closed) text.fail(text.line(), "the file is cut off: it lacks the closing empty line");
}

}  // namespace hashbound::detail
