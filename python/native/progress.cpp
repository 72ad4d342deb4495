#include "progress.hpp"

#include <chrono>
#include <memory>
#include <mutex>
#include <string>
#include <utility>

#include "input/progress_line.hpp"
#include "support.hpp"

namespace hashbound::python {
namespace {

class progress_state {
 public:
  void note(std::string_view stage, std::optional<double> share) {
    const std::scoped_lock lock{mutex_};
    stage_ = stage;
    share_ = share;
  }

  [[nodiscard]] std::string line(std::size_t columns) {
    const std::scoped_lock lock{mutex_};
    return detail::progress_line(stage_, share_, std::chrono::steady_clock::now() - start_,
                                 columns);
  }

 private:
  std::mutex mutex_;
  std::string stage_ = "reading";
  std::optional<double> share_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

thread_local std::shared_ptr<progress_state> watched_state;

/// Python's Progress. The items of one build may run another.
struct progress_watch {
  std::shared_ptr<progress_state> state = std::make_shared<progress_state>();
  std::shared_ptr<progress_state> outer;
};

}  // namespace

bool is_progress_watched() noexcept { return watched_state != nullptr; }

detail::progress_report watched_progress() {
  return [state = watched_state](std::string_view stage, std::optional<double> share) {
    if (state) state->note(stage, share);
  };
}

detail::dictionary_writer::progress watched_stage(std::string_view stage) {
  auto report = [tell = watched_progress(), stage](double share) { tell(stage, share); };
  report(0);
  return report;
}

void bind_progress(nb::module_& module) {
  nb::class_<progress_watch>(module, "Progress")
      .def(nb::init<>())
      .def("__enter__",
           [](progress_watch& self) { self.outer = std::exchange(watched_state, self.state); })
      .def("__exit__",
           [](progress_watch& self, const nb::args&) { watched_state = std::move(self.outer); })
      .def("line", [](const progress_watch& self, std::size_t columns) {
        return self.state->line(columns);
      });
}

}  // namespace hashbound::python
