#include "dictionary/page_store.hpp"

#include <algorithm>
#include <cstring>

namespace hashbound::detail {
namespace {

/// A number that was given back, or else `next`.
std::size_t reuse_or(std::vector<std::size_t>& given_back, std::size_t next) {
  if (given_back.empty()) return next;
  const std::size_t number = given_back.back();
  given_back.pop_back();
  return number;
}

}  // namespace

page_store::buffer page_store::borrow() {
  const std::scoped_lock lock{mutex_};
  if (free_buffers_.empty()) {
    slabs_.emplace_back(huge_page_bytes);
    const std::size_t first = entry_of_.size();
    entry_of_.resize(first + slab_buffers);
    for (std::size_t number = first; number < entry_of_.size(); ++number) free_buffer(number);
  }
  const std::size_t number = take_free_buffer();
  entry_of_[number] = borrowed;
  return {number, memory_of(number)};
}

page_store::page page_store::keep(buffer filled) {
  const std::scoped_lock lock{mutex_};
  if (pages_left_ != 0) {
    --pages_left_;
    const std::size_t entry = reuse_or(free_entries_, buffer_of_.size());
    if (entry == buffer_of_.size()) buffer_of_.emplace_back();
    buffer_of_[entry] = filled.number;
    entry_of_[filled.number] = entry;
    return 2 * entry;
  }
  if (!file_.is_open()) {
    file_ =
        output_ != nullptr ? output_->make_temporary() : file::create_temporary("a temporary file");
  }
  const std::size_t place = reuse_or(free_file_pages_, file_pages_);
  if (place == file_pages_) ++file_pages_;
  file_.write_at(place * page_bytes, {filled.memory, page_bytes});
  free_buffer(filled.number);
  return 2 * place + 1;
}

void page_store::read(page source, std::size_t offset, std::span<char> target) const {
  if (source % 2 == 1) {
    file_.read_at(source / 2 * page_bytes + offset, target);
  } else {
    const std::scoped_lock lock{mutex_};
    std::memcpy(target.data(), memory_of(buffer_of_[source / 2]) + offset, target.size());
  }
}

void page_store::release(page source) {
  const std::scoped_lock lock{mutex_};
  if (source % 2 == 1) {
    free_file_pages_.push_back(source / 2);
    return;
  }
  ++pages_left_;
  free_entries_.push_back(source / 2);
  free_buffer(buffer_of_[source / 2]);
  if (free_buffers_.size() >= 2 * slab_buffers) drop_last_slab();
}

char* page_store::memory_of(std::size_t number) const noexcept {
  return slabs_[number / slab_buffers].data() + number % slab_buffers * page_bytes;
}

/// The lowest, which keeps the last slab clear.
std::size_t page_store::take_free_buffer() {
  return free_buffers_.extract(free_buffers_.begin()).value();
}

void page_store::free_buffer(std::size_t number) {
  entry_of_[number] = unused;
  free_buffers_.insert(number);
}

/// Moves the last slab's pages into free buffers, unless someone is writing to one of them.
void page_store::drop_last_slab() {
  const std::size_t first = entry_of_.size() - slab_buffers;
  if (std::ranges::count(std::span{entry_of_}.subspan(first), borrowed) != 0) return;
  free_buffers_.erase(free_buffers_.lower_bound(first), free_buffers_.end());
  for (std::size_t number = first; number < entry_of_.size(); ++number) {
    if (entry_of_[number] == unused) continue;
    const std::size_t target = take_free_buffer();
    std::memcpy(memory_of(target), memory_of(number), page_bytes);
    entry_of_[target] = entry_of_[number];
    buffer_of_[entry_of_[target]] = target;
  }
  entry_of_.resize(first);
  slabs_.pop_back();
}

}  // namespace hashbound::detail
