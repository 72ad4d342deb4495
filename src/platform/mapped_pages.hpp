#pragma once

// The pages of mapped files, for a guest in another program's process, such as a Python module.

#include <string_view>

namespace hashbound::detail::platform {

/// `mend` runs as a signal handler when a page of a mapped file cannot be read. If it returns true,
/// the read is tried again. Otherwise the fault goes to the handler that was there before.
void mend_lost_pages(bool (*mend)(const void* address) noexcept) noexcept;

/// Puts zeros in place of a mapping's pages, from that of `address` on. For `mend` to call.
bool replace_with_zeros(std::string_view mapping, const void* address) noexcept;

}  // namespace hashbound::detail::platform
