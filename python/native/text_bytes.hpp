#pragma once

#include <array>
#include <charconv>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include <hashbound/core/detail/bits.hpp>

#include "support.hpp"

namespace hashbound::python {

/// Writes at most four bytes a character, and returns their end. Returns null for a surrogate or a
/// number past U+10FFFF.
template <class Character>
char* encode_utf8(std::span<const Character> text, char* out) noexcept {
  for (const std::uint32_t code : text) {
    if (code < 0x800) [[likely]] {
      // Without a branch, which accented text would mispredict.
      const std::uint32_t is_wide = code >= 0x80 ? 1 : 0;
      const std::uint32_t pair = 0x80c0 | code >> 6 | (code & 0x3f) << 8;
      detail::store(out, static_cast<std::uint16_t>(code ^ ((code ^ pair) & (0 - is_wide))));
      out += 1 + is_wide;
      continue;
    }
    if (code - 0xd800 < 0x800 || code > 0x10ffff) return nullptr;
    unsigned shift = code < 0x10000 ? 12 : 18;
    *out++ = static_cast<char>((shift == 12 ? 0xe0 : 0xf0) | code >> shift);
    while (shift != 0) *out++ = static_cast<char>(0x80 | (code >> (shift -= 6) & 0x3f));
  }
  return out;
}

/// What the package makes of another library's value: a str, bytes, an int or None. Returns a new
/// reference, or null with Python's error set.
PyObject* unwrapped(PyObject* object, const char* role);

enum class read_as { failure, null, bytes };

/// The bytes of a key or a value: UTF-8 for a str, and the digits of an integer. Python's own
/// conversion would allocate, and keep a copy in each string that it has seen.
class text_bytes {
 public:
  /// Fails, with Python's error set, for a type without a fixed spelling or for a lone surrogate.
  /// A null's view is empty. It may run Python code, so the caller must hold the object.
  [[gnu::always_inline]] read_as read(PyObject* object, const char* role) noexcept {
    if (PyUnicode_Check(object) && PyUnicode_IS_COMPACT(object)) [[likely]] {
      const void* data = PyUnicode_DATA(object);
      const auto size = static_cast<std::size_t>(PyUnicode_GET_LENGTH(object));
      if (PyUnicode_IS_ASCII(object)) {
        view_ = {static_cast<const char*>(data), size};
        return read_as::bytes;
      }
      if (size <= room_.size() / 4 && encode(PyUnicode_KIND(object), data, size)) {
        return read_as::bytes;
      }
    } else if (PyBytes_Check(object)) {
      return view_bytes(object);
    }
    return read_slowly(object, role);
  }

  /// Valid until the next read(), and while the object lives and no Python code runs.
  [[nodiscard]] std::string_view view() const noexcept { return view_; }

 private:
  bool encode(unsigned kind, const void* data, std::size_t size) noexcept {
    const auto as = [&]<class T>(T) {
      return encode_utf8(std::span{static_cast<const T*>(data), size}, room_.data());
    };
    const char* end = nullptr;
    if (kind == PyUnicode_4BYTE_KIND) {
      end = as(Py_UCS4{});
    } else {
      end = kind == PyUnicode_1BYTE_KIND ? as(Py_UCS1{}) : as(Py_UCS2{});
    }
    if (end != nullptr) view_ = {room_.data(), end};
    return end != nullptr;
  }

  read_as view_bytes(PyObject* bytes) noexcept {
    view_ = {PyBytes_AS_STRING(bytes), static_cast<std::size_t>(PyBytes_GET_SIZE(bytes))};
    return read_as::bytes;
  }

  /// Takes over a new reference to a simpler form of the object, or null if making that failed.
  read_as read_copy(PyObject* copy, const char* role) noexcept {
    if (copy == nullptr) return read_as::failure;
    copy_ = nb::steal(copy);
    return read(copy, role);
  }

  read_as read_integer(PyObject* integer, const char* role) noexcept {
    int overflow = 0;
    const long long number = PyLong_AsLongLongAndOverflow(integer, &overflow);
    if (overflow != 0) return read_copy(PyNumber_ToBase(integer, 10), role);
    view_ = {room_.data(), std::to_chars(room_.data(), room_.data() + room_.size(), number).ptr};
    return read_as::bytes;
  }

  [[gnu::noinline]] read_as read_slowly(PyObject* object, const char* role) noexcept {
    if (PyUnicode_Check(object)) return read_copy(PyUnicode_AsUTF8String(object), role);
    if (PyLong_Check(object) && !PyBool_Check(object)) return read_integer(object, role);
    if (PyByteArray_Check(object) || PyMemoryView_Check(object)) {
      return read_copy(PyBytes_FromObject(object), role);
    }
    if (object == Py_None || (PyFloat_Check(object) && std::isnan(PyFloat_AS_DOUBLE(object)))) {
      view_ = {};
      return read_as::null;
    }
    return read_copy(unwrapped(object, role), role);
  }

  std::string_view view_;
  nb::object copy_;
  std::array<char, 512> room_;
};

/// Raises the error that is set, with a note of the item at fault.
[[noreturn]] inline void raise_for_item(std::size_t index) {
  const nb::python_error failure;
  failure.value().attr("add_note")("in item " + std::to_string(index));
  throw nb::python_error{failure};
}

}  // namespace hashbound::python
