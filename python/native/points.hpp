#pragma once

#include <hashbound/geometry/point_view.hpp>

#include "support.hpp"

namespace hashbound::python {

inline point_view points_of(const any_matrix& points) {
  return with_dtype<float, double>(points,
                                   [&]<class T>(T) { return point_view{matrix_of<T>(points)}; });
}

}  // namespace hashbound::python
