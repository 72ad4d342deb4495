#include <hashbound/fingerprint/multiset_fingerprint.hpp>

#include <stdexcept>

#include <hashbound/probability/detail/rounds.hpp>

#include "fingerprint/digest_text.hpp"
#include "fingerprint/multiset_key.hpp"

namespace hashbound {
namespace {

detail::uint128 factor_of(const detail::multiset_key& key, multiset_fingerprint::record fields) {
  constexpr std::size_t most_kept = std::size_t{1} << 16;
  thread_local std::string buffer;
  const detail::uint128 number = key.number_of(fields, buffer);
  if (buffer.size() > most_kept) std::string{}.swap(buffer);
  return key.record_point + number;
}

}  // namespace

multiset_fingerprint::multiset_fingerprint(const hashbound::seed& source)
    : key_(std::make_shared<const detail::multiset_key>(source)) {}

multiset_fingerprint multiset_fingerprint::from_digest(std::string_view digest) {
  const detail::digest_fields fields = detail::parse_digest(digest);
  multiset_fingerprint restored{fields.source};
  restored.product_ = {.numerator = fields.product, .size = fields.size};
  return restored;
}

void multiset_fingerprint::add(std::string_view bytes) noexcept {
  product_.add(key_->string_point + key_->number_of(bytes));
}

void multiset_fingerprint::add(std::uint64_t integer) noexcept {
  product_.add(key_->integer_point + integer);
}

void multiset_fingerprint::add_record(record fields) { product_.add(factor_of(*key_, fields)); }

void multiset_fingerprint::remove(std::string_view bytes) {
  remove_factor(key_->string_point + key_->number_of(bytes));
}

void multiset_fingerprint::remove(std::uint64_t integer) {
  remove_factor(key_->integer_point + integer);
}

void multiset_fingerprint::remove_record(record fields) { remove_factor(factor_of(*key_, fields)); }

void multiset_fingerprint::merge(const multiset_fingerprint& other) {
  require_seed_of(other);
  detail::require_argument(size() <= ~other.size(), "multiset_fingerprint: the size overflows");
  product_.merge(other.product_);
}

verdict multiset_fingerprint::same(const multiset_fingerprint& other) const {
  require_seed_of(other);
  return detail::one_sided(product_ == other.product_, detail::multiset_key::error_bound(size()));
}

const seed& multiset_fingerprint::seed() const noexcept { return key_->source; }

std::string multiset_fingerprint::digest() const {
  return detail::digest_text({seed(), size(), product_.value()});
}

void multiset_fingerprint::remove_factor(detail::uint128 factor) {
  detail::require_argument(size() != 0, "multiset_fingerprint: there is nothing to remove");
  product_.remove(factor);
}

void multiset_fingerprint::require_seed_of(const multiset_fingerprint& other) const {
  if (seed() == other.seed()) return;
  throw std::invalid_argument{"the digests have different seeds, " + detail::seed_text(seed()) +
                              " and " + detail::seed_text(other.seed()) +
                              ": make both with the same"};
}

}  // namespace hashbound
