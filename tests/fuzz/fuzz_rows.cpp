#include "support/exercise_table.hpp"

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  hashbound::test::exercise_table(hashbound::test::resealed_table({data, size}));
  return 0;
}
