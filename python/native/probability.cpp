#include <hashbound/probability/estimators.hpp>
#include <hashbound/probability/tail_bounds.hpp>

#include "support.hpp"

namespace hashbound::python {
namespace {

void bind_bounds(nb::module_& module) {
  module.def("markov_bound", markov_bound);
  module.def("markov_threshold", markov_threshold);
  module.def("chebyshev_bound", chebyshev_bound);
  module.def("chebyshev_samples", chebyshev_samples);
  module.def("hoeffding_bound", hoeffding_bound);
  module.def("hoeffding_samples", hoeffding_samples);
  module.def("chernoff_bound", [](int tail, double eps, double mean) {
    return chernoff_bound(static_cast<chernoff_tail>(tail), eps, mean);
  });
  module.def("chernoff_mean", [](int tail, double eps, double delta) {
    return chernoff_mean(static_cast<chernoff_tail>(tail), eps, delta);
  });
  module.def("union_bound", union_bound);
  module.def("union_share", union_share);
  module.def("birthday_bound", birthday_bound);
  module.def("birthday_bits", birthday_bits);
  module.def("one_sided_runs", one_sided_runs);
  module.def("majority_runs", majority_runs);
}

template <class Estimator>
nb::class_<Estimator> bind_estimator(nb::module_& module, const char* name) {
  using sample_array = nb::ndarray<const double, nb::ndim<1>, nb::device::cpu>;
  return nb::class_<Estimator>(module, name)
      // The GIL guards the estimator, and an error leaves it as it was.
      .def("add",
           [](Estimator& self, const sample_array& samples) {
             Estimator grown = self;
             for (std::size_t at = 0; at < samples.size(); ++at) {
               grown.add(samples(at));
               check_signals(at);
             }
             self = std::move(grown);
           })
      .def("size", &Estimator::size)
      .def("value", &Estimator::value)
      .def("error_bound", [](const Estimator& self, double relative_variance, double eps) {
        return self.error_bound({relative_variance, eps});
      });
}

}  // namespace

void bind_probability(nb::module_& module) {
  bind_bounds(module);
  bind_estimator<running_mean>(module, "Mean").def(nb::init<>()).def("merge", &running_mean::merge);
  bind_estimator<median_of_means>(module, "MedianOfMeans")
      .def(nb::init<double>())
      .def("samples_needed", [](const median_of_means& self, double relative_variance, double eps) {
        return self.samples_needed({relative_variance, eps});
      });
}

}  // namespace hashbound::python
