#include "input/converter.hpp"

#include <iconv.h>

#include <cerrno>
#include <cstdint>

#include "input/carried_encodings.hpp"

namespace hashbound::detail {
namespace {

class iconv_converter final : public converter {
 public:
  explicit iconv_converter(iconv_t opened) noexcept : state_(opened) {}
  iconv_converter(const iconv_converter&) = delete;
  iconv_converter& operator=(const iconv_converter&) = delete;
  ~iconv_converter() override { iconv_close(state_); }

  bool convert(std::string_view& input, std::span<char>& room) override {
    char* source = const_cast<char*>(input.data());  // iconv does not write there.
    std::size_t left = input.size();
    const bool is_sound = step(&source, &left, room);
    input.remove_prefix(input.size() - left);
    return is_sound;
  }

  void finish(std::string_view& /*input*/, std::span<char>& room) override {
    step(nullptr, nullptr, room);
  }

 private:
  bool step(char** source, std::size_t* left, std::span<char>& room) {
    char* target = room.data();
    std::size_t free = room.size();
    const bool has_stopped = iconv(state_, source, left, &target, &free) == ~std::size_t{0};
    room = room.last(free);
    return !has_stopped || errno != EILSEQ;
  }

  iconv_t state_;
};

std::unique_ptr<converter> open_iconv(const char* name) {
  iconv_t opened = iconv_open("UTF-8", name);
  if (reinterpret_cast<std::intptr_t>(opened) == -1) return nullptr;
  return std::make_unique<iconv_converter>(opened);
}

}  // namespace

std::unique_ptr<converter> open_converter(const std::string& name) {
  const encoding_tables& tables = carried_encodings();
  if (tables.encodings.empty()) return open_iconv(name.c_str());
  for (const carried_encoding& each : tables.encodings) {
    if (each.name != name) continue;
    return each.iconv_name != nullptr ? open_iconv(each.iconv_name)
                                      : open_table_converter(tables, each.root);
  }
  return nullptr;
}

std::string_view advice_for_unknown_encoding() {
  return carried_encodings().encodings.empty()
             ? "this system: `iconv -l` lists the encodings"
             : "this static hashbound, which lacks a few of the encodings that `iconv -l` lists: "
               "check the name, or convert the file with iconv";
}

}  // namespace hashbound::detail
