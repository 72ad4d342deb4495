#include "input/decompress.hpp"

#define ZLIB_CONST
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

#include <algorithm>
#include <cstdint>
#include <new>
#include <string>
#include <utility>

#include "platform/memory.hpp"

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

  [[noreturn]] void refuse(const std::string& cause) const {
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
    if (status == Z_MEM_ERROR) throw std::bad_alloc{};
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
    ZSTD_DCtx_setParameter(context_.get(), ZSTD_d_windowLogMax,
                           ZSTD_dParam_getBounds(ZSTD_d_windowLogMax).upperBound);
  }

 private:
  static constexpr std::size_t longest_header = 18;
  /// What the zstd command takes without a flag.
  static constexpr std::uint64_t usual_window = std::uint64_t{1} << 27;

  step unpack(std::string_view input, std::span<char> output, bool new_member) override {
    if (new_member) {
      header_.clear();
      made_ = 0;
    }
    // The library may refuse a header without taking it.
    const std::size_t taken_before = header_.size();
    header_ += input.substr(0, longest_header - taken_before);
    ZSTD_inBuffer from{input.data(), input.size(), 0};
    ZSTD_outBuffer to{output.data(), output.size(), 0};
    const std::size_t status = ZSTD_decompressStream(context_.get(), &to, &from);
    if (ZSTD_isError(status) != 0) explain(status);
    header_.resize(std::min(header_.size(), taken_before + from.pos));
    made_ += to.pos;
    // The system lends the window's pages only as text fills them, and may kill for too many.
    const std::uint64_t filled = std::min(window(), std::max(made_, content_size()));
    if (filled > usual_window && filled >= spare_memory()) refuse_window();
    return {from.pos, to.pos, status == 0};
  }

  /// 0 if the frame does not tell.
  [[nodiscard]] std::uint64_t content_size() const {
    const std::uint64_t size = ZSTD_getFrameContentSize(header_.data(), header_.size());
    return size >= ZSTD_CONTENTSIZE_ERROR ? 0 : size;
  }

  /// How much earlier text the frame may refer to (RFC 8878, 3.1.1.1.2).
  [[nodiscard]] std::uint64_t window() const {
    if (header_.size() < 6 || !header_.starts_with("\x28\xb5\x2f\xfd")) return 0;
    const bool single_segment = (header_[4] & 0x20) != 0;
    if (single_segment) return content_size();
    const auto descriptor = static_cast<unsigned char>(header_[5]);
    return std::uint64_t{8U + descriptor % 8U} << (7 + descriptor / 8);
  }

  /// The other half is for the job itself.
  std::uint64_t spare_memory() {
    if (spare_memory_ == 0) spare_memory_ = platform::memory_limit() / 2;
    return spare_memory_;
  }

  [[nodiscard]] std::string window_text() const {
    return "a window of " + std::to_string(((window() - 1) >> 20) + 1) + " MiB";
  }

  [[noreturn]] void refuse_window() const {
    throw source_error{"the zstd archive needs " + window_text() +
                       ", and this process cannot spare that much memory: allow it more, or unpack "
                       "the archive first with `zstd -d --long=31`"};
  }

  [[noreturn]] void explain(std::size_t status) const {
    const std::string cause = ZSTD_getErrorName(status);
    switch (ZSTD_getErrorCode(status)) {
      case ZSTD_error_memory_allocation:
        refuse_window();
      case ZSTD_error_frameParameter_windowTooLarge:
        refuse("it asks for " + window_text() + ", which is more than zstd supports");
      case ZSTD_error_dictionary_wrong:
        throw source_error{
            "the zstd archive was packed with a zstd dictionary, whose ID is " +
            std::to_string(ZSTD_getDictID_fromFrame(header_.data(), header_.size())) +
            ": unpack it first with `zstd -d -D DICTIONARY`"};
      case ZSTD_error_corruption_detected:
      case ZSTD_error_dictionary_corrupted:
        // Not every frame that needs a dictionary says so.
        refuse(cause +
               "; if it was packed with -D or --patch-from, unpack it first with `zstd -d` and "
               "that flag");
      default:
        refuse(cause);
    }
  }

  /// The first bytes of the frame, and how many it has given.
  std::string header_;
  std::uint64_t made_ = 0;
  std::uint64_t spare_memory_ = 0;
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
