// Compressed tables of JSON documents, beside LMDB with zstd and a trained dictionary.

#include <zdict.h>
#include <zstd.h>

#include <filesystem>
#include <iostream>
#include <memory>
#include <numeric>
#include <span>

#include <hashbound/table/table.hpp>
#include <hashbound/table/table_builder.hpp>

#include "data.hpp"
#include "packages.hpp"
#include "process.hpp"
#include "scoreboard.hpp"
#include "stores.hpp"
#include "suites.hpp"

namespace bench {
namespace {

constexpr std::size_t document_batch = 1024;

std::size_t checked_by_zstd(std::size_t size) {
  if (ZSTD_isError(size) != 0) require(false, ZSTD_getErrorName(size));
  return size;
}

/// Each value is a frame of its own. The dictionary has the size that zstd's own trainer gives it.
class lmdb_with_zstd {
 public:
  lmdb_with_zstd(const strings& keys, const strings& documents, int level) {
    std::string sample;
    std::vector<std::size_t> sizes;
    for (std::size_t at = 0; at < documents.size(); at += 5) {
      sample += documents[at];
      sizes.push_back(documents[at].size());
    }
    std::string dictionary(112'640, '\0');
    dictionary.resize(
        checked_by_zstd(ZDICT_trainFromBuffer(dictionary.data(), dictionary.size(), sample.data(),
                                              sizes.data(), static_cast<unsigned>(sizes.size()))));
    const std::shared_ptr<ZSTD_CCtx> context{ZSTD_createCCtx(), ZSTD_freeCCtx};
    const std::shared_ptr<ZSTD_CDict> prepared{
        ZSTD_createCDict(dictionary.data(), dictionary.size(), level), ZSTD_freeCDict};
    const strings values{documents.size(), [&](std::size_t at) {
                           std::string frame(ZSTD_compressBound(documents[at].size()), '\0');
                           frame.resize(checked_by_zstd(ZSTD_compress_usingCDict(
                               context.get(), frame.data(), frame.size(), documents[at].data(),
                               documents[at].size(), prepared.get())));
                           return frame;
                         }};
    std::filesystem::remove(lmdb_store::path);
    const lmdb_store written{keys, values};
    file_bytes = std::filesystem::file_size(lmdb_store::path) + dictionary.size();
    reader_ = lmdb_store::open();
    dictionary_.reset(ZSTD_createDDict(dictionary.data(), dictionary.size()), ZSTD_freeDDict);
  }

  /// Puts the documents one after the other into a buffer that it keeps, and returns their size.
  std::size_t look_up(std::span<const std::string_view> keys) {
    std::size_t used = 0;
    for (const std::string_view key : keys) {
      const std::string_view frame = reader_.find(key).value();
      const std::size_t size = ZSTD_getFrameContentSize(frame.data(), frame.size());
      if (output_.size() < used + size + 64) output_.resize(2 * (used + size + 64));
      used += checked_by_zstd(ZSTD_decompress_usingDDict(context_.get(), &output_[used],
                                                         output_.size() - used, frame.data(),
                                                         frame.size(), dictionary_.get()));
    }
    return used;
  }

  std::size_t file_bytes;

 private:
  lmdb_store::reader reader_;
  std::shared_ptr<ZSTD_DCtx> context_{ZSTD_createDCtx(), ZSTD_freeDCtx};
  std::shared_ptr<ZSTD_DDict> dictionary_;
  std::string output_;
};

void write_documents(const char* path, const strings& keys, const strings& documents,
                     bool compress) {
  hashbound::table_builder builder{
      path, {{"name", "string"}}, {{"document", "string"}}, {.threads = 1, .compress = compress}};
  for (std::size_t at = 0; at < keys.size(); ++at)
    builder.add({std::string{keys[at]}, std::string{documents[at]}});
  builder.finish();
}

}  // namespace

void compression_suite() {
  const std::vector<package> all_known = known_packages();
  const strings keys{all_known.size(), [&](std::size_t at) { return all_known[at].name(); }};
  const strings documents{keys.size(), [&](std::size_t at) { return all_known[at].json(); }};
  const std::vector<std::uint32_t> order = shuffled_order(keys.size());
  const strings queries{keys.size(), [&](std::size_t at) { return keys[order[at]]; }};
  std::string text;
  for (const std::string_view document : documents.views()) text.append(document) += '\n';
  write_file("documents.jsonl", text);
  run_command("zstd -3 -q -f documents.jsonl");

  scoreboard board{std::to_string(keys.size()) + " JSON documents of " +
                   std::to_string(text.size() / 1000) + " kB"};
  const auto record_size = [&board](const std::string& subject, std::size_t bytes) {
    board.record(subject, "kB", static_cast<double>(bytes) / 1000);
  };
  const auto time_batches = [&](const std::string& subject, std::size_t expected,
                                const auto& look_up) {
    board.time_warm(subject, "batch ns", queries.size(), expected, [&] {
      std::size_t total = 0;
      for (std::size_t at = 0; at < queries.size(); at += document_batch) {
        total += look_up(
            std::span{queries.views()}.subspan(at, std::min(document_batch, queries.size() - at)));
      }
      return total;
    });
  };
  for (int round = 0; round < rounds; ++round) {
    record_size("zstd -3, whole", std::filesystem::file_size("documents.jsonl.zst"));
    for (const bool compress : {false, true}) {
      const std::string subject = compress ? "hashbound, compressed" : "hashbound, plain";
      board.time(subject, "build ns", keys.size(),
                 [&] { write_documents("documents.hbt", keys, documents, compress); });
      record_size(subject, std::filesystem::file_size("documents.hbt"));
      const auto table = hashbound::table::open("documents.hbt");
      const hashbound::table_batch all = table.lookup(keys.views());
      for (std::size_t at = 0; at < keys.size(); ++at) {
        require(std::get<std::string>(all.cell(at, "document")) == documents[at],
                "the right document");
      }
      time_batches(subject, keys.size(),
                   [&table](auto batch) { return table.lookup(batch).size(); });
    }
    for (const int level : {3, 9}) {
      const std::string subject = "LMDB, zstd " + std::to_string(level);
      std::optional<lmdb_with_zstd> peer;
      board.time(subject, "build ns", keys.size(), [&] { peer.emplace(keys, documents, level); });
      record_size(subject, peer->file_bytes);
      time_batches(subject, documents.bytes(),
                   [&peer](auto batch) { return peer->look_up(batch); });
    }
  }
  board.print();
  board.print_ratio({"hashbound, compressed", "kB"}, {"zstd -3, whole", "kB"});
  for (const char* peer : {"LMDB, zstd 3", "LMDB, zstd 9"}) {
    board.print_ratio({peer, "batch ns"}, {"hashbound, compressed", "batch ns"});
  }
}

}  // namespace bench
