#pragma once

// What it takes to draw a projection, known before the work starts.

#include <cstddef>
#include <memory>
#include <new>
#include <optional>
#include <string>
#include <utility>

#include <hashbound/geometry/random_projection.hpp>

namespace hashbound::detail {

/// A std::bad_alloc that says what was wanted, and what to do instead.
class memory_refusal : public std::bad_alloc {
 public:
  explicit memory_refusal(std::string message)
      : message_(std::make_shared<const std::string>(std::move(message))) {}

  [[nodiscard]] const char* what() const noexcept override { return message_->c_str(); }

 private:
  std::shared_ptr<const std::string> message_;
};

class projection_cost {
 public:
  /// What stands around the name of a method where the user chooses one.
  struct spelling {
    const char* before;
    const char* after;
  };

  projection_cost(std::size_t inputs, std::size_t outputs, const projection_options& options,
                  spelling choice) noexcept
      : inputs_(inputs),
        outputs_(outputs),
        method_(options.method),
        threads_(options.threads),
        choice_(choice) {}

  /// Nothing if the drawing is quick, or if it will be refused.
  [[nodiscard]] std::optional<std::string> warning() const;

  /// Returns draw(). Throws memory_refusal at once if the process may not have that much memory,
  /// and also in place of the std::bad_alloc of a draw() that did not get it.
  template <class Draw>
  [[nodiscard]] auto within_memory(const Draw& draw) const {
    if (!fits()) refuse();
    try {
      return draw();
    } catch (const std::bad_alloc&) {
      refuse();
    }
  }

 private:
  [[nodiscard]] bool fits() const;
  [[noreturn]] void refuse() const;
  [[nodiscard]] double bytes(projection_method method) const noexcept;
  /// A rough figure, from the speeds of a recent server.
  [[nodiscard]] double seconds(projection_method method) const;
  [[nodiscard]] std::string subject() const;
  [[nodiscard]] std::string advice() const;

  std::size_t inputs_;
  std::size_t outputs_;
  projection_method method_;
  unsigned threads_;
  spelling choice_;
};

}  // namespace hashbound::detail
