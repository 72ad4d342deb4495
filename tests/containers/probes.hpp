#pragma once

// Keys, values, hashes and allocators that count what happens to them, and throw when told to.

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <utility>

#include <hashbound/containers/chained_map.hpp>
#include <hashbound/containers/cuckoo_map.hpp>
#include <hashbound/containers/skip_map.hpp>

namespace hashbound::test {

struct planted_fault : std::exception {};

/// Every operation of a probe that may throw burns one unit of the fuse.
struct fuse {
  static void burn() {
    if (left > 0 && --left == 0) throw planted_fault{};
  }

  static inline int left = 0;
};

/// Lets the first, the second, ... step of an operation throw, until it gets through. Calls check()
/// after each throw, and returns their number.
template <class Operation, class Check>
int throw_everywhere(const Operation& operation, const Check& check) {
  for (int throws = 0;; ++throws) {
    fuse::left = throws + 1;
    try {
      operation();
      fuse::left = 0;
      return throws;
    } catch (const planted_fault&) {
      check();
    }
  }
}

/// An integer that owns memory, so that a sanitizer sees a lost or doubled destruction.
template <bool MoveMayThrow>
class fragile {
 public:
  explicit fragile(int number) : number_((fuse::burn(), std::make_unique<int>(number))) { ++alive; }
  fragile(const fragile& other) : fragile(other.number()) {}
  // NOLINTNEXTLINE(performance-noexcept-move-constructor, bugprone-exception-escape)
  fragile(fragile&& other) noexcept(!MoveMayThrow) {
    if constexpr (MoveMayThrow) fuse::burn();
    number_ = std::move(other.number_);
    ++alive;
  }
  fragile& operator=(const fragile&) = delete;
  fragile& operator=(fragile&&) = delete;
  ~fragile() { --alive; }

  /// -1 once it has been moved from.
  [[nodiscard]] int number() const { return number_ ? *number_ : -1; }

  friend int hash_fields(const fragile& self) { return fuse::burn(), self.number(); }
  friend bool operator==(const fragile& a, const fragile& b) {
    return fuse::burn(), a.number() == b.number();
  }
  friend bool operator<(const fragile& a, const fragile& b) {
    return fuse::burn(), a.number() < b.number();
  }

  static inline int alive = 0;

 private:
  std::unique_ptr<int> number_;
};

struct ledger {
  std::size_t bytes = 0;
  std::size_t peak = 0;
};

/// Two are equal if they write in the same ledger.
template <class T, bool Propagates = false>
struct ledger_allocator {
  using value_type = T;
  using propagate_on_container_copy_assignment = std::bool_constant<Propagates>;
  using propagate_on_container_move_assignment = std::bool_constant<Propagates>;
  using propagate_on_container_swap = std::bool_constant<Propagates>;
  template <class Other>
  struct rebind {
    using other = ledger_allocator<Other, Propagates>;
  };

  explicit ledger_allocator(ledger& given) noexcept : book(&given) {}
  template <class Other>
  ledger_allocator(const ledger_allocator<Other, Propagates>& other) noexcept : book(other.book) {}

  T* allocate(std::size_t count) {
    fuse::burn();
    book->bytes += count * unit;
    book->peak = std::max(book->peak, book->bytes);
    return std::allocator<T>{}.allocate(count);
  }

  void deallocate(T* array, std::size_t count) noexcept {
    book->bytes -= count * unit;
    std::allocator<T>{}.deallocate(array, count);
  }

  friend bool operator==(const ledger_allocator&, const ledger_allocator&) = default;

  static constexpr std::size_t unit = sizeof(T);  // NOLINT(bugprone-sizeof-expression)
  ledger* book;
};

/// Keeps only the bits of `mask`, and counts its calls.
struct masked_hash {
  std::size_t operator()(std::uint64_t key) const {
    ++calls;
    return key & mask;
  }

  std::uint64_t mask = ~std::uint64_t{0};
  static inline std::size_t calls = 0;
};

struct counting_equal {
  bool operator()(std::uint64_t a, std::uint64_t b) const {
    ++calls;
    return a == b;
  }

  static inline std::size_t calls = 0;
};

// The three changeable maps under one signature, for typed tests.

struct cuckoo {
  template <class Key, class Mapped, class Allocator = std::allocator<std::pair<const Key, Mapped>>>
  using map = cuckoo_map<Key, Mapped, hash<Key>, std::equal_to<Key>, Allocator>;
};

struct chained {
  template <class Key, class Mapped, class Allocator = std::allocator<std::pair<const Key, Mapped>>>
  using map = chained_map<Key, Mapped, hash<Key>, std::equal_to<Key>, Allocator>;
};

struct skip {
  template <class Key, class Mapped, class Allocator = std::allocator<std::pair<const Key, Mapped>>>
  using map = skip_map<Key, Mapped, std::less<Key>, Allocator>;
};

/// The families of keys that break tables with a fixed or linear hash.
inline constexpr std::array<std::uint64_t, 6> hostile_strides{
    1, 1024, 172'933, std::uint64_t{1} << 32, std::uint64_t{1} << 44, 0x0101010101010101};

}  // namespace hashbound::test
