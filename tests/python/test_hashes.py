"""PerfectHash and the fingerprints, against brute force and Python's own arithmetic."""

import math
import pickle
import random
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import hashbound
from tool import PROJECT, output, write


@pytest.mark.parametrize(
    "keys",
    [
        range(-5, 3000),
        np.arange(6000, dtype=np.int32)[::2],
        np.array([2**64 - 1, 2**63, 0], np.uint64),
        [2**64 - 1, 2**63, -2],
        pd.Series(range(100), dtype="Int64"),
        pa.array(range(100)),
        {f"ż{n}" for n in range(3000)},
        np.array([b"%d" % n for n in range(3000)]),
        pa.chunked_array([["a"], ["b", "c"]]),
        [],
    ],
)
def test_a_perfect_hash_numbers_its_keys(keys):
    function = hashbound.PerfectHash(keys, seed=1)
    indices = function.index_many(keys).tolist()
    assert sorted(indices) == list(range(len(keys))) == list(range(len(function)))
    assert [function(key) for key in getattr(keys, "to_pylist", lambda: keys)()] == indices
    function.save("p.hbp")
    for again in hashbound.PerfectHash.open("p.hbp"), pickle.loads(pickle.dumps(function)):
        again.verify()
        assert again.index_many(keys).tolist() == indices
        assert again.size_in_bytes == function.size_in_bytes


def test_a_perfect_hash_is_the_librarys():
    for version in 1, 2:
        golden = hashbound.PerfectHash.open(PROJECT / f"tests/data/perfect-hash-v{version}.hbp")
        wanted = np.loadtxt(PROJECT / f"tests/data/perfect-hash-v{version}.txt").tolist()
        assert golden.index_many(range(1000)).tolist() == wanted
    assert hashbound.PerfectHash(range(1000), seed=1).index_many(range(1000)).tolist() == wanted


@pytest.mark.parametrize(
    ("keys", "error"),
    [
        ([1, 2, 1], hashbound.DuplicateKeyError),
        ([1, "a"], TypeError),
        (["a", 1], TypeError),
        ([1, 2.5], TypeError),
        ([2**64], ValueError),
        (["a", None], ValueError),
        (pa.array([1, None]), ValueError),
        (np.zeros((2, 2), int), ValueError),
        (pd.DataFrame({0: [1]}), TypeError),
        ("abc", TypeError),
    ],
)
def test_a_perfect_hash_refuses(keys, error):
    with pytest.raises(error):
        hashbound.PerfectHash(keys)


def test_arrays_are_not_copied():
    numbers = np.arange(1 << 18)
    square, parents = np.asfortranarray(numbers.reshape(512, 512)), numbers - 1
    points, text = square.T * 1.0, numbers.view(np.uint8)
    projection = hashbound.RandomProjection(2).fit(points)
    tracemalloc.start()
    hashbound.PerfectHash(numbers)
    hashbound.MultisetFingerprint().add_many(numbers)
    hashbound.digest(numbers.view("S8"), seed=1)
    hashbound.is_product(square, square.T, square[::-1])
    hashbound.is_product_within(points, points.T, points, 1)
    hashbound.subtree_classes(parents)
    hashbound.RollingHash()(text)
    hashbound.RunningMean().add(points.ravel())
    index = hashbound.NeighbourIndex(points)
    projection.transform(points)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert max(peak, index.size_in_bytes) < numbers.nbytes / 4


def test_multisets():
    ours, other = (
        hashbound.MultisetFingerprint(seed=2**200),
        hashbound.MultisetFingerprint(seed=2**200),
    )
    ours.add_many(["a", "é", "a"])
    ours.add_many(np.array([-1, 7]))
    ours.add_record(["ab", "c"])
    for element in 7, b"a", 2**64 - 1, "é".encode(), "a", "7":
        other.add(element)
    other.add_record(("a", "bc"))
    other.add_record(("ab", "c"))
    other.remove_record(("a", "bc"))
    assert ours.same(other) == hashbound.Verdict(False, 0)
    other.remove("7")
    assert ours.same(other) == hashbound.Verdict(True, 6 * 2.0**-119)
    other.merge(pickle.loads(pickle.dumps(ours)))
    assert (len(other), other.seed) == (12, 2**200)
    with pytest.raises(ValueError, match="different seeds"):
        ours.merge(hashbound.MultisetFingerprint())
    with pytest.raises(hashbound.FormatError):
        hashbound.MultisetFingerprint.from_digest(ours.digest()[:-1])


