#pragma once

#include <iterator>
#include <type_traits>

namespace hashbound::detail {

template <class Input>
using key_from = std::remove_const_t<typename std::iter_value_t<Input>::first_type>;
template <class Input>
using mapped_from = typename std::iter_value_t<Input>::second_type;

}  // namespace hashbound::detail
