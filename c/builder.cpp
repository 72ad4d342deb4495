// Building a dictionary.

#include <array>

#include <hashbound/core/detail/argument.hpp>
#include <hashbound/dictionary/dictionary_builder.hpp>

#include "boundary.hpp"

struct hashbound_builder {
  hashbound::dictionary_builder build;
};

namespace hashbound::c {
namespace {

dictionary_options options_from(const hashbound_build_options& given) {
  constexpr std::array policies{duplicate_policy::error, duplicate_policy::first,
                                duplicate_policy::last};
  const auto policy = static_cast<std::size_t>(given.duplicates);
  detail::require_argument(policy < policies.size(),
                           "duplicates must be one of the HASHBOUND_DUPLICATES_ constants");
  return {policies[policy], given.memory,
          given.seed == nullptr ? seed::random() : seed{*given.seed}, given.threads};
}

}  // namespace
}  // namespace hashbound::c

using namespace hashbound::c;

int hashbound_builder_create(const char* path, const hashbound_build_options* options,
                             hashbound_builder** out) {
  return create(out, [=] {
    return hashbound::dictionary_builder{
        required(path, "the path"),
        options_from(options == nullptr ? hashbound_build_options{} : *options)};
  });
}

int hashbound_builder_add(hashbound_builder* builder, const void* key, size_t key_size,
                          const void* value, size_t value_size) {
  return guarded([&] {
    required(builder, "the builder")
        ->build.add(bytes_at(key, key_size, "the key"), bytes_at(value, value_size, "the value"));
    return 0;
  });
}

int hashbound_builder_finish(hashbound_builder* builder) {
  return guarded([builder] {
    required(builder, "the builder")->build.finish();
    return 0;
  });
}

void hashbound_builder_close(hashbound_builder* builder) { delete builder; }
