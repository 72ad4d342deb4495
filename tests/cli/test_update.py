"""hashbound update: how it reads its changes, and what it refuses."""

import fcntl
import gzip
import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

from tool import ENVIRONMENT, PROJECT, TOOL, contents, dictionary_of, output, refusal, run, write

ITEMS = "id,name,price\n7,Kettle,19.9\n8,Cup,\n9,Pan,30\n"


def items(*flags):
    typed = "--type", "id=int64", "--type", "price=float64"
    output("build", write("items.csv", ITEMS), "--table", *typed, *flags, "-o", "t.hbt")
    return "t.hbt"


def counts(*arguments, **options):
    return list(json.loads(output("update", *arguments, "--json", **options)).values())


def rows(name="t.hbt"):
    output("verify", name)
    lines = output("dump", name, "--format", "jsonl").splitlines()
    return sorted((tuple(json.loads(line).values()) for line in lines), key=lambda row: row[0])


def refused(name, *arguments, **options):
    before = Path(name).read_bytes()
    message = refusal("update", name, *arguments, **options)
    assert Path(name).read_bytes() == before
    assert not list(Path().glob(".hashbound*"))
    return message


def test_a_dictionary_takes_puts_and_deletes():
    name = dictionary_of({b"a": b"1", b"b": b"2", b"c": b"3"})
    write("put.csv.gz", gzip.compress(b"note,price,sku\nx,10,a\ny,40,d\n"))
    write("gone.txt", "b\nb\nzz\n")
    changes = "--put", "put.csv.gz", "--key", "sku", "--value", "price", "--delete", "gone.txt"
    assert output("update", name, *changes) == b"1 added, 1 replaced, 1 deleted, 1 not found\n"
    assert contents() == {b"a": b"10", b"c": b"3", b"d": b"40"}
    assert counts(name, "--delete", write("gone.csv", "n,sku\n1,a\n"), "--key", "sku") == [
        0,
        0,
        1,
        0,
    ]
    lists = "--put", "-", "--put", write("more", "f\n"), "--format", "lines"
    assert counts(name, *lists, stdin=b"e\n") == [2, 0, 0, 0]
    assert contents() == {b"c": b"3", b"d": b"40", b"e": b"", b"f": b""}
    assert sorted(os.listdir()) == ["d.hbd", "gone.csv", "gone.txt", "more", "put.csv.gz"]


def test_the_format_of_the_puts_takes_no_key_of_a_list_for_a_header():
    name = dictionary_of({b"a": b"1", b"b": b"2"})
    flags = "--put", "-", "--format", "csv", "--delete", write("gone", "a\nb\n")
    assert counts(name, *flags, stdin=b"k,v\nc,3\n") == [1, 0, 2, 0]


def test_a_day_without_changes_leaves_the_file_alone():
    for name in dictionary_of({b"a": b"1"}), items():
        before = os.stat(name)
        assert counts(name, "--put", write("p.csv", ""), "--delete", write("d", "")) == [0] * 4
        assert os.path.samestat(os.stat(name), before)


def test_another_output_and_what_it_may_replace():
    name = dictionary_of({b"a": b"1"})
    changes = "--put", write("new.txt", "b\n"), "--format", "lines"
    assert counts(name, *changes, "-o", "next.hbd") == [1, 0, 0, 0]
    assert (contents(), contents("next.hbd")) == ({b"a": b"1"}, {b"a": b"1", b"b": b""})
    assert "--force" in refused(name, *changes, "-o", write("notes.txt", "mine\n"))
    assert "also the output" in refused(name, *changes, "-o", "new.txt", "--force")
    counts(name, *changes, "-o", "notes.txt", "--force")
    assert contents("notes.txt") == contents("next.hbd")


def test_a_link_and_the_permissions_stay():
    os.chmod(dictionary_of({b"a": b"1"}), 0o640)
    os.symlink("d.hbd", "latest")
    counts("latest", "--delete", "-", stdin=b"a\n")
    assert (contents(), os.readlink("latest"), os.stat("d.hbd").st_mode & 0o777) == (
        {},
        "d.hbd",
        0o640,
    )


@pytest.mark.parametrize(
    ("name", "text", "flags"),
    [
        ("p.csv", "price,ID,name\n1.5,007,Jug\n,10,Lid\n", []),
        ("p.tsv", "sku\tname\tprice\n7\tJug\t1.5\n10\tLid\t\n", ["--key", "sku"]),
        ("p.csv", "7,Jug,1.5\n10,Lid,\n", ["--no-header"]),
        ("p", "id;name;price\n7;Jug;1.5\n10;Lid;\n", []),
        ("p.jsonl", '{"id":7,"name":"Jug","price":1.5}\n{"name":"Lid","id":10}\n', []),
    ],
)
def test_a_table_takes_its_columns_by_name(name, text, flags):
    changes = "--put", write(name, text), "--delete", write("gone.txt", "08\n11\n")
    assert counts(items(), *changes, *flags) == [1, 1, 1, 1]
    assert rows() == [(7, "Jug", 1.5), (9, "Pan", 30), (10, "Lid", None)]
    assert json.loads(output("info", "t.hbt", "--json"))["rows"] == 3


def test_a_column_that_the_table_lacks_is_mentioned():
    done = run("update", items("--columns", "price"), "--put", "items.csv")
    assert done.stdout.startswith(b"0 added, 3 replaced")
    assert b'no place for "name"' in done.stderr
    assert counts("t.hbt", "--delete", "items.csv") == [0, 0, 3, 0]


