#pragma once

namespace hashbound::detail {

/// Makes tables use the zstd that this program links for its inputs, so that it needs no other.
void use_linked_zstd() noexcept;

}  // namespace hashbound::detail
