#include "input/signatures.hpp"

#include <algorithm>
#include <array>
#include <filesystem>

#include "core/frame.hpp"
#include "core/text.hpp"
#include "input/input_file.hpp"

namespace hashbound::detail {
namespace {

using namespace std::string_view_literals;

struct signature_entry {
  std::size_t offset;
  std::string_view bytes;
  std::string_view kind;
};

constexpr std::string_view parquet = "a Parquet file";
constexpr std::string_view tar = "a tar archive: unpack it first";

// Each is long or odd enough that no list of words starts with it.
constexpr std::array<signature_entry, 16> foreign_signatures{{
    {0, "PK\3\4",
     "an Excel or OpenDocument workbook, or a zip archive: save it as CSV, or unzip it"},
    {0, "PK\5\6", "an empty zip archive"},
    {0, "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "an Excel workbook (.xls): save it as CSV"},
    {0, "PAR1\x15", parquet},
    {0, "PAR1\0"sv, parquet},
    {0, "ARROW1\0\0"sv, "an Arrow file: export it as CSV"},
    {0, "SQLite format 3\0"sv, "an SQLite database: export a table as CSV"},
    {0, "%PDF-1.", "a PDF document"},
    {0, "\xfd\x37zXZ\0"sv, "compressed with xz: pipe it through xzcat"},
    {0, "\4\"M\x18", "compressed with lz4: pipe it through lz4cat"},
    {0, "7z\xbc\xaf\x27\x1c", "a 7z archive: unpack it first"},
    {257, "ustar\0"sv, tar},
    {257, "ustar  \0"sv, tar},
    {0, dictionary_kind.magic, "a hashbound dictionary: `hashbound dump` gives its text"},
    {0, perfect_hash_kind.magic, "a hashbound perfect hash"},
    {0, neighbour_index_kind.magic,
     "a hashbound neighbour index: `hashbound near` takes it as DATA, from a plain file"},
}};

// Enough to keep a file from being replaced, but text may start with some of these.
constexpr std::array<signature_entry, 22> data_signatures{{
    {0, "PAR1", "a Parquet file"},
    {0, "PARE", "a Parquet file"},
    {0, "\xff\xff\xff\xff", "an Arrow stream"},
    {0, "FEA1", "a Feather file"},
    {0, "ORC\n", "an ORC file"},
    {0, "Obj\1", "an Avro file"},
    {0, "\x93NUMPY", "a NumPy array"},
    {0, "\x89HDF\r\n\x1a\n", "an HDF5 file"},
    {0, "CDF\1", "a NetCDF file"},
    {0, "CDF\2", "a NetCDF file"},
    {8, "DUCK", "a DuckDB database"},
    {16, "\xde\xc0\xef\xbe", "an LMDB database"},
    {12, "\x62\x31\x05\0"sv, "a Berkeley DB database"},
    {12, "\x61\x15\x06\0"sv, "a Berkeley DB database"},
    {1, "\x9a\x57\x13", "a GDBM database"},
    {0, "PGDMP", "a PostgreSQL dump"},
    {0, "\x89PNG\r\n\x1a\n", "an image"},
    {0, "\xff\xd8\xff", "an image"},
    {0, "GIF8", "an image"},
    {0, "%PDF-", "a PDF document"},
    {0, "\177ELF", "a program"},
    {0, manifest_kind.magic, "the manifest of a folder of shards"},
}};

bool has_at(std::string_view bytes, std::size_t offset, std::string_view part) {
  return offset <= bytes.size() && bytes.substr(offset).starts_with(part);
}

/// Whether the odd (1) or the even (0) bytes look like the high halves of UTF-16 units.
bool has_high_halves_at(std::string_view start, std::size_t high) {
  std::size_t low_codes = 0;
  std::size_t line_ends = 0;
  for (std::size_t unit = 0; unit + 1 < start.size(); unit += 2) {
    const char low = start[unit + 1 - high];
    // Latin, Greek, Cyrillic, Hebrew and Arabic have high halves that no text has as bytes.
    if (static_cast<unsigned char>(start[unit + high]) >= '\t' || low == 0) continue;
    ++low_codes;
    line_ends += low == '\n' ? 1 : 0;
  }
  const auto newlines = static_cast<std::size_t>(std::ranges::count(start, '\n'));
  if (low_codes < 2) return false;
  return low_codes == start.size() / 2 ||
         (2 * line_ends > newlines && (line_ends >= 2 || 4 * low_codes > start.size()));
}

}  // namespace

parquet_refusal::parquet_refusal(const std::string& path, sign seen)
    : format_error(
          input_name(path) +
          (seen == sign::name ? ": its name says that it is " : ": this is not text but ") +
          "a Parquet file: the Python package reads Parquet with hashbound.build_table" +
          (seen == sign::name ? " (pass --format if it is text)" : "")),
      path_(std::make_shared<const std::string>(path)) {}

compression compression_of(std::string_view start) {
  if (start.starts_with("\x1f\x8b")) return compression::gzip;
  const bool skippable_frame = has_at(start, 1, "\x2a\x4d\x18") && start[0] >> 4 == 5;
  if (skippable_frame || start.starts_with("\x28\xb5\x2f\xfd")) return compression::zstd;
  return compression::none;
}

byte_order_mark mark_of(std::string_view start) {
  constexpr std::array<byte_order_mark, 5> marks{{{"\xef\xbb\xbf", "utf-8"},
                                                  {"\xff\xfe\0\0"sv, "utf-32le"},
                                                  {"\0\0\xfe\xff"sv, "utf-32be"},
                                                  {"\xff\xfe", "utf-16le"},
                                                  {"\xfe\xff", "utf-16be"}}};
  for (const byte_order_mark& mark : marks) {
    if (start.starts_with(mark.bytes)) return mark;
  }
  return {};
}

std::string_view unmarked_encoding(std::string_view start) {
  if (has_at(start, 2, "\0\0"sv) && has_at(start, 6, "\0\0"sv) && start[0] != 0 && start[4] != 0) {
    return "utf-32le";
  }
  if (has_high_halves_at(start, 1)) return "utf-16le";
  return has_high_halves_at(start, 0) ? "utf-16be" : "";
}

std::string_view foreign_kind(std::string_view start) {
  if (start.starts_with("BZh") && has_at(start, 4, "1AY&SY")) {
    return "compressed with bzip2: pipe it through bzcat";
  }
  for (const signature_entry& entry : foreign_signatures) {
    if (has_at(start, entry.offset, entry.bytes)) return entry.kind;
  }
  return {};
}

bool is_parquet(std::string_view start) { return foreign_kind(start) == parquet; }

std::string_view data_kind(std::string_view start) {
  if (const compression kind = compression_of(start); kind != compression::none) {
    return kind == compression::gzip ? "a gzip archive" : "a zstd archive";
  }
  if (const std::string_view kind = foreign_kind(start); !kind.empty()) {
    return kind.substr(0, kind.find(':'));
  }
  for (const signature_entry& entry : data_signatures) {
    if (has_at(start, entry.offset, entry.bytes)) return entry.kind;
  }
  const bool is_pickle = start.size() > 2 && start[0] == '\x80' && start[1] >= 2 && start[1] <= 5;
  return is_pickle ? "a Python pickle" : "";
}

std::string extension_of(std::string_view path) {
  return ascii_lower(std::filesystem::path{path}.extension().native());
}

compression compression_by_name(std::string_view path) {
  const std::string extension = extension_of(path);
  if (extension == ".gz") return compression::gzip;
  return extension == ".zst" || extension == ".zstd" ? compression::zstd : compression::none;
}

std::string inner_extension_of(std::string_view path) {
  if (compression_by_name(path) != compression::none) path = path.substr(0, path.rfind('.'));
  return extension_of(path);
}

}  // namespace hashbound::detail
