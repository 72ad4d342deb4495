"""One value means the same in every wrapper and every function. The oracles are Python's own
`str`, and what the functions give for plain bytes and plain words."""

import datetime
import decimal
import enum
import hashlib
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import hashbound
from wrappers import DIGESTS, FAMILIES, TEXTS, each_wrapper

SPELLED = ["integers", "small", "unsigned", "huge", "texts", "digests"]


def spelling(value):
    return value if isinstance(value, bytes) else str(value).encode()


def listed(found):
    return found.to_pylist() if hasattr(found, "to_pylist") else list(found)


def built(items, **options):
    hashbound.build("built.hbd", items, **options)
    return dict(hashbound.open("built.hbd", binary=True).items())


@pytest.mark.parametrize("family", SPELLED)
@pytest.mark.parametrize("nulls", [False, True])
def test_lookups(family, nulls):
    *present, absent = FAMILIES[family][0]
    # A null or a lost zero must not find these.
    traps = [b"", b"None", b"nan", b"<NA>", b"ab", b"a" * 15]
    records = dict.fromkeys(traps, b"trap") | {spelling(x): b"=" + spelling(x) for x in present}
    hashbound.build("d.hbd", records)
    table = hashbound.open("d.hbd", binary=True)
    keys = [*present, *[None] * nulls, absent, present[0]]
    wanted = [None if key is None else records.get(spelling(key)) for key in keys]
    is_there = [value is not None for value in wanted]
    for wrap in each_wrapper(family, nulls):
        assert listed(table.get_many(wrap(keys))) == wanted
        assert table.contains_many(wrap(keys)).tolist() == is_there
        assert [table.get(key) for key in wrap(keys)] == wanted
        assert [key in table for key in wrap(keys)] == is_there
        for key, value in zip(wrap(keys), wanted, strict=True):
            if value is not None:
                assert table[key] == value
                continue
            with pytest.raises(KeyError) as caught:
                table[key]
            assert caught.value.args[0] is key


@pytest.mark.parametrize("family", SPELLED)
def test_builds_and_digests(family):
    values = FAMILIES[family][0]
    raw = list(map(spelling, values))
    lines, record = hashbound.digest(raw, seed=1), hashbound.MultisetFingerprint(seed=1)
    record.add_record(raw)
    for wrap in each_wrapper(family):
        keys = wrap(values)
        assert built(keys.array if isinstance(keys, pd.Series) else keys) == dict.fromkeys(raw, b"")
        pairs = zip(wrap(values), wrap(values[::-1]), strict=True)
        assert built(pairs) == dict(zip(raw, raw[::-1], strict=True))
        assert hashbound.digest(wrap(values), seed=1) == lines
        assert hashbound.same(wrap(values), raw[::-1])
        assert not hashbound.same(wrap(values), raw[1:] + raw[-1:])
        ours = hashbound.MultisetFingerprint(seed=1)
        ours.add_record(wrap(values))
        assert ours.digest() == record.digest()


def frame_of(keys, values):
    """In the library of the columns, if it has tables."""
    columns = {"k": keys, "v": values}
    if isinstance(keys, pa.Array | pa.ChunkedArray):
        return pa.table(columns)
    if isinstance(keys, pl.Series):
        return pl.DataFrame(columns)
    return pd.DataFrame(columns) if isinstance(keys, pd.Series) else None


