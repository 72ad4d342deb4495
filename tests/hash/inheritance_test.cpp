// Which derived classes may use the hash_fields of a base. tests/system/test_compilers.py checks
// the message that the others get.

#include <gtest/gtest.h>

#include <hashbound/hash/hash.hpp>

namespace hashbound::test::inheritance {

struct point {
  bool operator==(const point&) const = default;
  friend auto hash_fields(const point& p) { return std::tie(p.x, p.y); }
  int x, y;
};

/// It is not of standard layout, and a derived class may use the padding at its end.
class padded {
 public:
  friend bool operator==(const padded&, const padded&) = default;
  friend auto hash_fields(const padded& p) { return std::tie(p.wide, p.narrow_); }
  long wide = 0;

 private:
  char narrow_ = 0;
};

template <class T>
struct box {
  bool operator==(const box&) const = default;
  T held;
};
template <class T>
auto hash_fields(const box<T>& b) {
  return std::tie(b.held);
}

struct without_equality {
  friend int hash_fields(without_equality w) { return w.x; }
  int x;
};

template <class Base>
struct compared : Base {
  bool operator==(const compared&) const = default;
  char z;
};
template <class Base>
struct compared_by_friend : Base {
  friend bool operator==(const compared_by_friend&, const compared_by_friend&) = default;
  char z;
};
template <class Base>
struct cached : Base {
  char cache;
};
template <class Base>
struct renamed final : Base {
  bool operator==(const renamed&) const = default;
};
template <class Base>
struct mended : compared<Base> {
  friend auto hash_fields(const mended& m) {
    return std::tuple_cat(hash_fields(static_cast<const Base&>(m)), std::tie(m.z));
  }
};

using detail::outgrows_fields;

template <class Base>
constexpr bool judged_rightly() {
  static_assert(outgrows_fields<compared<Base>> && outgrows_fields<compared_by_friend<Base>>);
  static_assert(outgrows_fields<cached<compared<Base>>> &&
                outgrows_fields<cached<compared_by_friend<Base>>>);
  static_assert(outgrows_fields<renamed<compared<Base>>>);
  static_assert(!outgrows_fields<cached<Base>> && !outgrows_fields<cached<cached<Base>>>);
  static_assert(!outgrows_fields<renamed<Base>> && !outgrows_fields<mended<Base>>);
  return !outgrows_fields<Base>;
}

static_assert(sizeof(compared<padded>) == sizeof(padded));
static_assert(judged_rightly<point>() && judged_rightly<padded>() && judged_rightly<box<int>>());
static_assert(!outgrows_fields<renamed<mended<point>>> && !outgrows_fields<cached<mended<point>>>);
static_assert(outgrows_fields<cached<without_equality>>);

template <class Derived>
struct mixin {  // NOLINT(bugprone-crtp-constructor-accessibility): its heirs are aggregates.
  friend int hash_fields(const mixin& self) { return static_cast<const Derived&>(self).number; }
};
struct numbered : mixin<numbered> {
  bool operator==(const numbered& other) const { return number == other.number; }
  int number;
};
static_assert(outgrows_fields<compared<numbered>> && !outgrows_fields<cached<numbered>>);

struct memberless {
  bool operator==(const memberless&) const = default;
  friend auto hash_fields(memberless /*self*/) { return std::tie(); }
};
static_assert(outgrows_fields<compared<memberless>> && !outgrows_fields<renamed<memberless>>);

struct with_standard_hash : compared<point> {};

}  // namespace hashbound::test::inheritance

template <>
struct std::hash<hashbound::test::inheritance::with_standard_hash> {
  std::size_t operator()(const auto& value) const { return static_cast<std::size_t>(value.z); }
};

namespace hashbound::test::inheritance {

template <class T>
bool collide(const T& a, const T& b) {
  return hash<T>{seed{1}}(a) == hash<T>{seed{1}}(b);
}

TEST(InheritedFields, ServeAClassThatAddsNothing) {
  EXPECT_FALSE(collide<renamed<point>>({{1, 2}}, {{1, 5}}));
  EXPECT_FALSE(collide<numbered>({{}, 1}, {{}, 2}));
}

TEST(InheritedFields, YieldToAFunctionForTheDerivedClass) {
  EXPECT_FALSE(collide<mended<point>>({{{1, 2}, 3}}, {{{1, 2}, 4}}));
  EXPECT_FALSE(collide<with_standard_hash>({{{1, 2}, 3}}, {{{1, 2}, 4}}));
}

}  // namespace hashbound::test::inheritance
