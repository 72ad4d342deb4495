#include "boundary.hpp"

#include <cerrno>
#include <new>

#include <hashbound/core/error.hpp>

namespace hashbound::c {
namespace {

constexpr const char* no_memory = "out of memory";

/// It points to `last_message`, unless there was no memory to copy one.
thread_local const char* last_text = "";

int report(int code, const char* message) noexcept {
  thread_local std::string last_message;
  try {
    last_message = message;
    last_text = last_message.c_str();
  } catch (const std::bad_alloc&) {
    last_text = no_memory;
  }
  return code;
}

}  // namespace

int report_exception() noexcept try { throw; } catch (const io_error& refusal) {
  const int code = report(HASHBOUND_ERROR_IO, refusal.what());
  errno = refusal.code() ? refusal.code().value() : EIO;
  return code;
} catch (const format_error& damage) {
  return report(HASHBOUND_ERROR_FORMAT, damage.what());
} catch (const duplicate_key_error& repeat) {
  return report(HASHBOUND_ERROR_DUPLICATE_KEY, repeat.what());
} catch (const std::invalid_argument& misuse) {
  return report(HASHBOUND_ERROR_ARGUMENT, misuse.what());
} catch (const std::bad_alloc&) {
  return report(HASHBOUND_ERROR_MEMORY, no_memory);
} catch (const std::exception& other) {
  return report(HASHBOUND_ERROR_OTHER, other.what());
} catch (...) {
  return report(HASHBOUND_ERROR_OTHER, "an unknown failure");
}

}  // namespace hashbound::c

const char* hashbound_last_error() { return hashbound::c::last_text; }