def tool_digest(*arguments):
    return output("digest", *arguments, "--seed", "9").decode().strip()


def test_digests_are_the_tools():
    lines = tool_digest(write("t.txt", "3\n1\n1\n"))
    for inputs in (
        ["t.txt"],
        [[Path("t.txt")]],
        [["1", "3", "1"]],
        [np.array([1, 1]), write("u.txt", "3")],
    ):
        assert hashbound.digest(*inputs, seed=9) == lines
    frame = pd.DataFrame(
        {"Name ": ["a,b", None, ""], "ID": pd.array([1, None, 3]), "x": ["", "", None]}
    )
    frame.to_csv("t.csv", index=False)
    with pytest.warns(UserWarning, match="empty cells"):
        table = hashbound.digest("t.csv", seed=9)
    for given in frame, pa.table(frame):
        with pytest.warns(UserWarning, match="a table has 1"):
            assert hashbound.digest(given, seed=9) == table
    bare = tool_digest(write("t.csv", "1,2\n3,4\n"), "--no-header")
    assert hashbound.digest(np.array([[3, 4], [1, 2]]), seed=9) == bare
    assert hashbound.digest(pd.DataFrame([[3, 4], [1, 2]]), seed=9, header=False) == bare
    with pytest.raises(TypeError, match="name files"):
        hashbound.digest(["t.txt", "u.txt"], seed=9)


def test_same():
    a, b = write("a.csv", "id,name\n1,Ann\n2,Bob\n"), write("b.tsv", "name\tid\nBob\t2\nAnn\t1\n")
    assert 0 < hashbound.same(a, b).error_bound < 1e-30
    assert hashbound.same(pd.DataFrame({"ID": [2, 1], "name": ["Bob", "Ann"]}), b)
    assert not hashbound.same(["a", "a", "b"], np.array(["a", "b", "b"]))
    found = hashbound.same(a, write("c.csv", "id,name\n1,Ann\n2,Eve\n2,Eve\n"))
    assert not found
    assert found.differences == (
        hashbound.Difference(0, 3, 1, "2,Bob"),
        hashbound.Difference(1, 3, 2, "2,Eve"),
    )
    assert hashbound.same(a, write("d.csv", "id,town\n1,Ann\n")).other_columns


def test_a_long_seed_is_written_as_its_number():
    seed = 2**255 + 2**130 + 12345
    assert hashbound.digest(["a"], seed=seed).split(":")[1] == f"{seed:x}"


def test_nothing_is_left_out_of_a_comparison_unsaid():
    hashbound.build("d", {"a": "1"})
    with pytest.raises(TypeError, match="convert the Dictionary"):
        hashbound.same(hashbound.open("d"), ["a"])
    for labelled in pd.Series({"a": 1}), pd.DataFrame({"k": [1], "v": [2]}).set_index("k"):
        with pytest.raises(ValueError, match="reset_index"):
            hashbound.same(labelled, labelled)
    with pytest.warns(UserWarning, match="there are 1 in a.csv and 0 in b.csv"):
        assert hashbound.same(write("a.csv", "a,b\n1,2\n,\n"), write("b.csv", "a,b\n1,2\n"))


def test_rolling_hashes_and_substrings():
    draw = random.Random(1)
    function = pickle.loads(pickle.dumps(hashbound.RollingHash(seed=1)))
    long = draw.randbytes(5 << 20)
    assert function(long) == function.concatenate(function(long[:9]), function(long[9:]))
    assert function.same(function("é"), hashbound.RollingHash(seed=1)("é".encode()))
    assert function.collision_bound(101, 2) == pytest.approx(100 / 2**127, abs=0)
    text = bytes(draw.choices(b"ab", k=40))
    hashed = hashbound.HashedText(text, function)
    for _ in range(500):
        x, y = (slice(draw.randrange(-45, 45), draw.randrange(-45, 45)) for _ in "xy")
        a, b = text[x], text[y]
        assert hashed[x].value == function(a)
        assert hashed[x].same(hashed[y]).value == (a == b)
        assert hashed[x].compare(hashed[y]).value == (a > b) - (a < b)
        common = max(n for n in range(min(len(a), len(b)) + 1) if a[:n] == b[:n])
        assert hashed[x].common_prefix(hashed[y]).value == common
    assert len(hashbound.HashedText("outlived")[1:]) == 7


