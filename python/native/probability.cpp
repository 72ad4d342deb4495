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
  module.def("hoeffding_sum_bound", [](const flat<const double>& ranges, double deviation) {
    return hoeffding_sum_bound(span_of(ranges), deviation);
  });
  module.def("hoeffding_sum_deviation", [](const flat<const double>& ranges, double delta) {
    return hoeffding_sum_deviation(span_of(ranges), delta);
  });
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

using sample_array = nb::ndarray<const double, nb::ndim<1>, nb::device::cpu>;

/// The GIL guards the estimator, and an error leaves it as it was.
template <class Estimator, class Add>
void add_all(Estimator& estimator, const sample_array& samples, const Add& add) {
  Estimator grown = estimator;
  for (std::size_t at = 0; at < samples.size(); ++at) {
    add(grown, samples(at));
    check_signals(at);
  }
  estimator = std::move(grown);
}

template <class Estimator>
nb::class_<Estimator> bind_estimator(nb::module_& module, const char* name) {
  return nb::class_<Estimator>(module, name)
      .def("add",
           [](Estimator& self, const sample_array& samples) {
             add_all(self, samples, [](Estimator& to, double sample) { to.add(sample); });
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
      .def("add_to_group",
           [](median_of_means& self, std::size_t group, const sample_array& samples) {
             add_all(self, samples, [group](median_of_means& to, double sample) {
               to.add_to_group(group, sample);
             });
           })
      .def("group_count", &median_of_means::group_count)
      .def("samples_needed", [](const median_of_means& self, double relative_variance, double eps) {
        return self.samples_needed({relative_variance, eps});
      });
}

}  // namespace hashbound::python
