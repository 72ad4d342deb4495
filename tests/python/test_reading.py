"""The package reads and replaces files as the tool does, and advises its own keywords."""

import re
import warnings
from pathlib import Path

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import hashbound
import hashbound.dask
from tool import write

FRAME = pd.DataFrame({"sku": ["a", "b"], "price": ["1", "2"]})
SOURCES = {
    "frame": lambda: FRAME,
    "mapping": lambda: {"a": "1", "b": "2"},
    "array": lambda: np.array(["a", "b"]),
    "file": lambda: write("t.csv", FRAME.to_csv(index=False)),
}


def complaints(name):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            hashbound.build("d.hbd", name)
        except hashbound.FormatError as error:
            return str(error)
    return " ".join(str(each.message) for each in caught)


@pytest.mark.parametrize(
    ("name", "text", "advice", "expected"),
    [
        ("t.csv", "Ada,red\nBo,blue\n", "header=False", {"Ada": "red", "Bo": "blue"}),
        ("t.csv", "Staff\nAda,1\nBo,2\n", "skip=1, header=False", {"Ada": "1", "Bo": "2"}),
        ("t.csv", "k,v\na,1\nb\n", "short_rows=True", {"a": "1", "b": ""}),
        ("t.csv", "k,v\n// so\na,1\n", "comment='//'", {"a": "1"}),
        ("t.txt", "# so\na\n", "comment=''", {"# so": "", "a": ""}),
        ("t.csv", 'k,v\na,"\\"so\\" be"\n', "backslash_quotes=True", {"a": '"so" be'}),
        ("t.csv", 'k, v\na, "1"\n', "trim=True", {"a": "1"}),
        ("t.tsv", "len\twid\na\t1\t2\n", "row_names=True", {"a": "1,2"}),
        ("t.csv", 'k,v\na,"1\nb,2"\n', "quotes=False", {"a": '"1', "b": '2"'}),
        (
            "hosts",
            "0.0.0.0 ads.example\n0.0.0.0 t.example\n",
            "format='csv', delimiter='whitespace', comment='#', "
            "header=False, short_rows=True, key=1, value=0",
            dict.fromkeys(["ads.example", "t.example"], "0.0.0.0"),
        ),
        ("t.json", '{"a": 1}', "format='lines'", {'{"a": 1}': ""}),
        (
            "t.txt",
            "word n\n" + "".join(f"w{n} 1\n" for n in range(9)),
            "format='csv', delimiter='whitespace'",
            {f"w{n}": "1" for n in range(9)},
        ),
    ],
)
def test_the_advice_can_be_pasted_into_the_call(name, text, advice, expected):
    message = complaints(write(name, text))
    assert advice in message
    assert not re.search(r"--\w", message)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        hashbound.build("d.hbd", name, **eval(f"dict({advice})"))
    assert dict(hashbound.open("d.hbd")) == expected


def test_an_error_carries_the_warnings_that_came_before_it():
    with pytest.raises(hashbound.DuplicateKeyError) as caught:
        hashbound.build("d.hbd", write("t.txt", "# a list\n#\n#\n"))
    assert "comment='#'" in caught.value.__notes__[0]


def test_same_warns_of_titles_that_differ():
    files = [write(f"{n}.csv", f"Total: {n}\n\nk,v\na,1\n") for n in (1, 2)]
    with pytest.warns(UserWarning, match="header") as caught:
        assert hashbound.same(*files)
    assert any('"Total: 1" in 1.csv and "Total: 2"' in str(each.message) for each in caught)


@pytest.mark.parametrize("source", SOURCES)
def test_build_replaces_other_data_only_by_force(source):
    FRAME.to_parquet("t.parquet")
    with pytest.raises(ValueError, match=r"Parquet file.*force=True"):
        hashbound.build("t.parquet", SOURCES[source]())
    assert pd.read_parquet("t.parquet").equals(FRAME)
    hashbound.build("t.parquet", SOURCES[source](), force=True)
    assert set(hashbound.open("t.parquet")) == {"a", "b"}


def test_a_perfect_hash_and_a_dictionary_do_not_replace_each_other():
    hashbound.build("d", ["a"])
    function = hashbound.PerfectHash(["a", "b"])
    with pytest.raises(ValueError, match=r"dictionary.*force=True"):
        function.save("d")
    function.save("d", force=True)
    function.save("d")
    with pytest.raises(ValueError, match="this is a hashbound perfect hash"):
        hashbound.build("d", ["a"])
    assert len(hashbound.PerfectHash.open("d")) == 2


@pytest.mark.parametrize("source", SOURCES)
def test_too_few_keys_leave_the_old_file(source):
    hashbound.build("d.hbd", ["old"])
    with pytest.raises(ValueError, match="2 keys, fewer than min_keys=3"):
        hashbound.build("d.hbd", SOURCES[source](), min_keys=3)
    assert list(hashbound.open("d.hbd")) == ["old"]
    hashbound.build("d.hbd", SOURCES[source](), min_keys=2)
    assert len(hashbound.open("d.hbd")) == 2


def test_too_few_keys_leave_the_old_folder():
    frame = dd.from_pandas(FRAME, npartitions=2)
    hashbound.dask.build(frame, "folder", min_keys=2)
    before = sorted(Path("folder").iterdir())
    with pytest.raises(ValueError, match="1 key, fewer than min_keys=2"):
        hashbound.dask.build(frame[frame.sku == "a"], "folder", min_keys=2)
    assert sorted(Path("folder").iterdir()) == before
