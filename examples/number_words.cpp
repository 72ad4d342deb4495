// Gives each distinct word on standard input a number from 0, with a perfect hash function.
// Usage: number_words < words.txt

#include <exception>
#include <iostream>
#include <iterator>
#include <set>
#include <string>

#include <hashbound/hashbound.hpp>

int main() try {
  const std::set<std::string> words(std::istream_iterator<std::string>{std::cin}, {});
  const auto index = hashbound::perfect_hash::build(words);
  for (const std::string& word : words) std::cout << index(word) << '\t' << word << '\n';
  std::cerr << index.size() << " words in " << index.size_in_bytes() << " bytes\n";
} catch (const std::exception& failure) {
  std::cerr << failure.what() << '\n';
  return 2;
}
