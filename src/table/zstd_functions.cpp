#include "table/zstd_functions.hpp"

#include <atomic>

#include <hashbound/core/error.hpp>

#include "platform/shared_library.hpp"

namespace hashbound::detail {
namespace {

std::atomic<const zstd_functions*>& offered_zstd() noexcept {
  static std::atomic<const zstd_functions*> functions = nullptr;
  return functions;
}

zstd_functions load_zstd() {
  const platform::shared_library library{"zstd", 1};
  const auto find = [&library]<class Function>(Function*& target, const char* name) {
    target = reinterpret_cast<Function*>(library.function(name));
    if (target != nullptr) return;
    throw error{"a table with compressed text needs the library " + library.file_name() +
                ", which is missing or too old: install zstd (on Debian, libzstd1)"};
  };
  zstd_functions all{};
  find(all.is_error, "ZSTD_isError");
  find(all.train, "ZDICT_trainFromBuffer");
  find(all.make_compressor, "ZSTD_createCCtx");
  find(all.free_compressor, "ZSTD_freeCCtx");
  find(all.load_for_compressing, "ZSTD_createCDict");
  find(all.free_for_compressing, "ZSTD_freeCDict");
  find(all.compress, "ZSTD_compress_usingCDict");
  find(all.make_expander, "ZSTD_createDCtx");
  find(all.free_expander, "ZSTD_freeDCtx");
  find(all.load_for_expanding, "ZSTD_createDDict");
  find(all.free_for_expanding, "ZSTD_freeDDict");
  find(all.expand, "ZSTD_decompress_usingDDict");
  find(all.content_size, "ZSTD_getFrameContentSize");
  return all;
}

}  // namespace

void offer_zstd(const zstd_functions& linked) noexcept { offered_zstd() = &linked; }

const zstd_functions& zstd() {
  if (const zstd_functions* linked = offered_zstd(); linked != nullptr) return *linked;
  static const zstd_functions loaded = load_zstd();
  return loaded;
}

}  // namespace hashbound::detail
