#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include <gtest/gtest.h>
#include <hashbound/dictionary/dictionary.hpp>
#include <hashbound/dictionary/dictionary_builder.hpp>

#include "support/support.hpp"

namespace hashbound::test {
namespace {

using embedded_records = std::map<std::string, std::string>;

std::string bytes_of_dictionary(const embedded_records& records) {
  const temporary_folder folder;
  dictionary_builder builder{folder / "d.hbd", {.seed = seed{1}}};
  for (const auto& [key, value] : records) builder.add(key, value);
  builder.finish();
  return read_file(folder / "d.hbd");
}

TEST(FromBytes, ReadsAlignedBytesInPlaceAndCopiesOthers) {
  embedded_records records;
  for (std::size_t at = 0; at < 9000; ++at) records[std::to_string(at)] = std::string(at % 40, 'v');
  const std::string bytes = bytes_of_dictionary(records);
  for (std::size_t offset = 0; offset <= 8; ++offset) {
    // It ends where its block does, so that a sanitizer sees a read past it.
    std::vector<char> room(offset + bytes.size());
    bytes.copy(&room[offset], bytes.size());
    const auto embedded = dictionary::from_bytes(&room[offset], bytes.size());
    const auto place = reinterpret_cast<std::uintptr_t>(embedded.find("1")->data());
    const bool is_in_place = place - reinterpret_cast<std::uintptr_t>(room.data()) < room.size();
    EXPECT_EQ(is_in_place, offset % 8 == 0);
    embedded.verify();
    EXPECT_EQ(embedded_records(embedded.begin(), embedded.end()), records);
    const std::vector<std::string_view> keys(5000, "41");
    std::vector<std::optional<std::string_view>> values(keys.size());
    embedded.find_many(keys, values);
    EXPECT_EQ(values.back(), "v");
    EXPECT_TRUE(embedded.is_current());
    EXPECT_EQ(embedded.reopen().find("2"), "vv");
    EXPECT_EQ(std::string_view(&room[offset], bytes.size()), bytes);
  }
}

TEST(FromBytes, RefusesEveryPrefixAndNull) {
  const std::string bytes = bytes_of_dictionary({{"k", "v"}});
  for (std::size_t size = 0; size < bytes.size(); ++size) {
    const std::vector<char> prefix(bytes.data(), bytes.data() + size);
    EXPECT_THAT(
        message_of<format_error>([&] { (void)dictionary::from_bytes(prefix.data(), size); }),
        HasSubstr("the bytes in memory: "));
  }
  EXPECT_THROW((void)dictionary::from_bytes(nullptr, 1), std::invalid_argument);
}

}  // namespace
}  // namespace hashbound::test
