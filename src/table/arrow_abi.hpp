#pragma once

// The three structures of Arrow's C data and stream interfaces, under names of our own. Their
// layout is fixed by Arrow. A null `release` marks one that is empty or has been moved from.

#include <cstdint>
#include <string_view>

namespace hashbound::detail {

struct arrow_schema {
  static constexpr std::int64_t ordered = 1;
  static constexpr std::int64_t nullable = 2;

  const char* format;
  const char* name;
  const char* metadata;
  std::int64_t flags;
  std::int64_t child_count;
  arrow_schema** children;
  arrow_schema* dictionary;
  void (*release)(arrow_schema*);
  void* private_data;
};

struct arrow_array {
  std::int64_t length;
  std::int64_t null_count;
  std::int64_t offset;
  std::int64_t buffer_count;
  std::int64_t child_count;
  const void** buffers;
  arrow_array** children;
  arrow_array* dictionary;
  void (*release)(arrow_array*);
  void* private_data;
};

struct arrow_stream {
  int (*get_schema)(arrow_stream*, arrow_schema*);
  int (*get_next)(arrow_stream*, arrow_array*);
  const char* (*get_last_error)(arrow_stream*);
  void (*release)(arrow_stream*);
  void* private_data;
};

/// Releases one of these structures at its end.
template <class Structure>
struct arrow_holder {
  arrow_holder() = default;
  /// Moves from `given`.
  explicit arrow_holder(Structure& given) noexcept : held(given) { given.release = nullptr; }
  arrow_holder(const arrow_holder&) = delete;
  arrow_holder& operator=(const arrow_holder&) = delete;
  ~arrow_holder() {
    if (held.release != nullptr) held.release(&held);
  }

  Structure held{};
};

/// The key in a schema's metadata under which an extension type has its name.
inline constexpr std::string_view arrow_extension_key = "ARROW:extension:name";

/// The formats of the integers, from int8 and uint8 to int64 and uint64, and of the floats.
inline constexpr std::string_view arrow_integer_formats = "cCsSiIlL";
inline constexpr std::string_view arrow_float_formats = "efg";
/// The units of timestamps, from seconds to nanoseconds.
inline constexpr std::string_view arrow_time_units = "smun";

}  // namespace hashbound::detail
