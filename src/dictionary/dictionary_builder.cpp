#include <hashbound/dictionary/dictionary_builder.hpp>

#include <utility>

#include "dictionary/dictionary_writer.hpp"

namespace hashbound {
namespace {

[[noreturn]] void throw_ended() {
  throw error{"this dictionary_builder has finished, failed or been moved from"};
}

}  // namespace

dictionary_builder::dictionary_builder(const std::filesystem::path& path,
                                       const dictionary_options& options)
    : writer_(std::make_unique<detail::dictionary_writer>(path, detail::for_dictionary(options))) {}

dictionary_builder::dictionary_builder(dictionary_builder&& other) noexcept = default;
dictionary_builder& dictionary_builder::operator=(dictionary_builder&& other) noexcept = default;
dictionary_builder::~dictionary_builder() = default;

void dictionary_builder::add(std::string_view key, std::string_view value) {
  if (!writer_) throw_ended();
  const std::uint64_t position = added_++;
  if (key.size() > max_key_size || value.size() > max_value_size) [[unlikely]] {
    detail::check_record_sizes(key.size(), value.size());
  }
  try {
    writer_->add(key, value, position);
  } catch (...) {
    writer_.reset();  // Half a record must never reach a file.
    throw;
  }
}

void dictionary_builder::finish() {
  if (!writer_) throw_ended();
  std::exchange(writer_, nullptr)->finish();
}

}  // namespace hashbound
