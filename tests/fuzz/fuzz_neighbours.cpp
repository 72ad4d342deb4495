#include "support/exercise_index.hpp"

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  const std::string file{data, size};
  hashbound::test::exercise_index(file);
  hashbound::test::exercise_index(hashbound::test::resealed(file));
  return 0;
}
