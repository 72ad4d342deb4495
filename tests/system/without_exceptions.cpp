// Built with -fno-exceptions and nothing linked. Its argument names a mistake to make, if any.

#include <string_view>

#include <hashbound/hashbound.hpp>

namespace {

namespace hb = hashbound;

struct constant {
  std::size_t operator()(int /*key*/) const { return 0; }
};

template <class Map>
bool works() {
  Map first{{1, 2}, {3, 4}};
  Map second = first;
  swap(first, second);
  first = std::move(second);
  return first.at(3) == 4 && !first.contains(2);
}

}  // namespace

int main(int count, char** arguments) {  // NOLINT(bugprone-exception-escape)
  const std::string_view mistake = count > 1 ? arguments[1] : "";
  if (mistake == "absent") hb::skip_map<int, int>{}.at(1);
  if (mistake == "load") hb::chained_map<int, int>{}.max_load_factor(0);
  if (mistake == "size") hb::cuckoo_map<int, int>{}.reserve(~std::size_t{0});
  if (mistake == "repeat") return hb::fks_map<int, int>{{1, 2}, {1, 3}}.at(1);
  if (mistake == "hash") {
    hb::cuckoo_set<int, constant> keys;
    for (int key = 0; key < 17; ++key) keys.insert(key);
  }
  const bool all_work = works<hb::cuckoo_map<int, int>>() && works<hb::chained_map<int, int>>() &&
                        works<hb::skip_map<int, int>>() && works<hb::fks_map<int, int>>();
  return all_work ? 0 : 1;
}
