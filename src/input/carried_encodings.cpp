#include "input/carried_encodings.hpp"

namespace hashbound::detail {
namespace {

class table_converter final : public converter {
 public:
  table_converter(const encoding_tables& tables, std::uint32_t root) noexcept
      : tables_(&tables), root_(root) {}

  bool convert(std::string_view& input, std::span<char>& room) override {
    return convert_all(input, room, false);
  }

  void finish(std::string_view& input, std::span<char>& room) override {
    convert_all(input, room, true);
  }

 private:
  struct match {
    /// 0 if the bytes are no character, or not yet.
    std::uint32_t entry;
    std::size_t size;
    bool may_go_on = false;
  };

  /// The longest character that starts the input.
  [[nodiscard]] match first_character(std::string_view input) const noexcept {
    const std::uint32_t* node = &tables_->nodes[root_];
    for (std::size_t size = 0; size < input.size(); ++size) {
      const std::uint32_t at = static_cast<unsigned char>(input[size]) - node[0];
      const std::uint32_t entry = at < node[1] ? node[3 + at] : 0;
      if (entry == 0) return {node[2], size};
      if (entry % 16 != 0) return {entry, size + 1};
      node = &tables_->nodes[entry / 16];
    }
    return {node[2], input.size(), true};
  }

  bool convert_all(std::string_view& input, std::span<char>& room, bool is_end) const noexcept {
    while (!input.empty()) {
      const match next = first_character(input);
      if (next.may_go_on && !is_end) break;
      if (next.entry == 0) return false;
      const std::size_t length = next.entry % 16;
      if (length > room.size()) break;
      for (std::size_t at = 0; at < length; ++at) room[at] = tables_->text[next.entry / 16 + at];
      room = room.subspan(length);
      input.remove_prefix(next.size);
    }
    return true;
  }

  const encoding_tables* tables_;
  std::uint32_t root_;
};

}  // namespace

std::unique_ptr<converter> open_table_converter(const encoding_tables& tables, std::uint32_t root) {
  return std::make_unique<table_converter>(tables, root);
}

}  // namespace hashbound::detail
