#include "input/input.hpp"

#include <algorithm>
#include <array>
#include <cstring>
#include <utility>

#include <hashbound/core/error.hpp>

#include "core/text.hpp"
#include "input/decode.hpp"
#include "input/decompress.hpp"
#include "input/signatures.hpp"

namespace hashbound::detail {
namespace {

constexpr std::size_t usual_read = std::size_t{1} << 17;
constexpr std::array<char, input::padding> empty_window{'\n'};

/// Looks far enough ahead for the signatures, but never waits after a whole line of text: someone
/// may be typing it.
std::unique_ptr<peekable_source> peeked(std::unique_ptr<byte_source> source) {
  auto start = std::make_unique<peekable_source>(std::move(source));
  const auto is_line = [](std::string_view bytes) {
    return bytes.ends_with('\n') && bytes.find('\0') == std::string_view::npos &&
           utf8_prefix(bytes) == bytes.size();
  };
  while (start->ahead().size() < signature_bytes && !is_line(start->ahead()) &&
         start->look_further()) {
  }
  return start;
}

}  // namespace

std::unique_ptr<peekable_source> unpacked(std::unique_ptr<byte_source> source,
                                          const std::string& path) {
  auto start = peeked(std::move(source));
  compression kind = compression_of(start->ahead());
  if (kind == compression::none && compression_by_name(path) != compression::none) {
    // A browser may have unpacked it, but it may as well have been cut within its signature.
    const std::string_view bytes = start->ahead();
    if (bytes == "\x1f" || std::string_view{"\x28\xb5\x2f"}.starts_with(bytes)) {
      throw source_error{"the archive is cut off"};
    }
  }
  // Downloads are sometimes packed twice. A crafted archive can hold itself.
  for (int layers = 0; kind != compression::none; ++layers) {
    if (layers == 3) throw source_error{"this is an archive within archives: unpack it first"};
    start = peeked(decompressed(std::move(start), kind));
    kind = compression_of(start->ahead());
  }
  return start;
}

input::input(std::unique_ptr<byte_source> source, const std::string& path,
             const std::string& encoding)
    : name_(input_name(path)),
      is_text_(ascii_lower(encoding) != "bytes"),
      next_(empty_window.data()),
      end_(next_) {
  try {
    auto start = unpacked(std::move(source), path);
    if (is_parquet(start->ahead())) throw parquet_refusal{path, parquet_refusal::sign::signature};
    const std::string_view kind = foreign_kind(start->ahead());
    if (!kind.empty()) throw source_error{"this is not text but " + std::string{kind}};
    source_ = decoded(std::move(start), encoding);
  } catch (const source_error& fault) {
    throw format_error{name_ + ": " + fault.what()};
  }
}

bool input::refill(std::size_t limit) {
  const std::size_t kept = rest().size();
  constexpr std::size_t line_end = 2;
  if (kept > limit + line_end) return false;
  const std::size_t least = kept < usual_read ? kept + 1 : std::min(2 * kept, limit + line_end + 1);
  const std::ptrdiff_t offset = kept == 0 ? 0 : next_ - buffer_.get();
  if (least + usual_read > capacity_) {
    // Unlike a vector, realloc grows a large block without holding two copies of it.
    char* old = buffer_.release();
    char* grown = static_cast<char*>(std::realloc(old, least + 2 * usual_read + padding));
    buffer_.reset(grown != nullptr ? grown : old);
    if (grown == nullptr) return false;
    capacity_ = least + 2 * usual_read;
  }
  std::memmove(buffer_.get(), buffer_.get() + offset, kept);
  char* end = buffer_.get() + kept;
  next_ = buffer_.get();
  try {
    while (!at_end_ && end < next_ + least) {
      const std::size_t count = source_->read({end, usual_read});
      at_end_ = count == 0;
      end += count;
    }
  } catch (const source_error& fault) {
    fail(line_ + count_line_ends({next_, end}), fault.what());
  }
  // DOS marks the end of a text with Ctrl-Z.
  while (at_end_ && is_text_ && end != next_ && end[-1] == '\x1a') --end;
  std::ranges::copy(empty_window, end);
  end_ = end;
  return true;
}

std::string input::place(std::uint64_t line) const {
  return name_ + ", line " + std::to_string(line);
}

void input::fail(std::uint64_t line, const std::string& cause) const {
  throw format_error{place(line) + ": " + cause};
}

void input::fail_too_long(const std::string& what, const std::string& advice) const {
  const std::size_t size = rest().size();
  fail(line_,
       what +
           (size > longest_line
                ? " is longer than the limit of " + std::to_string(longest_line >> 20) + " MiB"
                : " is too long for the memory at hand: over " + std::to_string(size) + " bytes") +
           advice);
}

std::uint64_t count_line_ends(std::string_view text) noexcept {
  std::uint64_t count = 0;
  char last = 0;
  for (const char byte : text) {
    count += byte == '\r' || (byte == '\n' && last != '\r') ? 1 : 0;
    last = byte;
  }
  return count;
}

}  // namespace hashbound::detail
