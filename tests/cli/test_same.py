import csv
import gzip
import io
import os
import random
import re
import subprocess
from collections import Counter

import pytest

from tool import BUILD, TOOL, cdb_text, output, refusal, run, write

TABLE = 'id,Näme,note\n1,Ann,"a, b"\n2,Bö,\n2,Bö,\n3,Cy,"say ""hi"""\n'


def differences(*arguments, **options):
    """The lines after the verdict, and the messages."""
    done = run("same", *arguments, **options)
    assert done.returncode == 1, done.stderr
    verdict, *rows = done.stdout.decode().splitlines()
    assert re.fullmatch(r"different: .* \(error bound 0\)", verdict)
    return rows, done.stderr.decode()


def lines(name, rows):
    return write(name, "".join(f"{row}\n" for row in rows))


def test_the_verdict_has_its_bound():
    text = output("same", lines("a", range(1000)), lines("b", reversed(range(1000)))).decode()
    bound = float(re.fullmatch(r"same: 1000 rows \(error bound (.*)\)\n", text)[1])
    assert 1000 * 2**-119 <= bound <= 1200 * 2**-119
    assert output("same", write("c", ""), write("d", "")) == b"same: 0 rows (error bound 0)\n"


@pytest.mark.parametrize("seed", range(12))
def test_tables_agree_with_counting(seed):
    draw = random.Random(seed)
    cells = ["", "x", "x,y", 'q"', "é", "1\n2"]
    pool = [(f"k{draw.randrange(3)}", draw.choice(cells), draw.choice(cells)) for _ in range(40)]
    sides = [draw.sample(pool, 40 - seed % 3) for _ in "ab"]
    for name, rows, order in ("a.csv", sides[0], (0, 1, 2)), ("b.csv", sides[1], (2, 0, 1)):
        text = io.StringIO()
        csv.writer(text).writerows([row[at] for at in order] for row in [("k", "u", "v"), *rows])
        write(name, text.getvalue())
    expected = Counter(sides[0])
    expected.subtract(sides[1])
    done = run("same", "a.csv", "b.csv")
    listed = {}
    for line in done.stdout.decode().splitlines()[1:]:
        mark, count, row = re.fullmatch(
            r"(.) .\.csv, line \d+(?:, (\d+) more)?: (.*)", line
        ).groups()
        key = tuple(next(csv.reader([row.replace("\\x0a", "\n")])))
        listed[key] = int(count or 1) * (1 if mark == "<" else -1)
    assert listed == {row: count for row, count in expected.items() if count}
    assert done.returncode == (1 if listed else 0)


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("b.csv", b"\xef\xbb\xbf" + TABLE.replace("\n", "\r\n").encode()),
        ("b.csv", TABLE.encode("utf-16")),
        ("b.CSV.gz", gzip.compress(TABLE.encode())),
        ("b.txt", TABLE),
        ("b.csv", TABLE.replace("\n", ",\n")),
        ("b.csv", 'note; NÄME ;ID\n;Bö;"2"\n"say ""hi""";Cy;3\n\na, b;Ann;1\n"";Bö;2'),
        ("b.tsv", 'id\tNäme\tnote\n3\tCy\tsay "hi"\n2\tBö\t\n1\tAnn\ta, b\n2\tBö\t\n'),
    ],
)
def test_how_a_table_is_saved_does_not_matter(name, data):
    assert output("same", write("a.csv", TABLE), write(name, data)).startswith(b"same: 4 rows")
    digest = output("digest", "a.csv", "--seed", "1")
    assert (
        output("digest", name, "--seed", "1", "--format", "tsv" if "tsv" in name else "csv")
        == digest
    )


@pytest.mark.parametrize(
    ("name", "a", "b"),
    [
        ("txt", "a\na\nb\n", "b\nc\nc\n"),
        ("txt", "a\n", "a\n\n"),
        ("txt", "a\0\n", "a\0\0\n"),
        ("csv", "x,y\n1,a\n2,b\n", "x,y\n1,b\n2,a\n"),
        ("csv", "x,y\nab,c\n", "x,y\na,bc\n"),
        ("csv", "x,y\na,b\n", "y,x\na,b\n"),
        ("csv", "x,y\na,\n", "x,y\n,a\n"),
        ("csv", "x,x\na,b\n", "x,x\nb,a\n"),
        ("csv", ",y\na,b\n", ",y\nc,b\n"),
        ("csv", "x,y\n007,b\n", "x,y\n7,b\n"),
        ("csv", "", "x,y\na,b\n"),
    ],
)
def test_what_differs_is_different(name, a, b):
    files = write(f"a.{name}", a), write(f"b.{name}", b)
    assert differences(*files, "--encoding", "bytes")[0]
    assert (
        len({output("digest", file, "--seed", "1", "--encoding", "bytes") for file in files}) == 2
    )


def test_rows_are_listed_with_side_line_and_surplus():
    rows, messages = differences(write("a", "x\ny\ny\n\x1b[2J\ny\n"), write("b", "y\n\nx"))
    assert rows == ["< a, line 2, 2 more: y", "< a, line 4: \\x1b[2J", "> b, line 2: "]
    assert not messages