@pytest.mark.parametrize("family", SPELLED)
@pytest.mark.filterwarnings("ignore:a null counts as an empty string")
def test_a_null_is_an_empty_value_and_no_key(family):
    keys = FAMILIES[family][0][2::-1]
    values = [keys[2], None, keys[0]]
    wanted = {
        spelling(k): b"" if v is None else spelling(v) for k, v in zip(keys, values, strict=True)
    }
    rows = pa.table({"k": list(wanted), "v": list(wanted.values())})
    uses = [
        lambda given: built(zip(given, "abc", strict=True)),
        lambda given: hashbound.digest(given, seed=1),
        hashbound.PerfectHash,
        hashbound.MultisetFingerprint().add_many,
        hashbound.MultisetFingerprint().add_record,
        lambda given: hashbound.MultisetFingerprint().add(list(given)[1]),
        lambda given: hashbound.PerfectHash(["a"])(list(given)[1]),
    ]
    for wrap in each_wrapper(family, nulls=True):
        assert built(zip(wrap(keys), wrap(values), strict=True)) == wanted
        if (frame := frame_of(wrap(keys), wrap(values))) is not None:
            assert built(frame) == wanted
            if b"" not in wanted:  # A row of empty cells does not count.
                assert hashbound.same(frame, rows)
        for use in uses:
            with pytest.raises(ValueError, match="null"):
                use(wrap(values))


@pytest.mark.parametrize("family", ["integers", "small", "unsigned", "truths", "texts", "digests"])
def test_hashes_keep_an_integer_apart_from_its_digits(family):
    values = FAMILIES[family][0]
    are_words = isinstance(values[0], int)
    raw = np.array([x % 2**64 for x in values], "u8") if are_words else list(map(spelling, values))
    function, vector = hashbound.PerfectHash(raw, seed=1), hashbound.VectorHash(9, seed=1)
    function.save("wanted")
    numbers, multiset = function.index_many(raw).tolist(), hashbound.MultisetFingerprint(seed=1)
    multiset.add_many(raw)
    rolling, big = hashbound.RollingHash(seed=1), hashbound.BigIntegerHash(seed=1)
    assert (multiset.digest() == hashbound.digest(map(spelling, values), seed=1)) != are_words
    for wrap in each_wrapper(family):
        hashbound.PerfectHash(wrap(values), seed=1).save("ours")
        assert Path("ours").read_bytes() == Path("wanted").read_bytes()
        assert function.index_many(wrap(values)).tolist() == numbers
        assert list(map(function, wrap(values))) == numbers
        ours = hashbound.MultisetFingerprint(seed=1)
        ours.add_many(wrap(values))
        assert ours.digest() == multiset.digest()
        for each in wrap(values):
            ours.remove(each)
        assert ours.digest() == hashbound.MultisetFingerprint(seed=1).digest()
        if are_words:
            assert vector(wrap(values)) == vector(raw)
            assert all(big(a).same(big(b)) for a, b in zip(wrap(values), values, strict=True))
        else:
            assert list(map(rolling, wrap(values))) == list(map(rolling, raw))


def test_an_integer_past_64_bits_is_refused_where_it_would_be_a_word():
    for wrap in each_wrapper("huge"):
        for use in hashbound.PerfectHash, hashbound.MultisetFingerprint().add_many:
            with pytest.raises(ValueError, match=r"2\*\*64"):
                use(wrap(FAMILIES["huge"][0]))


@pytest.mark.parametrize(("family", "words"), [("truths", "(?i)bool"), ("floats", "Int64")])
def test_what_has_no_fixed_spelling_is_refused(family, words):
    hashbound.build("d.hbd", ["1", "1.0", "True"])
    table = hashbound.open("d.hbd")
    uses = [
        table.get_many,
        table.contains_many,
        lambda given: table.get(next(iter(given))),
        lambda given: built(zip("ab", given, strict=True)),
        lambda given: hashbound.digest(given, seed=1),
    ]
    if family == "floats":
        uses += [hashbound.PerfectHash, hashbound.MultisetFingerprint().add_many]
    for wrap in each_wrapper(family):
        for use in uses:
            with pytest.raises(TypeError, match=words):
                use(wrap(FAMILIES[family][0]))


