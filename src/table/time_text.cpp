#include "table/time_text.hpp"

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <optional>
#include <utility>

namespace hashbound::detail {
namespace {

// The calendar repeats every 400 years, which brings any year within std::chrono's range.
constexpr std::int64_t days_in_era = 146097;
constexpr std::int64_t nanos_in_second = 1'000'000'000;

/// The quotient rounded down, and the remainder.
std::pair<std::int64_t, std::int64_t> divided(std::int64_t value, std::int64_t divisor) {
  const std::int64_t rest = value % divisor;
  return rest < 0 ? std::pair{value / divisor - 1, rest + divisor}
                  : std::pair{value / divisor, rest};
}

void append_field(std::string& text, std::string_view before, std::int64_t number,
                  std::size_t width) {
  const std::string digits = std::to_string(number);
  text.append(before).append(width - std::min(width, digits.size()), '0').append(digits);
}

/// Reads the fields of a time from the front of its text. After a fault it only gives zeros.
class time_reader {
 public:
  explicit time_reader(std::string_view text) : rest_(text) {}

  [[nodiscard]] bool is_sound_and_done() const noexcept { return is_sound_ && rest_.empty(); }
  [[nodiscard]] bool is_finer_than_nanoseconds() const noexcept { return is_finer_; }

  bool take(std::string_view any_of) {
    const bool is_there = !rest_.empty() && any_of.find(rest_[0]) != std::string_view::npos;
    rest_.remove_prefix(is_there ? 1 : 0);
    return is_there;
  }

  std::int64_t days() {
    const std::int64_t sign = take("-") ? -1 : 1;
    const std::size_t digits = std::clamp<std::size_t>(rest_.find('-'), 4, 12);
    const auto [era, year] = divided(sign * number(digits, 999'999'999'999), 400);
    is_sound_ &= take("-");
    const std::chrono::month month{static_cast<unsigned>(number(2, 12))};
    is_sound_ &= take("-");
    const std::chrono::day day{static_cast<unsigned>(number(2, 31))};
    const std::chrono::year_month_day date{std::chrono::year{static_cast<int>(year)}, month, day};
    is_sound_ &= date.ok();
    if (!is_sound_) return 0;
    return era * days_in_era + std::chrono::sys_days{date}.time_since_epoch().count();
  }

  std::int64_t nanoseconds() {
    std::int64_t seconds = 3600 * number(2, 23);
    is_sound_ &= take(":");
    seconds += 60 * number(2, 59);
    if (!take(":")) return seconds * nanos_in_second;
    std::int64_t nanos = (seconds + number(2, 59)) * nanos_in_second;
    if (!take(".,")) return nanos;
    is_sound_ &= has_digit();
    for (std::int64_t unit = nanos_in_second / 10; has_digit(); unit /= 10) {
      const std::int64_t digit = number(1, 9);
      nanos += unit * digit;
      is_finer_ |= unit == 0 && digit != 0;
    }
    return nanos;
  }

  /// In seconds east of Greenwich.
  std::optional<std::int64_t> offset() {
    if (take("Zz")) return 0;
    const std::int64_t sign = rest_.starts_with('-') ? -1 : 1;
    if (!take("+-")) return std::nullopt;
    const std::int64_t hours = number(2, 23);
    return sign * (3600 * hours + (take(":") || has_digit() ? 60 * number(2, 59) : 0));
  }

 private:
  [[nodiscard]] bool has_digit() const noexcept {
    return is_sound_ && !rest_.empty() && rest_[0] >= '0' && rest_[0] <= '9';
  }

  std::int64_t number(std::size_t digits, std::int64_t most) {
    std::int64_t value = 0;
    for (; digits != 0 && has_digit(); --digits, rest_.remove_prefix(1)) {
      value = 10 * value + (rest_[0] - '0');
    }
    is_sound_ &= digits == 0 && value <= most;
    return is_sound_ ? value : 0;
  }

  std::string_view rest_;
  bool is_sound_ = true;
  bool is_finer_ = false;
};

}  // namespace

void append_time(std::string& text, const column_type& type, std::string_view cell) {
  const auto [days, ticks] =
      divided(static_cast<std::int64_t>(integer_in(type, cell.data())), type.ticks_in_day());
  const auto [era, day] = divided(days, days_in_era);
  const std::chrono::year_month_day date{std::chrono::sys_days{std::chrono::days{day}}};
  const std::int64_t year = 400 * era + static_cast<int>(date.year());
  append_field(text, year < 0 ? "-" : "", std::abs(year), 4);
  append_field(text, "-", static_cast<unsigned>(date.month()), 2);
  append_field(text, "-", static_cast<unsigned>(date.day()), 2);
  if (type.kind == type_kind::date) return;
  const auto [seconds, fraction] = divided(ticks, type.ticks_in_day() / seconds_in_day);
  append_field(text, "T", seconds / 3600, 2);
  append_field(text, ":", seconds / 60 % 60, 2);
  append_field(text, ":", seconds % 60, 2);
  if (fraction != 0) append_field(text, ".", fraction, static_cast<std::size_t>(type.scale));
  if (!type.zone.empty()) text += 'Z';
}

fit parse_time(const column_type& type, std::string_view text, char* cell) {
  time_reader fields{text};
  int128 nanos = int128{fields.days()} * seconds_in_day * nanos_in_second;
  std::optional<std::int64_t> offset;
  if (fields.take("Tt ")) {
    nanos += fields.nanoseconds();
    offset = fields.offset();
  }
  if (!fields.is_sound_and_done()) return fit::malformed;
  if (offset.has_value() == type.zone.empty() && type.zone != "UTC") return fit::malformed;
  if (fields.is_finer_than_nanoseconds()) return fit::beyond;
  nanos -= int128{offset.value_or(0)} * nanos_in_second;
  return put_moment(type, nanos, seconds_in_day * nanos_in_second, cell);
}

fit put_moment(const column_type& type, int128 ticks, std::int64_t ticks_in_day, char* cell) {
  const std::int64_t own = type.ticks_in_day();
  // Of any two units, one divides the other.
  const std::int64_t step =
      type.kind == type_kind::date ? ticks_in_day : std::max<std::int64_t>(ticks_in_day / own, 1);
  if (step != 1 && ticks % step != 0) return fit::beyond;
  const int128 value =
      own >= ticks_in_day ? ticks * (own / ticks_in_day) : ticks / (ticks_in_day / own);
  return put_integer(type, value, cell) ? fit::exact : fit::beyond;
}

}  // namespace hashbound::detail
