// Saved indexes: new ones, those that users have stored, and damaged ones.

#include <array>

#include "geometry/search_steps.hpp"
#include "support/exercise_index.hpp"

namespace hashbound::test {
namespace {

/// Multiples of 1/64 from -4 to 4, which every type holds and every library draws alike.
point_set<> plain_numbers(std::size_t rows, std::size_t width, std::uint64_t number) {
  noise random{number};
  return {rows, width, [&](auto, auto) { return static_cast<double>(random.below(513)) / 64 - 4; }};
}

struct golden_index {
  /// The last tenth of the rows are copies of the first.
  [[nodiscard]] point_set<> points() const {
    const point_set first = plain_numbers(rows - rows / 10, width, 1);
    return {rows, width, [&](auto row, auto column) { return first[row % first.size()][column]; }};
  }

  const char* name;
  code_kind codes;
  metric kind;
  std::size_t rows;
  std::size_t width;
  /// Of the answers below. The files were built with a high delta, so some of those are wrong.
  /// Another order of search may change which, but the processor must not.
  std::uint64_t checksum;
  int wrong;
  double delta = 0.99;
};

constexpr std::array golden_indexes{
    golden_index{"index-v1-bytes.hbn", code_kind::bytes, metric::l2, 900, 2, 0x7742a35b834eddd7, 0},
    golden_index{"index-v1-projected.hbn", code_kind::projected, metric::cosine, 110, 64,
                 0xdb13ee88e44e5197, 1},
    golden_index{"index-v1-signs.hbn", code_kind::signs, metric::l2, 140, 70, 0x5b1a26c37df44171,
                 46},
    golden_index{"index-v1-signs-dot.hbn", code_kind::signs, metric::dot, 140, 70,
                 0x49002bb153724b20, 53},
    golden_index{"index-v1-signs-coarse.hbn", code_kind::signs, metric::l2, 140, 70,
                 0x3323d3b67c98c0ad, 4, 0.15}};

TEST(GoldenFiles, NeighbourIndexesGiveTheirAnswersEvenWhereThoseAreWrong) {
  for (const golden_index& golden : golden_indexes) {
    SCOPED_TRACE(golden.name);
    const auto index = neighbour_index::open(data_file(golden.name));
    index.verify();
    const neighbour_options options = index.options();
    EXPECT_TRUE(options.metric == golden.kind && options.delta == golden.delta &&
                options.seed.words() == seed{7}.words() && kind_of(index) == golden.codes);
    const point_set points = golden.points();
    const point_set queries = plain_numbers(200, golden.width, 2);
    const auto found = index.nearest_many(queries.view(), 1);
    detail::checksum_stream answers;
    int wrong = 0;
    for (std::size_t at = 0; at < queries.size(); ++at) {
      const auto truth = full_scan(points, queries[at], points.size(), HUGE_VAL, golden.kind);
      if (at < 4) {
        ASSERT_TRUE(agree(index.within(queries[at], HUGE_VAL).value, truth, 1e-15));
      }
      wrong += agree(found[at].value, {truth[0]}, 1e-15) ? 0 : 1;
      answers.update(detail::bytes_of(found[at].value.at(0)));
    }
    EXPECT_EQ(answers.value(), golden.checksum);
    EXPECT_EQ(wrong, golden.wrong);
  }
}

/// A file with enough points for the coarse test would be large. So this takes only the rotation
/// and the seed of one, from which every processor makes the same codes.
neighbour_index with_golden_rotation(const point_set<>& points) {
  const auto golden = neighbour_index::open(data_file("index-v1-signs-coarse.hbn"));
  detail::code_plan plan = detail::index_access::contents_of(golden).plan;
  std::vector<double> exact(plan.matrix.size());
  for (std::size_t at = 0; at < exact.size(); ++at) {
    const std::size_t output = at / plan.dimension;
    exact[at] =
        plan.matrix[(output / 16 * plan.dimension + at % plan.dimension) * 16 + output % 16];
  }
  plan.exact_rotation = std::move(exact);
  widen_the_layers(plan);
  neighbour_options options = golden.options();
  options.threads = 1;
  return index_with({points.view(), metric::l2}, std::move(plan), options);
}

TEST(GoldenFiles, TheCoarseTestTakesItsStepsBeforeAndAfterSaving) {
  const temporary_folder folder;
  const point_set points = plain_numbers(9000, 70, 1);
  const neighbour_index built = with_golden_rotation(points);
  built.save(folder / "large.hbn");
  const point_set queries = plain_numbers(300, 70, 2);
  for (const neighbour_index& index : {built, neighbour_index::open(folder / "large.hbn")}) {
    detail::checksum_stream steps;
    for (const std::size_t count : measured_in_groups(codes_of(index), queries.view(), 300))
      steps.update(detail::bytes_of(count));
    EXPECT_EQ(steps.value(), 0x890ea28236ecbe31);
  }
}

TEST(IndexFile, GivesTheAnswersOfTheIndexThatWasSaved) {
  const temporary_folder folder;
  const point_set wide = plain_numbers(1500, 230, 1);
  const auto points = wide.view().block(0, 3, 1500, 113);
  const point_set queries = plain_numbers(40, 113, 2);
  for (const code_kind codes : all_kinds) {
    const auto built = forced_index(points, codes, {metric::cosine, 0.99, seed{1}});
    built.save(folder / "first.hbn");
    const auto opened = neighbour_index::open(folder / "first.hbn");
    opened.save(folder / "second.hbn");
    EXPECT_TRUE(read_file(folder / "first.hbn") == read_file(folder / "second.hbn"));
    // An open index keeps its file when another takes the name.
    neighbour_index{queries.view()}.save(folder / "first.hbn");
    EXPECT_EQ(opened.size_in_bytes(), built.size_in_bytes());
    const auto found = opened.nearest_many(queries.view(), 2);
    for (std::size_t at = 0; at < queries.size(); ++at) {
      const neighbours own = built.nearest(queries[at], 2);
      ASSERT_TRUE(found[at].value == own.value && found[at].error_bound == own.error_bound);
    }
  }
}

TEST(IndexFile, MayHaveNoPoints) {
  const temporary_folder folder;
  const std::array<float, 3> query{};
  neighbour_index{{query.data(), 0, 3}}.save(folder / "none.hbn");
  const auto opened = neighbour_index::open(folder / "none.hbn");
  EXPECT_TRUE(opened.size() == 0 && opened.dimension() == 3);
  EXPECT_TRUE(opened.nearest(query, 1).value.empty());
  EXPECT_TRUE(exercise_index(read_file(folder / "none.hbn")));
}

TEST(IndexFile, OthersAreRefusedWithTheCause) {
  const temporary_folder folder;
  const std::string sound = read_file(data_file("index-v1-signs.hbn"));
  const auto refusal = [&](const std::string& bytes) {
    write_file(folder / "x.hbn", bytes);
    return message_of<format_error>([&] { return neighbour_index::open(folder / "x.hbn"); });
  };
  const auto with = [&](std::size_t offset, char byte) {
    std::string changed = sound;
    changed[offset] = byte;
    return resealed(changed);
  };
  EXPECT_THAT(refusal(""), HasSubstr("not a hashbound neighbour index: the file is empty"));
  EXPECT_THAT(refusal(read_file(data_file("dictionary-v2.hbd"))), HasSubstr("but a dictionary"));
  EXPECT_THAT(refusal(sound.substr(0, 5000)), HasSubstr("cut off: the file has 5000 of its"));
  EXPECT_THAT(refusal(with(offsetof(detail::frame, version), 2)), HasSubstr("upgrade hashbound"));
  EXPECT_THAT(refusal(with(offsetof(detail::index_header, metric), 3)), HasSubstr("no index"));
  EXPECT_THAT(refusal(with(offsetof(detail::frame, key_count) + 2, 1)), HasSubstr("do not fit"));
  EXPECT_THAT(
      message_of<format_error>([] { return dictionary::open(data_file("index-v1-signs.hbn")); }),
      HasSubstr("but a neighbour index"));
}

TEST(IndexFile, DamageIsNotSavedUnderNewChecksums) {
  const temporary_folder folder;
  std::string bytes = read_file(data_file("index-v1-signs.hbn"));
  bytes[1000] ^= 1;
  write_file(folder / "x.hbn", bytes);
  const auto opened = neighbour_index::open(folder / "x.hbn");
  EXPECT_THAT(message_of<format_error>([&] { opened.save(folder / "y.hbn"); }),
              HasSubstr("do not match their checksum"));
  EXPECT_EQ(folder.names(), std::vector<std::string>{"x.hbn"});
}

TEST(IndexFile, ChainsOfCopiesThatRunIntoEachOtherAreNotFollowedForEver) {
  std::string bytes = read_file(data_file("index-v1-bytes.hbn"));
  const detail::shared_bytes sound = on_heap(bytes);
  const std::string_view links = detail::read_index(sound, "", 1)->space.copies().links.bytes();
  for (std::uint32_t row = 0; row < 900; ++row)
    detail::store(bytes.data() + (links.data() - sound.bytes.data()) + 4L * row, row + 1);
  const auto index = detail::index_access::over(detail::read_index(on_heap(bytes), "file", 1));
  EXPECT_THAT(message_of<format_error>([&] {
                return index.within(std::array{0.0, 0.0}, 99);
              }),
              HasSubstr("chains of copies run into each other"));
}

TEST(IndexFile, DamageNeverLeadsOutsideItAndVerifyNoticesAll) {
  noise random;
  for (const golden_index& golden : golden_indexes) {
    const std::string sound = read_file(data_file(golden.name));
    ASSERT_TRUE(exercise_index(sound));
    for (std::size_t offset = 16; offset < sizeof(detail::index_header); ++offset) {
      std::string changed = sound;
      changed[offset] = static_cast<char>(changed[offset] ^ 1 << random.below(8));
      ASSERT_FALSE(exercise_index(changed));
      exercise_index(resealed(changed));
    }
    // Every section gets zeros, NaNs, huge numbers and noise in turn.
    for (std::size_t offset = 192; offset < sound.size(); offset += 64 * (1 + random.below(7))) {
      std::string changed = sound;
      const std::size_t filling = random.below(4);
      for (std::size_t at = offset; at < std::min(offset + 256, sound.size()); ++at)
        changed[at] =
            static_cast<char>(std::array<std::size_t, 4>{0, 255, 127, random.below(256)}[filling]);
      ASSERT_EQ(exercise_index(changed), changed == sound);
    }
  }
}

TEST(IndexFile, DamageNeverLeadsTheCodesOfANarrowMaskOutsideIt) {
  const temporary_folder folder;
  const point_set different = plain_numbers(200, 20, 1);
  const point_set points{300, 20,
                         [&](auto row, auto column) { return different[row % 200][column]; }};
  neighbour_index{points.view(), {metric::cosine, 0.01, seed{1}, 1}}.save(folder / "small.hbn");
  const std::string sound = read_file(folder / "small.hbn");
  const detail::shared_bytes file = on_heap(sound);
  const auto contents = detail::read_index(file, "", 1);
  const detail::metric_space& space = contents->space;
  std::vector<std::uint8_t> mask(points.size());
  for (std::size_t row = 0; row < mask.size(); row += 5) mask[row] = 1;
  noise random;
  for (const std::string_view section :
       {std::string_view{space.points().bytes_of(0).data(), 150 * space.points().row_size()},
        space.facts().centre.bytes(), space.facts().squares.bytes(),
        space.copies().links.bytes()}) {
    for (std::size_t filling = 0; filling < 4; ++filling) {
      std::string changed = sound;
      std::generate_n(changed.begin() + (section.data() - file.bytes.data()), section.size(), [&] {
        return static_cast<char>(
            std::array<std::size_t, 4>{0, 255, 127, random.below(256)}[filling]);
      });
      const auto index = detail::index_access::over(detail::read_index(on_heap(changed), "", 1));
      try {
        for (const neighbours& found : index.among(mask).nearest_many(points.view(), 2))
          ASSERT_EQ(mask.at(found.value.at(1).row), 1);
      } catch (const format_error& error) {
        ASSERT_THAT(error.what(), HasSubstr("damaged"));
      }
    }
  }
}

TEST(IndexFile, DamageNeverLeadsASieveOutsideIt) {
  const temporary_folder folder;
  const point_set points = plain_numbers(6000, 70, 1);
  with_golden_rotation(points).save(folder / "large.hbn");
  const std::string sound = read_file(folder / "large.hbn");
  const detail::shared_bytes file = on_heap(sound);
  const auto contents = detail::read_index(file, "", 1);
  const detail::code_store& codes = contents->codes;
  const detail::code_layer& last = codes.layers.back();
  const point_set queries = plain_numbers(150, 70, 2);
  noise random;
  for (const std::string_view section :
       {contents->plan.margins.bytes(), contents->plan.matrix.bytes(), codes.starts.bytes(),
        codes.centres.bytes(), codes.centre_lengths.bytes(), codes.leaf_radii.bytes(),
        codes.rows.bytes(), codes.radii.bytes(), last.steps.bytes(), last.bases.bytes(),
        last.errors.bytes(), last.codes.bytes()}) {
    for (std::size_t filling = 0; filling < 5; ++filling) {
      std::string changed = sound;
      char* first = changed.data() + (section.data() - file.bytes.data());
      // The last filling leaves small numbers small, so that leaves overlap.
      for (std::size_t at = filling / 4; at < section.size(); at += filling == 4 ? 4 : 1)
        first[at] = static_cast<char>(
            std::array<std::size_t, 5>{0, 255, 127, random.below(256), random.below(17)}[filling]);
      const auto index = detail::index_access::over(detail::read_index(on_heap(changed), "", 1));
      try {
        for (const neighbours& found : index.nearest_many(queries.view(), 1))
          ASSERT_LT(found.value.at(0).row, points.size());
      } catch (const format_error& error) {
        ASSERT_THAT(error.what(), HasSubstr("damaged"));
      }
    }
  }
}

}  // namespace
}  // namespace hashbound::test
