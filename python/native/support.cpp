#include "support.hpp"

#include <hashbound/core/error.hpp>

#include "table/column.hpp"

namespace hashbound::python {
namespace {

nb::object message_of(const std::exception& failure) {
  return to_bytes(failure.what()).attr("decode")("utf-8", "backslashreplace");
}

void raise_error(const nb::object& error) { PyErr_SetObject(error.type().ptr(), error.ptr()); }

nb::object error_class(const char* name) {
  return nb::module_::import_("hashbound._errors").attr(name);
}

}  // namespace

bool released_gil::signal_has_raised() {
  take();
  const bool raised = PyErr_CheckSignals() != 0;
  thread_ = PyEval_SaveThread();
  return raised;
}

// Inlined in a destructor, it would be noexcept, and the process would end before the thread
// sleeps.
[[gnu::noinline]] void released_gil::take() {
  call_python([this] { return PyEval_RestoreThread(thread_), true; });
}

void translate_error(const std::exception_ptr& failure, void* /*unused*/) try {
  std::rethrow_exception(failure);
} catch (const duplicate_key_error& repeat) {
  raise_error(error_class("DuplicateKeyError")(message_of(repeat), to_bytes(repeat.key()),
                                               repeat.first_position(), repeat.second_position()));
} catch (const io_error& refusal) {
  // With a number, OSError makes the subclass that fits it.
  const nb::handle os_error{PyExc_OSError};
  raise_error(refusal.code() ? os_error(refusal.code().value(), message_of(refusal))
                             : os_error(message_of(refusal)));
} catch (const format_error& damage) {
  raise_error(error_class("FormatError")(message_of(damage)));
} catch (const error& other) {
  raise_error(error_class("Error")(message_of(other)));
} catch (const detail::type_mismatch& misuse) {
  raise_error(nb::handle{PyExc_TypeError}(message_of(misuse)));
} catch (const std::invalid_argument& misuse) {
  raise_error(nb::handle{PyExc_ValueError}(message_of(misuse)));
}

}  // namespace hashbound::python
