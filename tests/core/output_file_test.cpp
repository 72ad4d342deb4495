#include "core/output_file.hpp"

#include "support/support.hpp"

namespace hashbound::test {
namespace {

namespace fs = std::filesystem;
using testing::ElementsAre;

void replace(const fs::path& path, std::string_view bytes) {
  detail::output_file output{path};
  output.append(bytes);
  output.commit();
}

TEST(OutputFile, LeavesNoTraceUntilCommitted) {
  const temporary_folder folder;
  write_file(folder / "file", "old");
  {
    detail::output_file output{folder / "file"};
    output.append(std::string(5 << 20, 'x'));
    const detail::file temporary = output.make_temporary();
    EXPECT_EQ(read_file(folder / "file"), "old");
  }
  EXPECT_THAT(folder.names(), ElementsAre("file"));
  EXPECT_EQ(read_file(folder / "file"), "old");
}

TEST(OutputFile, WritesTheHeaderOverTheStart) {
  const temporary_folder folder;
  std::mt19937_64 random{1};
  for (const std::size_t size : {4U, 2U << 20, (4U << 20) + 1}) {
    const std::string bytes = random_bytes(random, size);
    detail::output_file output{folder / "file"};
    output.append(bytes);
    output.commit("head");
    EXPECT_TRUE(read_file(folder / "file") == "head" + bytes.substr(4));
  }
  EXPECT_THAT(folder.names(), ElementsAre("file"));
}

TEST(OutputFile, KeepsLinksAndPermissions) {
  const temporary_folder folder;
  write_file(folder / "target", "old");
  fs::permissions(folder / "target", fs::perms{0640});
  fs::create_symlink("target", folder / "link");
  replace(folder / "link", "new");
  EXPECT_TRUE(fs::is_symlink(folder / "link"));
  EXPECT_EQ(read_file(folder / "target"), "new");
  EXPECT_EQ(fs::status(folder / "target").permissions(), fs::perms{0640});
}

TEST(OutputFile, NamesWhyAPathIsUnfit) {
  const temporary_folder folder;
  fs::create_symlink("loop", folder / "loop");
  const auto refusal = [&](std::string_view name) {
    return message_of<io_error>([&] { replace(folder / name, "new"); });
  };
  EXPECT_THAT(refusal("missing/file"), HasSubstr("No such file or directory"));
  EXPECT_THAT(refusal("."), HasSubstr("it is a folder"));
  EXPECT_THAT(refusal("loop"), HasSubstr("symbolic links"));
}

}  // namespace
}  // namespace hashbound::test
