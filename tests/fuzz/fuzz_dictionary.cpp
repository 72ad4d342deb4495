#include "support/exercise.hpp"

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  const std::string file{data, size};
  const std::vector<std::string_view> keys{"", "123", "123p", "123pk", "kkkkkkkk", file};
  hashbound::test::exercise_dictionary(file, keys);
  hashbound::test::exercise_dictionary(hashbound::test::resealed(file), keys);
  return 0;
}