@pytest.mark.parametrize(
    ("show", "listed"), [(0, 0), (1, 1), (20, 20), (5000, 5000), (10**15, 40_000)]
)
def test_show_limits_the_list(show, listed):
    files = lines("a", range(30_000)), lines("b", range(20_000, 50_000))
    rows, messages = differences(*files, "--show", str(show))
    numbers = {mark: {int(row.split()[-1]) for row in rows if row[0] == mark} for mark in "<>"}
    assert (len(numbers["<"]), len(numbers[">"])) == (listed - listed // 2, listed // 2)
    assert numbers["<"] <= set(range(20_000))
    assert numbers[">"] <= set(range(30_000, 50_000))
    assert ("not listed: about" in messages) == (0 < listed < 40_000)


def test_a_pipe_says_why_it_cannot_list():
    rows, messages = differences(lines("a", "xy"), "-", stdin=b"y\nz\n")
    assert rows == ["< a, line 1: x"]
    assert "not listed: 1 differing row\n" in messages
    assert "standard input: that takes a second pass" in messages
    with open(lines("b", "wyz"), "rb", buffering=0) as file:
        file.read(2)
        done = subprocess.run([TOOL, "same", "a", "-"], stdin=file, capture_output=True)
    assert done.stdout.endswith(b"> standard input, line 2: z\n")


def test_two_pipes_of_one_writer_do_not_deadlock():
    for name in "ab":
        os.mkfifo(name)
    with subprocess.Popen("seq 500000 | tee a > b", shell=True):
        assert output("same", "a", "b").startswith(b"same: 500000 rows")
    assert "only once" in refusal("same", "a", "a")


def test_columns_encodings_and_empty_rows_are_explained():
    rows, messages = differences(write("a.csv", "x,y\nb,c\n"), write("b.csv", "b,c\nx,y\n"))
    assert rows == ['< a.csv, columns: "x", "y"', '> b.csv, columns: "b", "c"']
    assert "--no-header" in messages
    assert output("same", "a.csv", "b.csv", "--no-header").startswith(b"same: 2 rows")

    files = write("a.csv", TABLE.encode("cp1252")), write("b.csv", TABLE)
    assert "--encoding cp1252" in refusal("same", *files)
    assert "cp1252,utf-8" in differences(*files, "--encoding", "cp1252")[1]
    assert output("same", *files, "--encoding", "cp1252,utf-8").startswith(b"same")

    done = run("same", "b.csv", write("c.csv", TABLE + ",,\n"))
    assert done.returncode == 0
    assert b"rows of empty cells do not count, and there are 0 in b.csv and 1 in" in done.stderr


def test_cdb_text_is_compared_as_records():
    files = write("a", cdb_text([(b"ab", b"c"), (b"", b"")])), write("b", cdb_text([(b"a", b"bc")]))
    assert len(differences(*files, "--format", "cdb")[0]) == 3


def test_trouble_is_never_a_verdict():
    lines("a", range(100_000))
    assert "missing" in refusal("same", "a", "missing")
    assert "only once" in refusal("same", "-", "-")
    assert "cut off" in refusal("same", "a", write("b.gz", gzip.compress(b"1\n" * 9999)[:-9]))
    assert "line 3" in refusal(
        "same", write("a.csv", TABLE), write("b.csv", 'id,Näme,note\n1,2,3\n"')
    )


def test_the_example_shows_the_wrapping_hash_failing():
    text = subprocess.check_output(BUILD / "bin/thue_morse", text=True)
    assert "2^64: 1000 of 1000" in text
    assert "rolling_hash: 0 of 1000" in text


def test_a_failing_side_does_not_wait_for_a_silent_pipe():
    os.mkfifo("pipe")
    silent = os.open("pipe", os.O_RDWR)
    write("bad.txt", b"\xff\n")
    assert "bad.txt" in refusal("same", "pipe", "bad.txt", timeout=60)
    assert "bad.txt" in refusal("same", "bad.txt", "pipe", timeout=60)
    os.close(silent)


@pytest.mark.parametrize(
    ("a", "b", "warning"),
    [
        (
            "",
            "ada,bo\n",
            'they differ (--no-header compares them as rows): nothing in a.csv and "ada"',
        ),
        ("id,name\n", "\n", "taken as headers, and they differ"),
        ("Ada,red\nbo,blue\n", "ADA,RED\nbo,blue\n", "taken as headers, and they differ"),
        ("name,colour\nbo,blue\n", "name, colour\nbo,blue\n", "taken as headers, and they differ"),
        (
            "Total: 1\n\nk,v\na,1\n",
            "Total: 9\n\nk,v\na,1\n",
            'differ: "Total: 1" in a.csv and "Total: 9"',
        ),
        (
            "Sum\nin euros\n\nk,v\na,1\n",
            "Sum\n\nk,v\na,1\n",
            'differ: "in euros" in a.csv and nothing',
        ),
    ],
)
def test_same_says_when_text_that_did_not_count_differs(a, b, warning):
    done = run("same", write("a.csv", a), write("b.csv", b))
    assert done.returncode == 0
    assert warning in done.stderr.decode()
    assert b"differ" not in run("same", "b.csv", "b.csv").stderr


def test_an_empty_cell_is_the_same_in_quotes():
    assert output("same", write("a.csv", 'k,v\n1,""\n'), write("b.csv", "k,v\n1,\n"))
