// Builds a small dictionary, and looks keys up one by one and in a batch.
// Usage: capitals [FILE]

#include <array>
#include <exception>
#include <iostream>

#include <hashbound/hashbound.hpp>

namespace hb = hashbound;

int main(int argc, char** argv) try {
  const char* path = argc > 1 ? argv[1] : "capitals.hbd";
  hb::dictionary_builder builder{path};
  builder.add("Poland", "Warsaw");
  builder.add("Peru", "Lima");
  builder.add("Kenya", "Nairobi");
  builder.finish();

  const auto capitals = hb::dictionary::open(path);
  std::cout << capitals.find("Peru").value_or("unknown") << '\n';

  const std::array<std::string_view, 2> countries{"Kenya", "Atlantis"};
  std::array<std::optional<std::string_view>, 2> answers;
  capitals.find_many(countries, answers);
  for (const auto& answer : answers) std::cout << answer.value_or("unknown") << '\n';
} catch (const std::exception& failure) {
  std::cerr << failure.what() << '\n';
  return 2;
}
