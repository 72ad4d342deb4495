#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include <hashbound/core/detail/interruption.hpp>
#include <hashbound/dictionary/detail/dictionary_view.hpp>

#include "platform/mapped_pages.hpp"

namespace hashbound::detail {

/// Keeps a pass over a mapped file from counting the whole file as the process's memory.
class passing_pages {
 public:
  explicit passing_pages(const dictionary_view& view) noexcept : mapping_(view.bytes()) {}
  passing_pages(const passing_pages&) = delete;
  passing_pages& operator=(const passing_pages&) = delete;
  passing_pages(passing_pages&&) = delete;
  passing_pages& operator=(passing_pages&&) = delete;
  ~passing_pages() { platform::release_pages(mapping_); }

  /// Is told how much has been read.
  void count(std::uint64_t bytes) noexcept {
    read_ += bytes;
    if (read_ < stretch) return;
    read_ = 0;
    platform::release_pages(mapping_);
  }

  /// Calls visit(stretch) for all of the bytes, and counts them.
  template <class Visit>
  void for_each_stretch(std::string_view bytes, const Visit& visit) {
    for (std::size_t at = 0; at < bytes.size(); at += stretch) {
      check_interruption();
      const std::string_view some = bytes.substr(at, stretch);
      visit(some);
      count(some.size());
    }
  }

 private:
  static constexpr std::size_t stretch = std::size_t{4} << 20;

  std::string_view mapping_;
  std::uint64_t read_ = 0;
};

}  // namespace hashbound::detail
