#include "page_guard.hpp"

#include <cstdint>
#include <utility>

#include <hashbound/core/error.hpp>

#include "core/text.hpp"
#include "platform/mapped_pages.hpp"

namespace hashbound::python {

/// A node of a list that the handler walks without a lock. Nodes are reused, and never freed.
struct guarded_range {
  /// Odd while the fields change.
  std::atomic<std::uint64_t> version = 0;
  std::atomic<const char*> begin = nullptr;
  std::atomic<std::size_t> size = 0;
  std::atomic<std::atomic<bool>*> lost = nullptr;
  guarded_range* next = nullptr;
  guarded_range* next_unused = nullptr;

  void set(std::string_view file, std::atomic<bool>* flag) noexcept {
    ++version;
    begin = file.data();
    size = file.size();
    lost = flag;
    ++version;
  }
};

namespace {

std::atomic<guarded_range*> all_ranges = nullptr;
guarded_range* unused_ranges = nullptr;

bool replace_lost_pages(const void* address) noexcept {
  for (const guarded_range* range = all_ranges; range != nullptr; range = range->next) {
    const std::uint64_t version = range->version;
    const char* begin = range->begin;
    const std::size_t size = range->size;
    const std::size_t at =
        reinterpret_cast<std::uintptr_t>(address) - reinterpret_cast<std::uintptr_t>(begin);
    // The range of a file that is being read does not change.
    if (at >= size || version % 2 != 0 || version != range->version) continue;
    *range->lost.load() = true;
    return detail::platform::replace_with_zeros({begin, size}, address);
  }
  return false;
}

}  // namespace

void page_handler::find_faulthandler() {
  const nb::object function = nb::module_::import_("faulthandler").attr("is_enabled");
  if (PyCFunction_Check(function.ptr()) && PyCFunction_GetFlags(function.ptr()) == METH_NOARGS) {
    // Through the interpreter, a call would cost about as much as the lookup.
    is_enabled = PyCFunction_GetFunction(function.ptr());
    faulthandler = Py_XNewRef(PyCFunction_GetSelf(function.ptr()));
  } else {
    is_enabled = [](PyObject* /*module*/, PyObject* /*none*/) { return Py_NewRef(Py_False); };
  }
}

void page_handler::install() noexcept {
  calls_left = 4096;
  known_state = faulthandler_state();
  detail::platform::mend_lost_pages({replace_lost_pages, []() noexcept { known_state = nullptr; }});
}

page_guard::page_guard(const std::vector<std::string_view>& files, std::string name)
    : name_(std::move(name)) {
  if (!files.empty()) page_handler::install();
  // All that can throw comes before any range names this object.
  ranges_.reserve(files.size());
  while (ranges_.size() < files.size()) {
    if (unused_ranges == nullptr)
      all_ranges = unused_ranges = new guarded_range{.next = all_ranges};
    ranges_.push_back(std::exchange(unused_ranges, unused_ranges->next_unused));
  }
  for (std::size_t at = 0; at < files.size(); ++at) ranges_[at]->set(files[at], &lost_);
}

page_guard::~page_guard() {
  for (guarded_range* range : ranges_) {
    range->set({}, nullptr);
    range->next_unused = std::exchange(unused_ranges, range);
  }
}

void page_guard::check() const {
  if (!has_lost()) return;
  throw io_error{detail::escaped(name_) + ": it was cut short or became unreadable while in use",
                 std::make_error_code(std::errc::io_error)};
}

}  // namespace hashbound::python
