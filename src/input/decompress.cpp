#include "input/decompress.hpp"

#define ZLIB_CONST
#include <zlib.h>
#include <zstd.h>

#include <algorithm>
#include <new>
#include <string>
#include <utility>

namespace hashbound::detail {
namespace {

/// The loop that both codecs share.
class unpacking_source : public byte_source {
 public:
  unpacking_source(std::unique_ptr<peekable_source> archive, std::string codec)
      : archive_(std::move(archive)), codec_(std::move(codec)) {}

  std::size_t read(std::span<char> buffer) final {
    while (true) {
      // A codec may still hold output after it has taken all its input.
      if (!archive_->ahead().empty() || !between_members_) {
        const step done = unpack(archive_->ahead(), buffer, between_members_);
        archive_->skip(done.taken);
        between_members_ = done.member_ended;
        if (done.made != 0) return done.made;
      }
      if (archive_->ahead().empty() && !archive_->look_further()) {
        if (between_members_) return 0;
        throw source_error{"the " + codec_ + " archive is cut off"};
      }
    }
  }

 protected:
  struct step {
    std::size_t taken;
    std::size_t made;
    bool member_ended;
  };

  [[noreturn]] void refuse(const char* cause) const {
    throw source_error{"the " + codec_ + " archive is damaged or cannot be read: " + cause};
  }

 private:
  virtual step unpack(std::string_view input, std::span<char> output, bool new_member) = 0;

  std::unique_ptr<peekable_source> archive_;
  std::string codec_;
  bool between_members_ = true;
};

class gzip_source final : public unpacking_source {
 public:
  explicit gzip_source(std::unique_ptr<peekable_source> archive)
      : unpacking_source(std::move(archive), "gzip") {
    constexpr int gzip_only = 16;
    if (inflateInit2(&stream_, MAX_WBITS + gzip_only) != Z_OK) throw std::bad_alloc{};
  }

 private:
  step unpack(std::string_view input, std::span<char> output, bool new_member) override {
    if (new_member) {
      // Tapes and block devices pad an archive with zeros.
      if (input.front() == 0)
        return {std::min(input.find_first_not_of('\0'), input.size()), 0, true};
      inflateReset(&stream_);
    }
    output = output.first(std::min<std::size_t>(output.size(), 1U << 30));
    stream_.next_in = reinterpret_cast<const Bytef*>(input.data());
    stream_.avail_in = static_cast<uInt>(input.size());
    stream_.next_out = reinterpret_cast<Bytef*>(output.data());
    stream_.avail_out = static_cast<uInt>(output.size());
    const int status = inflate(&stream_, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END && status != Z_BUF_ERROR) {
      refuse(stream_.msg != nullptr ? stream_.msg : zError(status));
    }
    return {input.size() - stream_.avail_in, output.size() - stream_.avail_out,
            status == Z_STREAM_END};
  }

  z_stream stream_{};
  std::unique_ptr<z_stream, int (*)(z_streamp)> closer_{&stream_, inflateEnd};
};

class zstd_source final : public unpacking_source {
 public:
  explicit zstd_source(std::unique_ptr<peekable_source> archive)
      : unpacking_source(std::move(archive), "zstd") {
    if (!context_) throw std::bad_alloc{};
  }

 private:
  step unpack(std::string_view input, std::span<char> output, bool /*new_member*/) override {
    ZSTD_inBuffer from{input.data(), input.size(), 0};
    ZSTD_outBuffer to{output.data(), output.size(), 0};
    const std::size_t status = ZSTD_decompressStream(context_.get(), &to, &from);
    if (ZSTD_isError(status) != 0) refuse(ZSTD_getErrorName(status));
    return {from.pos, to.pos, status == 0};
  }

  std::unique_ptr<ZSTD_DCtx, std::size_t (*)(ZSTD_DCtx*)> context_{ZSTD_createDCtx(),
                                                                   ZSTD_freeDCtx};
};

}  // namespace

std::unique_ptr<byte_source> decompressed(std::unique_ptr<peekable_source> archive,
                                          compression kind) {
  if (kind == compression::gzip) return std::make_unique<gzip_source>(std::move(archive));
  return std::make_unique<zstd_source>(std::move(archive));
}

}  // namespace hashbound::detail
