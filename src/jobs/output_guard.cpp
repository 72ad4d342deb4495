#include "jobs/output_guard.hpp"

#include <algorithm>
#include <array>
#include <stdexcept>

#include <hashbound/core/error.hpp>

#include "core/frame.hpp"
#include "core/text.hpp"
#include "input/first_bytes.hpp"
#include "input/signatures.hpp"
#include "platform/files.hpp"
#include "text_tables/list_guess.hpp"

namespace hashbound::detail {
namespace {

struct own_kind {
  std::string_view magic;
  std::string_view extension;
  std::string_view noun;
};

constexpr std::array<own_kind, 5> own_kinds{
    {{dictionary_kind.magic, ".hbd", "a dictionary"},
     {perfect_hash_kind.magic, ".hbp", "a perfect hash"},
     {"\x93NUMPY", ".npy", "a NumPy array"},
     {dictionary_kind.magic, ".hbt", "a table"},
     {neighbour_index_kind.magic, ".hbn", "a neighbour index"}}};

/// The names of data that has no signature, or may have lost it.
bool names_data(std::string_view extension) {
  constexpr std::array<std::string_view, 32> extensions{
      ".csv",     ".tsv",   ".tab",     ".txt",    ".json",   ".jsonl", ".ndjson",      ".xml",
      ".html",    ".yaml",  ".yml",     ".md",     ".sql",    ".cdb",   ".mdb",         ".fvecs",
      ".bvecs",   ".ivecs", ".pkl",     ".pickle", ".joblib", ".pt",    ".safetensors", ".onnx",
      ".parquet", ".arrow", ".feather", ".orc",    ".xls",    ".xlsx",  ".sqlite",      ".dta"};
  return std::ranges::find(extensions, extension) != extensions.end();
}

/// In any encoding, with a whole line or a piece of JSON.
bool holds_text(std::string_view start) {
  if (!mark_of(start).bytes.empty() || !unmarked_encoding(start).empty()) return true;
  const auto is_control = [](unsigned char byte) {
    return byte < '\t' || (byte > '\r' && byte < 0x1a);
  };
  return std::ranges::none_of(start, is_control) &&
         (start.find_first_of("\r\n") != std::string_view::npos ||
          start.size() >= signature_bytes || is_json_start(start));
}

std::string other_data_in(const std::string& path, std::string_view start, const own_kind& own) {
  if (start.starts_with(own.magic)) return {};
  if (const std::string_view noun = data_kind(start); !noun.empty()) return std::string{noun};
  if (extension_of(path) == own.extension) return {};
  if (holds_text(start)) return "text";
  const std::string extension = inner_extension_of(path);
  return names_data(extension) ? "a " + extension + " file" : "";
}

}  // namespace

void refuse_replacing_other_data(const std::string& path, output_kind kind) {
  const auto [target, absent] = platform::status_of(path);
  if (absent || target.kind != platform::file_kind::regular || target.size == 0) return;
  const own_kind& own = own_kinds.at(static_cast<std::size_t>(kind));
  // A file may be replaced although it cannot be read.
  const std::string noun = other_data_in(path, first_bytes(path).value_or(""), own);
  if (noun.empty()) return;
  throw std::invalid_argument{escaped(path) + ": this is " + noun + ", and would be replaced by " +
                              std::string{own.noun} +
                              ": write to another file, or pass --force to replace it"};
}

}  // namespace hashbound::detail
