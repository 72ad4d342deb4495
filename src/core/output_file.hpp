#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <future>
#include <string>
#include <string_view>
#include <system_error>

#include "core/file.hpp"
#include "core/scratch.hpp"

namespace hashbound::detail {

/// How the name of anything unfinished starts.
inline constexpr std::string_view hidden_prefix = ".hashbound-";

std::string fresh_hidden_name();

/// A file that appears at its path whole and durable, or not at all.
///
/// Until commit() it has no name, so even a killed process leaves nothing behind. On
/// a file system without that feature it has a hidden name, which the destructor removes.
class output_file {
 public:
  /// A symbolic link is followed, and a file that is replaced passes on its permissions.
  /// Throws io_error at once if the path cannot be written.
  explicit output_file(const std::filesystem::path& path);
  output_file(const output_file&) = delete;
  output_file& operator=(const output_file&) = delete;
  output_file(output_file&&) = delete;
  output_file& operator=(output_file&&) = delete;
  ~output_file();

  void append(std::string_view bytes);
  [[nodiscard]] const std::string& name() const noexcept { return file_.name(); }
  [[nodiscard]] std::uint64_t size() const noexcept { return written_ + buffered_; }

  /// Writes `header` over the first bytes, then publishes the file. In between it calls `check`,
  /// if there is one, which may throw.
  void commit(std::string_view header = {}, const std::function<void()>& check = {});
  /// Maps what has been appended so far. Unless commit() follows, the file stays nameless, and
  /// lasts as long as its mapping.
  shared_bytes map_unnamed(std::string_view header);

  /// A nameless file on the same file system, which vanishes when it is closed.
  [[nodiscard]] file make_temporary() const;

  /// For a signal handler, in a program that writes one file at a time: removes the hidden name
  /// that the destructor would have.
  static void remove_hidden_name() noexcept;

 private:
  file create(std::string& hidden_name, const std::string& error_name) const;
  void flush();
  void complete(std::string_view header);
  void sync_ahead();
  void finish_sync_ahead();
  void publish();

  file directory_;
  std::string final_name_;
  std::string hidden_name_;
  file file_;
  scratch<char> buffer_;
  std::size_t buffered_ = 0;
  std::uint64_t written_ = 0;
  /// After `file_`, so that it ends before the file is closed.
  std::future<std::error_code> early_sync_;
};

}  // namespace hashbound::detail
