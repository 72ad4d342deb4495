#pragma once

#include <cstddef>
#include <functional>

namespace hashbound::detail {

/// `requested`, or for 0 the number of processors that this process may use.
unsigned thread_count(unsigned requested);

/// Calls work(task, worker) for each task in [0, tasks), on up to `threads` threads of which the
/// caller is one. `worker` is below `threads` and names the thread. Tasks start in order.
///
/// After an exception no further task starts, and that of the lowest task is rethrown, so the
/// outcome does not depend on timing. An interruption is checked for after each task.
void parallel_for(std::size_t tasks, unsigned threads,
                  const std::function<void(std::size_t task, unsigned worker)>& work);

/// As parallel_for, but work(task, worker) returns a last step. These steps run one at a time and
/// in the order of the tasks, each on the thread that returned it. None runs after an exception.
void parallel_in_order(
    std::size_t tasks, unsigned threads,
    const std::function<std::function<void()>(std::size_t task, unsigned worker)>& work);

}  // namespace hashbound::detail
