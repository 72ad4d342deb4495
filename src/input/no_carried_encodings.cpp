// With HASHBOUND_ENCODING_TABLES, the file that this names is compiled instead.

#include "input/carried_encodings.hpp"

namespace hashbound::detail {

const encoding_tables& carried_encodings() noexcept {
  static constexpr encoding_tables none{};
  return none;
}

}  // namespace hashbound::detail
