"""What `hashbound diff` prints for people."""

import os
import pty
import re

import pytest

from tool import ENVIRONMENT, output, run, write

OLD = "id,name,price,gone\n2,Bob,7,x\n10,Ann,5,x\n300,Cy,9,x\n"
NEW = "price,id,name,fresh\n1250,4,Dolores,y\n8,2,Robert,y\n5.5,10,Ann,y\n"
LAST = (
    "different: 1 row added, 1 removed and 2 changed; 3 rows before and 3 after "
    "(error bound 4.7e-36)\n"
)
LISTING = """\
- column gone
+ column fresh
~ id=2    name   Bob -> Robert
~ id=2    price  7   -> 8
+ id=4    name=Dolores  price=1250  fresh=y
~ id=10   price  5   -> 5.5
- id=300  name=Cy       price=9     gone=x
"""


def listing(old, new, *flags, kind="csv"):
    done = run("diff", write(f"a.{kind}", old), write(f"b.{kind}", new), *flags)
    assert (done.returncode, done.stderr) == (1, b"")
    return done.stdout.decode()


def test_the_listing_and_the_summary():
    assert listing(OLD, NEW, "--key=id") == LISTING + LAST
    summary = "name   1 changed\nprice  2 changed\ngone   removed\nfresh  added\n"
    assert listing(OLD, NEW, "--key=id", "--summary") == summary + LAST
    assert output("diff", "a.csv", "a.csv", "--key=id") == b"same: 3 rows (error bound 4.7e-36)\n"
    assert output("diff", "a.csv", "a.csv", "--key=id", "--json") == b""


def test_a_column_alone_is_a_difference():
    assert listing("id\n1\n", "id,v\n1,a\n", "--key=id").startswith("+ column v\ndifferent: 0 rows")


@pytest.mark.parametrize(
    ("cell", "shown"),
    [
        ("", '""'),
        ("b ", '"b "'),
        ("\x1b[2J\x9b", r'"\x1b[2J\xc2\x9b"'),
        ("b\r\n\t", r'"b\r\n\t"'),
        (r"b\n", r'"b\\n"'),
        ("b\u200b\u202e\xa0", r'"b\u200b\u202e\u00a0"'),
        ("e\u0301", r'"e\u0301"'),
        ("(null)", '"(null)"'),
        ("żółw", "żółw"),
    ],
)
def test_cells_that_differ_look_different(cell, shown):
    line = listing("id,v\n1,b\n", f'id,v\n1,"{cell}"\n', "--key=id").splitlines()[0]
    assert line == f"~ id=1  v  b -> {shown}"


def test_names_and_bytes_are_escaped_too():
    found = listing(b"id,\x1bv\n1,a\n", b"id,\x1bv\n1,\xff\n", "--key=id", "--encoding=bytes")
    assert found.startswith('~ id=1  "\\x1bv"  a -> "\\xff"\n')


def test_wide_and_combining_characters_stay_aligned():
    lines = listing(
        "id,v\n1,東京\n2,\u0e01\u0e48\n3,abc\n", "id,v\n1,x\n2,x\n3,x\n", "--key=id"
    ).splitlines()
    assert [line[11:-5] for line in lines[:3]] == ["東京", "\u0e01\u0e48   ", "abc "]


def test_json_values_show_their_types_where_those_changed():
    found = listing(
        '{"id":1,"a":7,"b":null}\n', '{"id":1,"a":"7","b":""}\n', "--key=id", kind="jsonl"
    )
    assert found.splitlines()[:2] == [
        "~ id=1  a  7 (number) -> 7 (string)",
        '~ id=1  b  (null)     -> "" (string)',
    ]


@pytest.mark.parametrize(
    ("settings", "is_coloured"),
    [({}, True), ({"NO_COLOR": ""}, True), ({"NO_COLOR": "1"}, False), ({"TERM": "dumb"}, False)],
)
def test_a_terminal_gets_colour_unless_it_wants_none(settings, is_coloured):
    reader, writer = pty.openpty()
    usual = {name: value for name, value in ENVIRONMENT.items() if name != "NO_COLOR"}
    files = write("a.csv", OLD), write("b.csv", NEW)
    run("diff", *files, "--key=id", stdout=writer, env=usual | {"TERM": "xterm"} | settings)
    shown = ""
    while not shown.endswith(")\r\n"):
        shown += os.read(reader, 10000).decode()
    for end in reader, writer:
        os.close(end)
    assert ("\x1b[31mBob\x1b[m" in shown and "\x1b[32mRobert\x1b[m" in shown) == is_coloured
    assert ("\x1b" in shown) == is_coloured
    assert re.sub(r"\x1b\[\d*m|\r", "", shown) == LISTING + LAST
