#include "input/decode.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include "core/text.hpp"
#include "input/converter.hpp"
#include "input/encoding_names.hpp"
#include "input/signatures.hpp"

namespace hashbound::detail {
namespace {

/// No character of any encoding is longer.
constexpr std::size_t longest_character = 8;

class utf8_source final : public byte_source {
 public:
  utf8_source(std::unique_ptr<byte_source> text, bool marked)
      : text_(std::move(text)), marked_(marked) {}

  std::size_t read(std::span<char> buffer) override {
    while (held_.size() < 4) {
      std::size_t size = held_.copy(buffer.data(), held_.size());
      const std::size_t count = text_->read(buffer.subspan(size));
      if (count == 0) break;
      size += count;
      const std::string_view bytes{buffer.data(), size};
      const std::size_t sound = utf8_prefix(bytes);
      held_ = bytes.substr(sound, 4);
      if (sound != 0) return sound;
    }
    if (held_.empty()) return 0;
    const std::string cause = "the byte " + escaped(held_.substr(0, 1)) + " is not UTF-8";
    if (marked_) {
      throw source_error{cause +
                         ", though the file is marked as such: pass --encoding bytes to "
                         "take it as it is"};
    }
    throw source_error{cause +
                       ": name the file's encoding, as in --encoding cp1252, or take the "
                       "bytes as they are with --encoding bytes"};
  }

 private:
  std::unique_ptr<byte_source> text_;
  bool marked_;
  /// The start of a character whose end has not come yet; four bytes here are a fault.
  std::string held_;
};

class converted_source final : public byte_source {
 public:
  converted_source(std::unique_ptr<peekable_source> text, std::string encoding)
      : text_(std::move(text)), encoding_(std::move(encoding)) {
    if (!converter_) throw source_error{"this system's iconv cannot convert " + escaped(encoding_)};
  }

  std::size_t read(std::span<char> buffer) override {
    std::span<char> room = buffer;
    std::string_view left;
    do {
      left = text_->ahead();
      // Some converters step past the bytes that they refuse.
      invalid_ = invalid_ || !converter_->convert(left, room);
      text_->skip(text_->ahead().size() - left.size());
      if (room.size() != buffer.size()) return buffer.size() - room.size();
      if (invalid_ || left.size() >= longest_character) refuse();
    } while (text_->look_further());
    left = text_->ahead();
    const std::size_t before = left.size();
    converter_->finish(left, room);
    if (!left.empty()) refuse();
    text_->skip(before);
    return buffer.size() - room.size();
  }

 private:
  [[noreturn]] void refuse() const {
    throw source_error{"the text is cut off or is not " + escaped(encoding_) + " at " +
                       in_quotes(text_->ahead().substr(0, longest_character)) +
                       ": name its encoding with --encoding"};
  }

  std::unique_ptr<peekable_source> text_;
  std::string encoding_;
  bool invalid_ = false;
  std::unique_ptr<converter> converter_ = open_converter(encoding_);
};

/// Replaces some of the characters that a converted_source gives, which always come whole.
class corrected_source final : public byte_source {
 public:
  corrected_source(std::unique_ptr<byte_source> text, std::string_view pairs)
      : text_(std::move(text)) {
    while (!pairs.empty()) {
      const std::string_view given = pairs.substr(0, utf8_length(pairs));
      pairs.remove_prefix(given.size());
      corrections_.emplace_back(given, pairs.substr(0, utf8_length(pairs)));
      pairs.remove_prefix(corrections_.back().second.size());
    }
  }

  std::size_t read(std::span<char> buffer) override {
    if (text_.ahead().empty() && !text_.look_further()) return 0;
    std::size_t size = 0;
    while (!text_.ahead().empty() && size + longest_character <= buffer.size()) {
      if (const char byte = text_.ahead().front(); (byte & 0x80) == 0) [[likely]] {
        buffer[size++] = byte;
        text_.skip(1);
        continue;
      }
      std::string_view character =
          text_.ahead().substr(0, std::max<std::size_t>(utf8_length(text_.ahead()), 1));
      text_.skip(character.size());
      const auto found = std::ranges::find(corrections_, character, &correction::first);
      if (found != corrections_.end()) character = found->second;
      size += character.copy(&buffer[size], character.size());
    }
    return size;
  }

 private:
  using correction = std::pair<std::string_view, std::string_view>;

  peekable_source text_;
  std::vector<correction> corrections_;
};

/// A program that adds a mark without looking leaves two.
void skip_marks(peekable_source& text, std::string_view mark) {
  while (!mark.empty()) {
    if (text.ahead().starts_with(mark)) {
      text.skip(mark.size());
    } else if (!mark.starts_with(text.ahead()) || !text.look_further()) {
      return;
    }
  }
}

bool is_utf8(const std::string& name) {
  return name.empty() || name == "utf-8" || name == "utf8" || name == "utf-8-sig";
}

}  // namespace

std::unique_ptr<byte_source> decoded(std::unique_ptr<peekable_source> text,
                                     const std::string& encoding) {
  std::string name = ascii_lower(encoding);
  while (name.ends_with('/')) name.pop_back();  // As `iconv -l` prints them.
  const bool raw = name == "bytes";
  known_encoding known = raw || is_utf8(name) ? known_encoding{name, {}} : find_encoding(name);
  name = known.name == "unicode" || known.name == "csunicode" ? "utf-16" : known.name;
  byte_order_mark mark = mark_of(text->ahead());
  if (raw && mark.encoding != "utf-8") mark = {};
  skip_marks(*text, mark.bytes);
  if (raw) return text;

  const std::string guess{unmarked_encoding(text->ahead())};
  if (!mark.encoding.empty()) {
    name = mark.encoding;
    known.corrections = {};
  } else if (name == "utf-16" || name == "utf16" || name == "utf-32" || name == "utf32") {
    throw source_error{"there is no byte-order mark: pass --encoding " + name + "le or " + name +
                       "be"};
  } else if (!guess.empty() && !name.starts_with("utf") && !name.starts_with("ucs") &&
             !name.starts_with("unicode")) {
    throw source_error{
        "this looks like UTF-16 or UTF-32 without a byte-order mark: pass --encoding " + guess +
        ", or --encoding utf-8 if its zero bytes are data"};
  }
  if (is_utf8(name)) return std::make_unique<utf8_source>(std::move(text), !mark.bytes.empty());
  auto converted = std::make_unique<converted_source>(std::move(text), name);
  if (!known.corrections.empty())
    return std::make_unique<corrected_source>(std::move(converted), known.corrections);
  // These forms reach past U+10FFFF, and iconv lets that through.
  if (name.find("ucs") == std::string::npos && name != "wchar_t") return converted;
  return std::make_unique<utf8_source>(std::move(converted), false);
}

}  // namespace hashbound::detail