def test_vector_hash():
    function = pickle.loads(pickle.dumps(hashbound.VectorHash(3)))
    changed = function.replace(function([1, -2, 3]), 1, -2, 9)
    assert function.same(changed, function(np.array([1, 9, 3], np.int8)))
    assert not function.same(changed, function([1, 9, 4]))


@pytest.mark.parametrize("encode", [str, str.encode])
def test_searches_count_what_python_counts(encode):
    draw = random.Random(1)
    text = encode("".join(draw.choices("aż😀", k=300)))
    patterns = [encode(each) for each in ("", "ż", "aa", "😀a", "x")]
    wanted = [
        [at, index]
        for at in range(len(text) + 1)
        for index, pattern in enumerate(patterns)
        if text.startswith(pattern, at)
    ]
    assert hashbound.find_all_of(text, iter(patterns)).tolist() == wanted
    for index, pattern in enumerate(patterns):
        assert hashbound.find_all(text, pattern).tolist() == [at for at, i in wanted if i == index]
    with pytest.raises(TypeError, match="all be str"):
        hashbound.find_all("a", b"a")


def test_wildcards():
    assert hashbound.find_with_wildcards("żaba ż?ba", "?ab", "?").value.tolist() == [0, 5]
    assert hashbound.find_with_wildcards(b"abcab", b"a?", b"?").value.tolist() == [0, 3]
    text = np.random.default_rng(1).integers(-1, 2, (20, 30))
    pattern = text[3:5, 4:7]
    windows = np.lib.stride_tricks.sliding_window_view(text, pattern.shape)
    wanted = np.argwhere(((windows == pattern) | (windows == -1) | (pattern == -1)).all((2, 3)))
    for kind in np.int8, np.int64:
        found = hashbound.find_with_wildcards(text.astype(kind), pattern, -1)
        assert found.value.tolist() == wanted.tolist()
    assert hashbound.find_with_wildcards(np.array([1, 2], "u1"), [257], 0).value.size == 0
    with pytest.raises(TypeError, match="test its value"):
        bool(hashbound.find_with_wildcards("abc", "x", "?"))
    with pytest.raises(ValueError, match="32 bits"):
        hashbound.find_with_wildcards([2**32], [0], 1)


def test_trees():
    assert hashbound.subtree_classes([-1, 0, 0, 1, 2]).value.tolist() == [2, 1, 1, 0, 0]
    assert not hashbound.same_rooted_tree([-1, 0, 1], [1, -1, 1])
    assert hashbound.same_tree([(0, 1), (1, 2)], np.array([[0, 0], [1, 2]]).T)
    assert hashbound.same_tree([], [])
    with pytest.raises(ValueError, match="no tree"):
        hashbound.subtree_classes([1, 0])


def test_numbers():
    function = pickle.loads(pickle.dumps(hashbound.BigIntegerHash()))
    a, b = 3**1000, -(7**500)
    assert (function(a) * function(b) - function(5) + function(0)).same(function(a * b - 5))
    assert function.from_digits(hex(a)[2:], 16).same(function(a))
    assert function(5) == function(2) + function(3) != function(6)
    assert not function(a).same(function(a + 2**64))
    primes = [n for n in range(2, 300) if all(n % d for d in range(2, n))]
    assert list(filter(hashbound.is_prime, range(300))) == primes
    assert hashbound.random_prime(8) in primes[31:54]


