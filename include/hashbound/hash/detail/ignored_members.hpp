#pragma once

// A warning that is shown even where the headers count as the system's, as installed ones do. It is
// no error under -Werror, because the program may be right.

#pragma GCC system_header

#pragma GCC diagnostic push
#if defined(__clang__)
#pragma clang diagnostic warning "-Wuser-defined-warnings"
#define HASHBOUND_DETAIL_WARNS(text) __attribute__((diagnose_if(true, text, "warning")))
#else
#pragma GCC diagnostic warning "-Wdeprecated-declarations"
#define HASHBOUND_DETAIL_WARNS(text) __attribute__((deprecated(text)))
// GCC warns only outside the system's headers, and this marker ends that status. Only within one
// does -Wpedantic let it pass.
# 18 "hashbound/hash/detail/ignored_members.hpp"
#endif

namespace hashbound::detail {

template <class T>
HASHBOUND_DETAIL_WARNS(
    "this type adds members to a base class and inherits its hash_fields and its ==, so values "
    "that differ only in those members are one key. Give it its own == and hash_fields, or only "
    "its own hash_fields if that is meant")
void added_members_are_ignored() noexcept {}

template <class T>
void warn_of_ignored_members() noexcept {
  added_members_are_ignored<T>();
}

}  // namespace hashbound::detail

#undef HASHBOUND_DETAIL_WARNS
#pragma GCC diagnostic pop
