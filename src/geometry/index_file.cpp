#include "geometry/index_file.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "platform/disk_reads.hpp"

namespace hashbound::detail {
namespace {

/// An optional one: the margins of the signs leave a share of delta for the coarse test.
constexpr std::uint32_t coarse_test_feature = 1;
constexpr std::size_t section_alignment = 64;
constexpr std::size_t points_offset = round_up(sizeof(index_header), section_alignment);

/// What follows the points.
struct index_arrays {
  space_facts facts;
  code_plan plan;
  code_store codes;
  shared_array<char> names;
};

/// Calls visit(array, count) for the sections after the points, in their order. No count overflows.
template <class Visit>
void for_each_section(const index_header& header, index_arrays& all, const Visit& visit) {
  const std::size_t rows = header.common.key_count;
  const std::size_t leaves = header.leaves;
  const std::size_t padded = code_store::padded(header.codes);
  visit(all.names, header.names_size);
  visit(all.facts.centre, header.dimension);
  visit(all.facts.squares, all.facts.kind == metric::cosine ? rows : 0);
  visit(all.facts.copies.links, header.codes == rows ? 0 : rows);
  visit(all.facts.copies.marks, header.codes == rows ? 0 : rows);
  visit(all.plan.margins,
        all.plan.kind == code_kind::bytes ? 0 : all.plan.layers() * code_plan::margin_count);
  visit(all.plan.matrix, std::size_t{header.dimension} * header.outputs);
  visit(all.codes.starts, leaves + 1);
  visit(all.codes.centres, leaves * all.codes.width);
  visit(all.codes.centre_lengths, leaves);
  visit(all.codes.leaf_radii, leaves);
  visit(all.codes.rows, header.codes);
  visit(all.codes.radii, header.codes);
  for (code_layer& layer : all.codes.layers) {
    visit(layer.steps, padded);
    visit(layer.bases, padded);
    visit(layer.errors, padded);
    visit(layer.codes, padded * layer.code_size);
  }
}

bool has_sound_outputs(const index_header& header) noexcept {
  const auto kind = static_cast<code_kind>(header.code_kind);
  if (kind == code_kind::bytes) return header.outputs == 0;
  if (kind == code_kind::signs)
    return header.outputs % 32 == 0 && header.outputs <= most_signs &&
           header.first_signs % 32 == 0 && header.first_signs != 0 &&
           header.first_signs < header.outputs;
  return kind == code_kind::projected && header.outputs % 16 == 0 && header.outputs != 0 &&
         header.outputs <= header.dimension && static_cast<metric>(header.metric) != metric::dot;
}

bool is_sound(const index_header& header) noexcept {
  const std::uint64_t rows = header.common.key_count;
  return header.dimension >= 1 && header.dimension <= metric_space::most_dimensions &&
         rows >> 32 == 0 && header.codes <= rows && header.leaves <= header.codes &&
         (header.leaves == 0) == (rows == 0) &&
         (header.number_size == 2 || header.number_size == 4 || header.number_size == 8) &&
         header.metric <= static_cast<unsigned>(metric::dot) && has_sound_outputs(header) &&
         header.delta > 0 && header.delta < 1 && header.scale > 0 && std::isfinite(header.scale) &&
         header.rounding > 0 && header.rounding < 1;
}

index_header header_for(const index_contents& contents) noexcept {
  index_header header{};
  header.common.seed = contents.options.seed.words();
  header.common.key_count = contents.space.size();
  header.common.optional_features = contents.plan.dither ? coarse_test_feature : 0;
  header.dimension = static_cast<std::uint32_t>(contents.space.dimension());
  header.number_size = static_cast<std::uint8_t>(contents.space.points().number_size());
  header.metric = static_cast<std::uint8_t>(contents.options.metric);
  header.code_kind = static_cast<std::uint8_t>(contents.plan.kind);
  header.outputs = static_cast<std::uint16_t>(contents.plan.outputs);
  header.first_signs = static_cast<std::uint16_t>(contents.plan.first_signs);
  header.codes = static_cast<std::uint32_t>(contents.codes.size());
  header.leaves = static_cast<std::uint32_t>(contents.codes.leaves());
  header.delta = contents.options.delta;
  header.scale = contents.space.facts().scale;
  header.rounding = contents.plan.rounding;
  return header;
}

std::vector<char> joined_names(const column_names& columns) {
  std::vector<char> bytes;
  for (const std::string& name : columns.names) {
    const auto size = static_cast<std::uint32_t>(name.size());
    for (const std::string_view part : {bytes_of(size), std::string_view{name}})
      bytes.insert(bytes.end(), part.begin(), part.end());
  }
  require_argument(bytes.size() >> 32 == 0, "the names of the coordinates must be under 4 GiB");
  return bytes;
}

}  // namespace

std::shared_ptr<const index_contents> read_index(const shared_bytes& file, const std::string& name,
                                                 unsigned threads) {
  const auto header = read_header<index_header>(neighbour_index_kind, file.bytes, name);
  if (!is_sound(header)) throw_damaged(name, "the header describes no index");
  index_arrays all;
  all.facts.kind = static_cast<metric>(header.metric);
  all.facts.scale = header.scale;
  all.plan.kind = static_cast<code_kind>(header.code_kind);
  all.plan.dimension = header.dimension;
  all.plan.outputs = header.outputs;
  all.plan.first_signs = header.first_signs;
  all.plan.risk = all.plan.kind == code_kind::bytes ? 0 : header.delta;
  all.plan.rounding = header.rounding;
  const seed source{header.common.seed};
  if (all.plan.kind == code_kind::signs &&
      (header.common.optional_features & coarse_test_feature) != 0) {
    all.plan.dither = std::make_shared<const sign_dither>(header.outputs, source);
  }
  all.codes = code_store{all.plan};

  const std::size_t rows = header.common.key_count;
  const std::size_t first = round_up(header.common.header_size, section_alignment);
  const std::size_t points_end = first + rows * header.dimension * header.number_size;
  std::size_t end = points_end;
  for_each_section(header, all, [&]<class T>(shared_array<T>& array, std::size_t count) {
    const std::size_t start = round_up(end, section_alignment);
    end = start + count * sizeof(T);
    if (end > file.bytes.size()) throw_damaged(name, "its parts do not fit in the file");
    array = {{reinterpret_cast<const T*>(file.bytes.data() + start), count}, file.owner};
  });
  // A query reads few points, from anywhere.
  if (file.source.size != 0)
    platform::set_fault_reads(file.bytes.substr(0, points_end), platform::fault_reads::one_page);

  point_rows points{std::make_shared<const point_pages>(file, name, false), first, rows,
                    header.dimension, header.number_size};
  const neighbour_options options{all.facts.kind, header.delta, source, threads};
  const auto contents =
      std::make_shared<index_contents>(metric_space{std::move(points), std::move(all.facts)},
                                       std::move(all.plan), std::move(all.codes), options);
  contents->names = std::move(all.names);
  contents->names_are_guessed = header.names_are_guessed != 0;
  return contents;
}

column_names names_in(const index_contents& contents) {
  column_names columns{{}, contents.names_are_guessed};
  for (std::string_view left = contents.names.bytes(); !left.empty();) {
    constexpr std::size_t prefix = sizeof(std::uint32_t);
    if (left.size() < prefix || load<std::uint32_t>(left.data()) > left.size() - prefix)
      contents.space.points().refuse_damage("the name of a coordinate is cut off");
    columns.names.emplace_back(left.substr(prefix, load<std::uint32_t>(left.data())));
    left.remove_prefix(prefix + columns.names.back().size());
  }
  return columns;
}

void verify_index(const index_contents& contents) {
  const point_rows& points = contents.space.points();
  const point_pages* pages = points.pages();
  if (pages == nullptr) {
    if (digest_of(points, contents.options.seed) != contents.space.copies().digest)
      points.refuse_damage("build the index again");
    return;
  }
  std::string_view left = pages->file.bytes;
  const auto request_next = [&left](std::size_t size) {
    platform::request_pages(left.substr(0, size));
    left.remove_prefix(std::min(size, left.size()));
  };
  request_next(8 << 20);
  verify_checksums(neighbour_index_kind, pages->file.bytes, pages->name, request_next);
}

index_writer::index_writer(const std::filesystem::path& path) : file_(path) {
  file_.append(std::string(sizeof(index_header), '\0'));
  pad();
}

void index_writer::append(std::string_view bytes) {
  checksum_.update(bytes);
  file_.append(bytes);
}

void index_writer::pad() {
  append(std::string(round_up(file_.size(), section_alignment) - file_.size(), '\0'));
}

point_rows index_writer::written_points(std::size_t rows, std::size_t columns,
                                        std::size_t number_size) {
  return {std::make_shared<const point_pages>(file_.map_unnamed({}), file_.name(), true),
          points_offset, rows, columns, number_size};
}

std::uint64_t index_writer::finish(const index_contents& contents, const column_names& names,
                                   const std::function<void()>& check) {
  index_arrays all{contents.space.facts(), contents.plan, contents.codes, joined_names(names)};
  index_header header = header_for(contents);
  header.names_size = static_cast<std::uint32_t>(all.names.size());
  header.names_are_guessed = names.are_guessed ? 1 : 0;
  for_each_section(header, all, [this](const auto& array, std::size_t /*count*/) {
    pad();
    append(array.bytes());
  });
  header.common.file_size = file_.size();
  header.common.body_checksum = checksum_.value();
  file_.commit(seal_header(neighbour_index_kind, bytes_of(header)), check);
  return header.common.file_size;
}

void save_index(const index_contents& contents, const std::filesystem::path& path,
                const column_names& names, const std::function<void()>& check) {
  index_writer writer{path};
  // New checksums would hide that the points have changed, or the damage of the old file.
  verify_index(contents);
  const point_rows& points = contents.space.points();
  points.pass(1, [&](std::size_t first, std::size_t end, unsigned /*worker*/) {
    for (std::size_t row = first; row < end; ++row) writer.add_points(points.bytes_of(row));
  });
  writer.finish(contents, names, check);
}

}  // namespace hashbound::detail
