#include "support/support.hpp"

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <fstream>
#include <sstream>

#include <hashbound/perfect/detail/file_hash.hpp>

#include "core/file.hpp"
#include "core/frame.hpp"

namespace hashbound::test {

temporary_folder::temporary_folder() {
  std::string name = std::filesystem::temp_directory_path() / "hashbound-test-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) detail::throw_system_error(name, "create", std::errc{errno});
  path_ = name;
}

temporary_folder::~temporary_folder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::vector<std::string> temporary_folder::names() const {
  std::vector<std::string> found;
  for (const auto& entry : std::filesystem::directory_iterator{path_}) {
    found.push_back(entry.path().filename());
  }
  std::ranges::sort(found);
  return found;
}

std::string read_file(const std::filesystem::path& path) {
  const std::ifstream file{path, std::ios::binary};
  if (!file) detail::throw_system_error(path.native(), "open", std::errc{errno});
  std::ostringstream bytes;
  bytes << file.rdbuf();
  return bytes.str();
}

void write_file(const std::filesystem::path& path, std::string_view bytes) {
  std::ofstream{path, std::ios::binary} << bytes;
}

std::filesystem::path data_file(std::string_view name) {
  return std::filesystem::path{HASHBOUND_TEST_DATA} / name;
}

std::string random_bytes(std::mt19937_64& random, std::size_t size) {
  std::string bytes;
  while (bytes.size() < size) bytes += detail::bytes_of(random());
  bytes.resize(size);
  return bytes;
}

std::vector<std::string> colliding_keys(std::uint64_t seed_number, std::size_t count) {
  // The last 16 bytes are added to the product of the first 16, so they can cancel it.
  const auto key = detail::new_file_key(seed{seed_number}, detail::hash_role::first);
  std::vector<std::string> keys;
  for (std::uint64_t number = 0; number < count; ++number) {
    std::string bytes(32, '\0');
    detail::store(bytes.data(), number);
    detail::store(&bytes[16], -detail::pair_product(key, 0, number, 0));
    keys.push_back(bytes);
  }
  return keys;
}

}  // namespace hashbound::test
