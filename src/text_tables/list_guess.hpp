#pragma once

// What the first lines of a list show it to be instead.

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace hashbound::detail {

struct list_guess {
  enum class kind { table, hosts, json_document, json_lines, markup };
  kind seen;
  /// For a table or a hosts file, the flags that read it.
  std::string flags;
};

/// Whether `text` is an object or an array of JSON, or the start of one, going by its tokens alone.
bool is_json_start(std::string_view text);

/// The first lines of a list, which do not depend on how its bytes arrive.
class list_sample {
 public:
  void add(std::span<const std::string_view> lines);
  [[nodiscard]] bool is_full() const noexcept;
  /// `extension` is that of the file's name, which lets less evidence do.
  [[nodiscard]] std::optional<list_guess> guess(std::string_view extension) const;

 private:
  /// Without the empty ones.
  std::vector<std::string> lines_;
  std::size_t bytes_ = 0;
};

}  // namespace hashbound::detail
