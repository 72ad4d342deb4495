// copy_access() of files.hpp. POSIX has no access lists, and each system has its own.

#include <sys/stat.h>
#include <unistd.h>

#if defined(__linux__)
#include <sys/xattr.h>
#elif defined(__APPLE__)
#include <sys/acl.h>
#endif

#include "platform/files.hpp"

namespace hashbound::detail::platform {

void copy_access(const std::filesystem::path& model, handle file) {
  struct stat status {};
  if (stat(model.c_str(), &status) != 0) return;
  if (fchown(file, status.st_uid, status.st_gid) != 0) {
    [[maybe_unused]] const int ignored = fchown(file, static_cast<uid_t>(-1), status.st_gid);
  }
  fchmod(file, status.st_mode & 0777);
#if defined(__linux__)
  // With a list, the group's bits are only its mask: alone, they would let the whole group in.
  const char* attribute = "system.posix_acl_access";
  std::string list(65536, '\0');
  const ssize_t size = getxattr(model.c_str(), attribute, list.data(), list.size());
  if (size <= 0) {
    fremovexattr(file, attribute);
  } else if (fsetxattr(file, attribute, list.data(), static_cast<std::size_t>(size), 0) != 0) {
    fchmod(file, status.st_mode & 0707);
  }
#elif defined(__APPLE__)
  // An empty list takes back what the new file has inherited from its folder.
  acl_t list = acl_get_file(model.c_str(), ACL_TYPE_EXTENDED);
  if (list == nullptr) list = acl_init(0);
  if (list == nullptr) return;
  acl_set_fd_np(file, list, ACL_TYPE_EXTENDED);
  acl_free(list);
#endif
}

}  // namespace hashbound::detail::platform
