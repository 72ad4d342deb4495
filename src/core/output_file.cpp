#include "core/output_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <system_error>

#include <hashbound/core/detail/interruption.hpp>
#include <hashbound/core/error.hpp>
#include <hashbound/core/seed.hpp>

#include "core/text.hpp"

namespace hashbound::detail {
namespace {

std::filesystem::path follow_links(std::filesystem::path path) {
  constexpr int most_links = 40;
  for (int links = 0; links < most_links; ++links) {
    std::error_code not_a_link;
    const std::filesystem::path target = std::filesystem::read_symlink(path, not_a_link);
    if (not_a_link) return path;
    path = path.parent_path() / target;
  }
  throw_system_error(path.native(), "create", ELOOP);
}

/// The only path by which an unprivileged process can link a nameless file.
std::string path_of(const file& source) {
  return "/proc/self/fd/" + std::to_string(source.descriptor());
}

/// Defers this thread's signals, such as Ctrl-C.
class signal_pause {
 public:
  signal_pause() {
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before_);
  }
  signal_pause(const signal_pause&) = delete;
  signal_pause& operator=(const signal_pause&) = delete;
  signal_pause(signal_pause&&) = delete;
  signal_pause& operator=(signal_pause&&) = delete;
  ~signal_pause() { pthread_sigmask(SIG_SETMASK, &before_, nullptr); }

 private:
  sigset_t before_{};
};

std::atomic<const output_file*> latest_with_hidden_name = nullptr;

}  // namespace

std::string fresh_hidden_name() {
  return std::string{hidden_prefix} + std::to_string(seed::random().words()[0]);
}

output_file::output_file(const std::filesystem::path& path) {
  struct stat old {};
  const bool replaces = stat(path.c_str(), &old) == 0;
  if (!replaces && errno != ENOENT) throw_system_error(path.native(), "create");
  if (replaces && !S_ISREG(old.st_mode)) {
    throw io_error{escaped(path.native()) + ": cannot create: it is a folder, pipe or device",
                   std::make_error_code(S_ISDIR(old.st_mode) ? std::errc::is_a_directory
                                                             : std::errc::file_exists)};
  }
  const std::filesystem::path target = follow_links(path);
  final_name_ = target.filename();
  if (final_name_.empty()) throw_system_error(path.native(), "create", ENOENT);
  const std::filesystem::path folder = target.has_parent_path() ? target.parent_path() : ".";
  const int descriptor = open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor < 0) throw_system_error(path.native(), "create");
  directory_ = {descriptor, folder};
  const signal_pause pause;
  file_ = create(hidden_name_, path.native());
  if (!hidden_name_.empty()) latest_with_hidden_name = this;
  if (replaces) file_.take_access_of(path);
}

output_file::~output_file() {
  if (!hidden_name_.empty()) unlinkat(directory_.descriptor(), hidden_name_.c_str(), 0);
  const output_file* self = this;
  latest_with_hidden_name.compare_exchange_strong(self, nullptr);
}

void output_file::remove_hidden_name() noexcept {
  if (const output_file* output = latest_with_hidden_name) {
    unlinkat(output->directory_.descriptor(), output->hidden_name_.c_str(), 0);
  }
}

file output_file::create(std::string& hidden_name, const std::string& error_name) const {
  const int folder = directory_.descriptor();
  file nameless{openat(folder, ".", O_TMPFILE | O_RDWR | O_CLOEXEC, 0666), error_name};
  if (nameless.is_open() && access(path_of(nameless).c_str(), F_OK) == 0) return nameless;
  const std::string name = fresh_hidden_name();
  const int descriptor = openat(folder, name.c_str(), O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, 0666);
  if (descriptor < 0) throw_system_error(error_name, "create");
  hidden_name = name;
  return {descriptor, error_name};
}

file output_file::make_temporary() const {
  std::string name;
  const signal_pause pause;
  file temporary = create(name, "a temporary file beside " + file_.name());
  if (!name.empty()) unlinkat(directory_.descriptor(), name.c_str(), 0);
  return temporary;
}

void output_file::append(std::string_view bytes) {
  // Whole, aligned huge pages let the kernel cache the file in huge pages, which readers then map
  // with fewer TLB misses.
  const std::span<char> buffer = buffer_.take(huge_page_bytes);
  while (!bytes.empty()) {
    const std::size_t count = bytes.copy(&buffer[buffered_], buffer.size() - buffered_);
    bytes.remove_prefix(count);
    buffered_ += count;
    if (buffered_ == buffer.size()) flush();
  }
}

void output_file::flush() {
  check_interruption();
  file_.write_at(written_, {buffer_.data(), buffered_});
  // Only a hint, so that the disk works while we do. The fsync in commit() reports any error.
  sync_file_range(file_.descriptor(), static_cast<off_t>(written_), static_cast<off_t>(buffered_),
                  SYNC_FILE_RANGE_WRITE);
  written_ += buffered_;
  buffered_ = 0;
}

void output_file::commit(std::string_view header) {
  file_.write_at(written_, {buffer_.data(), buffered_});
  file_.write_at(0, header);
  if (fsync(file_.descriptor()) != 0) throw_system_error(file_.name(), "write");
  publish();
  directory_.sync_folder();
}

void output_file::publish() {
  const int folder = directory_.descriptor();
  const auto link_as = [&](const std::string& name) {
    return linkat(AT_FDCWD, path_of(file_).c_str(), folder, name.c_str(), AT_SYMLINK_FOLLOW) == 0;
  };
  const signal_pause pause;
  if (hidden_name_.empty()) {
    if (link_as(final_name_)) return;
    // A link cannot replace a file, so the new one has a hidden name for an instant.
    const std::string name = fresh_hidden_name();
    if (!link_as(name)) throw_system_error(file_.name(), "create");
    hidden_name_ = name;
  }
  if (renameat(folder, hidden_name_.c_str(), folder, final_name_.c_str()) != 0) {
    throw_system_error(file_.name(), "replace");
  }
  hidden_name_.clear();
}

}  // namespace hashbound::detail
