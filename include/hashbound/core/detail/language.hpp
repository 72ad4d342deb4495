#pragma once

// Every public header reaches this one before any code. A missing file stops the compiler at once,
// while #error would be followed by hundreds of errors from the code.

#if __cplusplus <= 201703L
#include <hashbound needs C++20: compile with -std=c++20 or later>
#endif