def test_a_put_replaces_all_rows_of_a_repeated_key():
    write("e.csv", "u,d,n\na,1,x\na,1,y\nb,1,z\nb,1,z\nc,1,w\n")
    output(
        "build",
        "e.csv",
        "--table",
        "--key",
        "u",
        "--key",
        "d",
        "--duplicates",
        "all",
        "-o",
        "t.hbt",
    )
    changes = "--put", write("p.csv", "u,d,n\nc,1,q\na,1,r\nc,1,p\n")
    assert counts("t.hbt", *changes, "--delete", write("d.csv", "d,u\n1,b\n")) == [0, 2, 1, 0]
    assert rows() == [("a", "1", "r"), ("c", "1", "q"), ("c", "1", "p")]
    assert json.loads(output("info", "t.hbt", "--json"))["rows"] == 3
    assert "leave out --duplicates" in refused("t.hbt", *changes, "--duplicates", "last")


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("p.csv", "id,price\n7,1\n", 'lacks the table\'s column "name"'),
        ("p.csv", "sku,name,price\n7,a,1\n", "--key names another"),
        ("p.csv", "id,name,price\n7,a,1\n8,b,cheap\n", "line 3"),
        ("p.csv", "id,name,price\n7,a,1\n07,b,2\n", "repeated from line 2"),
        ("p.csv", "id,name,price\n,a,1\n", "cannot be null"),
        ("p.jsonl", '{"id":7,"price":1}\n', '"name" is no column'),
        ("p.parquet", "PAR1", 'hashbound.update("t.hbt", put='),
    ],
)
def test_bad_rows_change_nothing(name, text, cause):
    assert cause in refused(items(), "--put", write(name, text))


def test_what_cannot_be_meant_is_refused():
    name, keys = dictionary_of({b"a": b""}), write("keys", "b\na\n")
    assert "--put or --delete" in refused(name)
    assert "is both put and deleted" in refused(name, "--put", keys, "--delete", keys)
    assert "only once" in refused(name, "--put", "-", "--delete", "-")
    assert "--duplicates first" in refused(name, "--put", keys, "--put", keys)
    assert "one row for a key" in refused(name, "--put", keys, "--duplicates", "all")
    assert "No such file" in refused(name, "--put", keys, "--delete", "missing")
    assert "No such file" in refusal("update", "missing", "--put", keys)
    assert "not a" in refused(write("text", "words\n"), "--put", keys)
    assert "--value is for a dictionary" in refused(items(), "--put", "items.csv", "--value", "2")
    assert "positions" in refused(items("--positions"), "--delete", keys)


def test_a_stored_folder_of_a_table():
    shutil.copytree(PROJECT / "tests/data/table-v2-shards", "t")
    header, first, *others = output("dump", "t").splitlines(keepends=True)
    assert counts("t", "--delete", write("one.csv", header + first)) == [0, 0, 1, 0]
    assert sorted(output("dump", "t").splitlines(keepends=True)) == sorted([header, *others])
    output("verify", "t")


def test_an_update_says_that_it_waits_and_then_sees_the_other():
    name = dictionary_of({b"a": b"1"})
    command = [TOOL, "update", name, "--put", write("new", "c\n"), "--format", "lines"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with open(name) as held:
        fcntl.flock(held, fcntl.LOCK_EX)
        job = subprocess.Popen(command, env=ENVIRONMENT, **pipes)
        assert b"waiting for another update" in job.stderr.readline()
        dictionary_of({b"b": b"2"})
    assert job.communicate()[0].startswith(b"1 added")
    assert contents() == {b"b": b"2", b"c": b""}


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("all.csv", "sku,name,price\nA1,Kettle,17\n", 'would get the value "Kettle,17"'),
        ("keys.txt", "A1\n", '"A1" would get no value'),
        ("tabs.txt", "A1\t17\n", "would get no value"),
        ("rows.jsonl", '{"sku": "A1", "price": 17}\n', "would get no value"),
    ],
)
def test_a_dictionary_refuses_values_that_are_unlike_its_own(name, text, cause):
    stored = dictionary_of({b"A1": b"19", b"B2": b"19"})
    message = refused(stored, "--put", write(name, text))
    assert cause in message
    assert 'its values are such as "19"' in message
    assert run("update", stored, "--put", name, "--force").returncode == 0
    assert contents() != {b"A1": b"19", b"B2": b"19"}


def test_values_that_are_named_or_alike_are_taken():
    stored = dictionary_of({b"A1": b"Kettle,19", b"B2": b"Cup,4"})
    assert "--value" in refused(stored, "--put", write("p.csv", "sku,price\nA1,17\n"))
    output("update", stored, "--put", write("all.csv", "sku,name,price\nC3,Pan,30\n"))
    output("update", stored, "--put", "p.csv", "--value", "price")
    output("update", stored, "--put", write("keys", "B2\n"), "--format", "lines")
    assert contents() == {b"A1": b"17", b"B2": b"", b"C3": b"Pan,30"}


def test_a_further_member_of_json_lines_is_left_out_with_a_warning():
    put = write("p.jsonl", '{"x": [1], "id": 7, "name": "Pot", "price": 2}\n')
    done = run("update", items(), "--put", put)
    assert (done.returncode, b'no place for "x"' in done.stderr) == (0, True)
    assert rows()[0] == (7, "Pot", 2)


def test_beside_puts_a_list_has_a_record_for_a_key_of_several_columns():
    source = write("k.csv", 'a,b,v\n"x,y",1,1\nx,2,2\n')
    output("build", source, "--table", "--key", "a", "--key", "b", "-o", "t.hbt")
    changes = "--put", write("p.csv", "a,b,v\nz,1,1\n"), "--delete", write("gone", '"x,y",1\n')
    assert counts("t.hbt", *changes) == [1, 0, 1, 0]
    assert rows() == [("x", "2", "2"), ("z", "1", "1")]