def test_polynomials():
    def square(x, _):
        return (x[0] - x[1]) ** 2

    limits = {"variables": 2, "degree": 2}
    assert hashbound.same_polynomial(
        square, lambda x, _: x[0] ** 2 - 2 * x[0] * x[1] + x[1] ** 2, **limits
    )
    assert not hashbound.same_polynomial(square, lambda x, p: pow(x[0], 2, p), **limits)
    assert hashbound.same_polynomial(square, lambda x, p: square(x, p) + 101, **limits, modulus=101)
    with pytest.raises(ZeroDivisionError):
        hashbound.same_polynomial(square, lambda x, _: x[0] // 0, **limits)


@pytest.mark.parametrize("kinds", ["iii", "bBl", "lLl", "LLL", "III", "???"])
def test_products(kinds):
    draw = np.random.default_rng(1)
    a, b = draw.integers(0, 2, (9, 1)), draw.integers(0, 2, (1, 8))
    a, b, c = (each.astype(kind) for each, kind in zip((a, b, a @ b), kinds, strict=True))
    assert 0 < hashbound.is_product(b.T, a.T, c.T).error_bound <= 2**-40
    assert hashbound.is_product_modulo(a, b, c + 7, 7)
    assert not hashbound.is_product(a, b, c + 7)
    assert hashbound.is_product_within(a, b, c + 0.25, 0.3)
    assert not hashbound.is_product_within(a, b, c + 0.25, 0.2)


def test_products_that_would_be_misread():
    big = np.array([[2**32]])
    assert not hashbound.is_product(big, big, big @ big)
    with pytest.raises(TypeError, match="integers"):
        hashbound.is_product([[1.5]], [[1]], [[1]])
    with pytest.raises(ValueError, match="shapes"):
        hashbound.is_product([[1, 2]], [[1]], [[1]])
    with pytest.raises(ValueError, match="all fit"):
        hashbound.is_product([[-1]], np.array([[2**63]], np.uint64), [[0]])
    with pytest.raises(ValueError, match="exactly"):
        hashbound.is_product_within([[2**53 + 1]], [[1]], [[2**53]], 0.5)
    with pytest.raises(ValueError, match="exactly"):
        hashbound.is_product_within([[2**53 + 1, -1.0]], [[1], [1]], [[2**53]], 0)


def test_bounds_are_their_formulas():
    h = hashbound
    for got, wanted in [
        (h.markov_bound(1, 4), 0.25),
        (h.markov_threshold(1, 0.25), 4),
        (h.chebyshev_bound(2, 4, samples=10), 2 / 160),
        (h.chebyshev_samples(2, 4, 1 / 64), 8),
        (h.hoeffding_bound(2, 0.5, 100), 2 * math.exp(-12.5)),
        (h.hoeffding_samples(2, 0.5, 0.01), math.ceil(8 * math.log(200))),
        (h.chernoff_bound("below", 0.5, 80), math.exp(-10)),
        (h.chernoff_bound("far_above", 1, 3), (math.e / 4) ** 3),
        (h.chernoff_mean("above", 0.5, math.exp(-1)), 12),
        (h.union_bound(3, 0.125), 0.375),
        (h.union_share(4, 0.5), 0.125),
        (h.birthday_bound(4, 5), 6 / 32),
        (h.birthday_bits(4, 0.2), 5),
        (h.one_sided_runs(0.5, 0.001), 10),
        (h.majority_runs(0.25, 0.01), 33),
        (h.johnson_lindenstrauss_dimension(100, 0.5), math.ceil(12 * math.log(1e12))),
    ]:
        assert got == pytest.approx(wanted)
    assert 0.499 < h.johnson_lindenstrauss_eps(100, 332) <= 0.5
    for bad in lambda: h.markov_threshold(1, 2), lambda: h.birthday_bits(-1, 0.1):
        with pytest.raises(ValueError, match="must be"):
            bad()


def test_an_estimate_does_not_replay_the_stream_that_made_its_input():
    data = np.ones(100_000)
    data[np.random.default_rng(42).integers(len(data), size=1000)] = 0
    wanted = {"relative_variance": 0.011, "eps": 0.1, "delta": 0.002, "seed": 42}
    assert hashbound.estimate_mean(lambda rng, n: rng.choice(data, n), **wanted).value > 0.9


def test_estimators():
    mean, median = hashbound.RunningMean(), hashbound.MedianOfMeans(0.01)
    mean.add(np.array([1e16, 1, -1e16, 0])[::-1])
    mean.add(4)
    with pytest.raises(ValueError, match="finite"):
        mean.add([1, np.nan])
    mean.merge(mean)
    assert (len(mean), mean.value) == (10, 1)
    goal = {"relative_variance": 1, "eps": 0.1}
    median.add(np.ones(median.samples_needed(**goal)))
    assert median.value == 1
    assert median.error_bound(**goal) <= 0.01

    def draw(generator, count):
        return generator.exponential(3, count)

    for estimate in hashbound.estimate_mean, hashbound.estimate_median_of_means:
        found = estimate(draw, **goal, delta=0.001, seed=1)
        assert found == estimate(draw, **goal, delta=0.001, seed=1)
        assert abs(found.value - 3) < 0.3
        assert found.error_bound <= 0.001
        with pytest.raises(ValueError, match="gave 1"):
            estimate(lambda *_: 1.0, **goal, delta=0.1)
