"""What an output may replace."""

import gzip
import io
import pickle
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tool import contents, dictionary_of, output, refusal, run, write


def database(name):
    with closing(sqlite3.connect(name)) as connection:
        connection.execute("create table t (a)")


def archive(name):
    with zipfile.ZipFile(name, "w") as packed:
        packed.writestr("a", "b")


def arrow(start):
    def save(name):
        table = pa.table({"a": [1]})
        with start(name, table.schema) as writer:
            writer.write(table)

    return save


def array(name):
    np.save(data := io.BytesIO(), np.eye(2))
    write(name, data.getvalue())


SAVERS = {
    "SQLite": database,
    "Parquet": arrow(pq.ParquetWriter),
    "Arrow file": arrow(pa.ipc.new_file),
    "Arrow stream": arrow(pa.ipc.new_stream),
    "zip": archive,
    "NumPy": array,
    "gzip": lambda name: write(name, gzip.compress(b"a\n")),
    "pickle": lambda name: write(name, pickle.dumps({"a": 1})),
}


@pytest.mark.parametrize("kind", SAVERS)
@pytest.mark.parametrize("name", ["my.db", "d.hbd"])
def test_data_of_another_kind_is_replaced_only_by_force(kind, name):
    SAVERS[kind](name)
    before = Path(name).read_bytes()
    message = refusal("build", "-", "-o", name, stdin=b"a\n")
    assert kind in message
    assert "--force" in message
    assert Path(name).read_bytes() == before
    output("build", "-", "-o", name, "--force", stdin=b"a\n")
    output("build", "-", "-o", name, stdin=b"b\n")
    assert contents(name) == {b"b": b""}


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("words", b"ant\nbee\n"),
        ("notes.dat", "é\n".encode("cp1252")),
        ("notes.dat", "text".encode("utf-16")),
        ("settings", b'{"a": 1}'),
        ("t.csv", b"a"),
        ("old.cdb", bytes(2048)),
    ],
)
def test_text_and_what_is_named_as_data_are_kept(name, data):
    Path("link").symlink_to(write(name, data))
    for path in [name] if "." in name else [name, "link"]:
        assert "--force" in refusal("build", "-", "-o", path, stdin=b"a\n")
    assert Path(name).read_bytes() == data


@pytest.mark.parametrize(("name", "data"), [("t.csv", b""), ("d.hbd", b"gone\n"), ("d", bytes(9))])
def test_an_empty_or_damaged_output_is_replaced(name, data):
    output("build", "-", "-o", write(name, data), stdin=b"a\n")
    assert contents(name) == {b"a": b""}


def test_force_does_not_replace_an_input():
    assert "also the output" in refusal("build", write("a", "a\n"), "-o", "a", "--force")


def test_project_replaces_only_arrays():
    array("in.npy")
    array("out.npy")
    assert run("project", "in.npy", "-o", "out.npy", "--dim", "1").returncode == 0
    name = dictionary_of({b"a": b""})
    assert "dictionary" in refusal("project", "in.npy", "-o", name, "--dim", "1")
    assert contents(name) == {b"a": b""}
    assert run("project", "in.npy", "-o", name, "--dim", "1", "--force").returncode == 0
    assert np.load(name).shape == (2, 1)


@pytest.mark.parametrize(("text", "keys"), [(b"", "0 keys"), (b"a\na\na\n", "1 key")])
def test_too_few_keys_leave_the_old_file(text, keys):
    name = dictionary_of({b"old": b""})
    build = "build", "-", "-o", name, "--duplicates", "last", "--min-keys", "2"
    assert f"{keys}, fewer than --min-keys 2" in refusal(*build, stdin=text)
    assert contents(name) == {b"old": b""}
    assert [path.name for path in Path().iterdir()] == [name]
    output(*build, stdin=b"a\nb\n")
    assert len(contents(name)) == 2
