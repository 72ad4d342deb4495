#include "platform/control_groups.hpp"

#include <filesystem>
#include <string>

#include "support/support.hpp"

namespace hashbound::test {
namespace {

/// The files that a kernel would show, in a folder of the test's own.
class ControlGroups : public testing::Test {
 protected:
  void put(const std::string& name, const std::string& text) const {
    std::filesystem::create_directories((folder_ / name).parent_path());
    write_file(folder_ / name, text + "\n");
  }

  void mount(const std::string& top, const std::string& point, const std::string& type) {
    mounts_ += "\n31 22 0:27 " + top + " " + point + " rw,nosuid shared:9 - " + type;
    put("proc/self/mountinfo", mounts_);
  }

  void grant(const std::string& group, const std::string& time, const std::string& period) const {
    put(group + "/cpu.cfs_quota_us", time);
    put(group + "/cpu.cfs_period_us", period);
  }

  [[nodiscard]] auto processors() const { return detail::platform::processor_quota(folder_ / ""); }
  [[nodiscard]] auto memory() const { return detail::platform::memory_quota(folder_ / ""); }

 private:
  temporary_folder folder_;
  std::string mounts_ = "22 1 8:1 / / rw - ext4 /dev/sda1 rw";
};

TEST_F(ControlGroups, AQuotaIsRoundedUpToAtLeastOne) {
  put("proc/self/cgroup", "0::/");
  mount("/", "/sys/fs/cgroup", "cgroup2 cgroup2 rw");
  for (const auto& [text, count] : {std::pair{"200000 100000", 2U},
                                    {"200001 100000", 3U},
                                    {"150000 100000", 2U},
                                    {"1000 100000", 1U},
                                    {"0 100000", 1U},
                                    {"100000 25000", 4U}}) {
    put("sys/fs/cgroup/cpu.max", text);
    EXPECT_EQ(processors(), count) << text;
  }
}

TEST_F(ControlGroups, WhatIsAbsentUnlimitedOrUnreadableIsNoQuota) {
  EXPECT_EQ(processors(), std::nullopt);
  put("proc/self/cgroup", "nonsense\n\n0::/");
  mount("/", "/sys/fs/cgroup", "cgroup2 cgroup2 rw");
  EXPECT_EQ(processors(), std::nullopt);
  for (const char* text :
       {"max 100000", "", "100000", "100000 0", "-1 100000", "1x 1", "99999999999999999999 1"}) {
    put("sys/fs/cgroup/cpu.max", text);
    EXPECT_EQ(processors(), std::nullopt) << text;
  }
  put("sys/fs/cgroup/memory.max", "max");
  EXPECT_EQ(memory(), std::nullopt);
}

TEST_F(ControlGroups, TheTightestGroupAboveCountsAndNoOther) {
  put("proc/self/cgroup", "0::/pods/pod:1/job");
  mount("/", "/sys/fs/cgroup", "cgroup2 cgroup2 rw");
  put("sys/fs/cgroup/pods/cpu.max", "800000 100000");
  put("sys/fs/cgroup/pods/pod:1/cpu.max", "150000 50000");
  put("sys/fs/cgroup/pods/pod:1/memory.max", "4096");
  put("sys/fs/cgroup/pods/pod:1/job/cpu.max", "max 100000");
  put("sys/fs/cgroup/pods/pod:1/job/memory.max", "8192");
  put("sys/fs/cgroup/pods/pod:1/job/child/cpu.max", "1000 100000");
  put("sys/fs/cgroup/pods/pod:2/cpu.max", "1000 100000");
  EXPECT_EQ(processors(), 3U);
  EXPECT_EQ(memory(), 4096U);
  put("sys/fs/cgroup/pods/pod:1/job/cpu.max", "200000 100000");
  EXPECT_EQ(processors(), 2U);
}

TEST_F(ControlGroups, VersionOneKeepsItsControllersApart) {
  put("proc/self/cgroup",
      "5:cpuset:/other\n4:memory:/m\n3:cpu,cpuacct:/a/b\n1:name=systemd:/other\n0::/other");
  mount("/", "/sys/fs/cgroup/unified", "cgroup2 cgroup2 rw");
  mount("/", "/sys/fs/cgroup/cpuset", "cgroup cgroup rw,cpuset");
  mount("/", "/sys/fs/cgroup/cpu,cpuacct", "cgroup cgroup rw,cpu,cpuacct");
  mount("/", "/sys/fs/cgroup/memory", "cgroup cgroup rw,memory");
  grant("sys/fs/cgroup/cpu,cpuacct/a/b", "-1", "100000");
  grant("sys/fs/cgroup/cpu,cpuacct/other", "1000", "100000");
  EXPECT_EQ(processors(), std::nullopt);
  grant("sys/fs/cgroup/cpu,cpuacct/a", "250000", "100000");
  put("sys/fs/cgroup/memory/m/memory.limit_in_bytes", "12288");
  EXPECT_EQ(processors(), 3U);
  EXPECT_EQ(memory(), 12288U);
}

TEST_F(ControlGroups, AContainerSeesOnlyItsOwnBranch) {
  put("proc/self/cgroup", "3:cpu:/docker/a\\x2db/job");
  mount("/docker/other", "/elsewhere", "cgroup cgroup rw,cpu");
  mount("/docker/a\\134x2db", "/my\\040groups", "cgroup cgroup rw,cpu");
  grant("elsewhere", "100000", "100000");
  grant("my groups", "600000", "100000");
  EXPECT_EQ(processors(), 6U);
  grant("my groups/job", "500000", "100000");
  EXPECT_EQ(processors(), 5U);
}

TEST_F(ControlGroups, AGroupThatNoMountHoldsTakesTheMountedOne) {
  put("proc/self/cgroup", "3:cpu:/");
  mount("/docker/abc", "/sys/fs/cgroup/cpu", "cgroup cgroup rw,cpu");
  grant("sys/fs/cgroup/cpu", "400000", "100000");
  EXPECT_EQ(processors(), 4U);
}

}  // namespace
}  // namespace hashbound::test
