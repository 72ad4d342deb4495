"""Tables from text files, and rows past the limits."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import hashbound
from tool import output, write


def test_the_package_and_the_tool_build_one_table_from_csv():
    write("t.csv", "zip,id,price\n007,1,19.90\n,2,\n")
    types = {"id": int, "price": "float64"}
    hashbound.build_table("a.hbt", "t.csv", key=1, columns=["zip", "price"], types=types, seed=1)
    flags = "--table --key 2 --type id=int64 --type price=float64 --seed 1"
    output("build", "t.csv", "-o", "b.hbt", *flags.split())
    with open("a.hbt", "rb") as ours, open("b.hbt", "rb") as theirs:
        assert ours.read() == theirs.read()
    table = hashbound.open_table("a.hbt")
    assert (table[1], table[2]) == ({"zip": "007", "price": 19.9}, {"zip": "", "price": None})


def test_json_lines_keeps_its_types_and_its_nulls():
    write("t.jsonl", '{"id": 9007199254740993, "v": [1, 2], "s": ""}\n{"id": 2, "s": null}\n')
    types = {"v": "fixed_size_list<float32>[2]"}
    hashbound.build_table("t.hbt", "t.jsonl", key="id", columns=["id", "v", "s"], types=types)
    table = hashbound.open_table("t.hbt")
    assert (table[2**53 + 1], table[2]) == ({"v": [1, 2], "s": ""}, {"v": None, "s": None})
    assert 2**53 not in table


def test_errors_in_files_name_the_line_the_column_and_the_keyword():
    write("t.csv", "id,n\n1,2\n1,2.5\n")
    with pytest.raises(hashbound.FormatError, match=r'line 3: the column "n" has "2.5"'):
        hashbound.build_table("t.hbt", "t.csv", types={"n": "int8"})
    with pytest.raises(hashbound.DuplicateKeyError, match="line 3.*line 2.*duplicates='all'"):
        hashbound.build_table("t.hbt", "t.csv")
    with pytest.raises(FileNotFoundError):
        hashbound.build_table("t.hbt", "missing.parquet")


def test_a_dictionary_points_to_tables_for_floats():
    with pytest.raises(TypeError, match="build_table"):
        hashbound.build("d.hbd", pd.DataFrame({"id": [1], "price": [1.5]}))


def zeros(size):
    """One cell, whose pages are never touched."""
    buffers = [None, pa.py_buffer(np.array([0, size])), pa.py_buffer(np.zeros(size, np.uint8))]
    return pa.Array.from_buffers(pa.large_binary(), 1, buffers)


def test_a_key_or_a_row_past_its_limit_is_refused():
    with pytest.raises(ValueError, match="row 0: the key is over the limit of 256 MiB"):
        hashbound.build_table("t.hbt", {"k": zeros(2**28 + 1)})
    with pytest.raises(ValueError, match=r'row 0: with the column "v", the row is over the limit'):
        hashbound.build_table("t.hbt", {"k": [1], "v": zeros(2**31 - 5)})
