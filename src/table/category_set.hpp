#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <hashbound/containers/cuckoo_map.hpp>

#include "table/column_builder.hpp"
#include "table/schema.hpp"

namespace hashbound::detail {

/// The categories of one column, in the order in which they come. Each chunk of a source may have
/// its own, and those that no row uses are kept too.
class category_set {
 public:
  explicit category_set(const field& own);

  /// The codes of any column's values. Throws type_mismatch or cell_error.
  column codes_of(const column& cells);
  [[nodiscard]] std::shared_ptr<const column> categories() const;

 private:
  std::uint64_t code_of(std::string_view value);
  void learn(const std::shared_ptr<const column>& categories);

  std::string name_;
  column_type type_;
  cuckoo_map<std::string, std::uint32_t> codes_;
  std::string room_;
  /// The categories of the last chunk, and our code for each that is not null.
  std::shared_ptr<const column> theirs_;
  std::vector<std::optional<std::uint64_t>> translation_;
};

}  // namespace hashbound::detail
