#pragma once

// The text format of cdb's tools: `+klen,dlen:key->data` and a line feed for each record, then one
// empty line. It holds any bytes.

#include <string>
#include <string_view>

#include "input/input.hpp"
#include "text_tables/read_options.hpp"

namespace hashbound::detail {

/// Throws format_error, also if the closing empty line is missing.
void read_cdb_text(input& text, const record_sink& sink);

/// Calls write(bytes) for the pieces of one record.
template <class Write>
void write_cdb_record(std::string_view key, std::string_view value, const Write& write) {
  write('+' + std::to_string(key.size()) + ',' + std::to_string(value.size()) + ':');
  for (const std::string_view piece : {key, {"->"}, value, {"\n"}}) write(piece);
}

}  // namespace hashbound::detail