def test_times_and_decimals_are_not_taken_for_the_integers_that_store_them():
    hashbound.build("d.hbd", ["1"])
    table, months = hashbound.open("d.hbd"), pd.period_range("1970-02", periods=1, freq="M")
    for keys in [
        months,
        pa.array(pd.Series(months)),
        np.array([1], "m8[ns]"),
        np.array([1], "M8[ns]"),
        pa.array([1], pa.timestamp("ns")),
        pl.Series([datetime.date(1970, 1, 2)]),
        pa.array([decimal.Decimal(1)]),
        pa.array([[1]]),
    ]:
        for use in table.get_many, hashbound.PerfectHash:
            for given in keys, list(keys):
                with pytest.raises(TypeError, match="convert it"):
                    use(given)


def test_a_column_of_nothing_but_nulls_has_any_type():
    hashbound.build("d.hbd", ["", "nan"])
    table, nan = hashbound.open("d.hbd"), float("nan")
    for keys in [
        np.array([nan]),
        np.array(["NaT"], "M8[s]"),
        pd.Series([nan]),
        pd.Series([None], dtype="boolean"),
        pa.array([nan]),
        pa.nulls(1),
        pl.Series([None]),
    ]:
        assert table.contains_many(keys).tolist() == [False]
        assert table.contains_many(keys[:0]).tolist() == []


def test_a_multiset_takes_strings_and_integers_together_and_a_perfect_hash_does_not():
    wanted = hashbound.MultisetFingerprint(seed=1)
    wanted.add("a")
    wanted.add(7)
    for mixed in ["a", 7], [7, "a"], np.array(["a", 7], object), pd.Series([7, "a"]):
        ours = hashbound.MultisetFingerprint(seed=1)
        ours.add_many(mixed)
        assert ours.digest() == wanted.digest()
        with pytest.raises(TypeError, match="all strings or all integers"):
            hashbound.PerfectHash(mixed)


def test_an_integer_and_its_digits_are_one_key():
    class Colour(enum.IntEnum):
        RED = 3

    assert built({"the": 0, Colour.RED: -1}) == {b"the": b"0", b"3": b"-1"}
    with pytest.raises(hashbound.DuplicateKeyError):
        built({7: "a", "7": "b"})


def test_one_string_of_bytes_is_not_many_integers():
    for one in bytearray(b"ab"), memoryview(b"ab"):
        for use in built, lambda given: hashbound.digest(given, seed=1):
            with pytest.raises(TypeError, match="not one"):
                use(one)


def test_digests_keep_their_last_zeros():
    digests = [hashlib.sha256(b"%d" % n).digest() for n in range(2000)]
    assert any(each.endswith(b"\0") for each in digests)
    hashbound.build("d.hbd", digests)
    table = hashbound.open("d.hbd")
    assert table.contains_many(np.array(digests, "V32")).all()
    assert table.contains_many(np.array(digests).view("V32")).all()
    assert built(np.array([(DIGESTS[1], 1)], "V16, i4")) == {DIGESTS[1]: b"1"}


def test_searches_take_wrapped_text():
    text = pa.scalar("éa żb")
    assert hashbound.find_all(text, pa.scalar("b")).tolist() == [4]
    assert hashbound.find_with_wildcards(text, np.array("?b"), "?").value.tolist() == [3]
    for wrap in each_wrapper("texts"):
        if not isinstance(next(iter(wrap(TEXTS))), bytes):
            assert hashbound.find_all_of(text, wrap(["007", "a"])).tolist() == [[1, 1]]


def test_polars_needs_no_pyarrow_and_no_library_is_imported_unasked():
    code = """if True:
        import sys, numpy, hashbound
        hashbound.build("d", {1: None})
        assert hashbound.open("d").get_many([numpy.int8(1), numpy.float32("nan")]) == ["", None]
        assert not {"pandas", "polars", "pyarrow"} & sys.modules.keys()
        sys.modules["pyarrow"] = None
        import polars
        hashbound.build("d", polars.DataFrame({"id": [1, 2], "v": ["a", None]}))
        assert hashbound.open("d").get_many(polars.Series([2, None, 1])) == ["", None, "a"]"""
    subprocess.run([sys.executable, "-c", code], check=True)
