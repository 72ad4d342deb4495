#include "support/exercise.hpp"

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  const std::string file{data, size};
  hashbound::test::exercise_perfect_hash(file);
  hashbound::test::exercise_perfect_hash(hashbound::test::resealed(file));
  return 0;
}
