"""`filter` on tables, and values that would break its output."""

import csv
import io
import random
import subprocess

import pytest

from tool import TOOL, dictionary_of, output, refusal, run, write

PRICES = {b"A1": b"5", b"B2": b"7,5"}


def rows_of(data, delimiter=","):
    return list(csv.reader(io.StringIO(data.decode(), newline=""), delimiter=delimiter))


@pytest.mark.parametrize("delimiter", ",;\t")
def test_rows_agree_with_a_dict(delimiter):
    draw = random.Random(3)

    def cell():
        return "".join(draw.choices('ab,;\t"\nż', k=draw.randrange(4)))

    records = {f"k{n}{cell()}": f"v{cell()}" for n in range(500)}
    keys = [*records, *(f"x{n}" for n in range(500))]
    rows = [[str(n), draw.choice(keys), cell()] for n in range(30_000)]
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows([header := ["n", "sku", "note"], *rows])
    name = dictionary_of({key.encode(): value.encode() for key, value in records.items()})

    def kept(*flags):
        done = run("filter", name, write("t.csv", text.getvalue()), "--key", "SKU", *flags)
        assert done.returncode == 0
        return rows_of(done.stdout, delimiter)

    assert kept() == [header, *(row for row in rows if row[1] in records)]
    assert kept("--invert") == [header, *(row for row in rows if row[1] not in records)]
    assert kept("--values") == [
        [*header, "value"],
        *([*row, records[row[1]]] for row in rows if row[1] in records),
    ]


@pytest.mark.parametrize(
    ("text", "flags", "expected"),
    [
        ('sku,n\r\n"A1",1\r\nZ9,2\r\n', "", 'sku,n\n"A1",1\n'),
        ("1;A1\n2;Z9\n", "--no-header --key 2", "1;A1\n"),
        ("# x\nsku,n\n# y\nB2\n", "--comment # --short-rows --values", 'sku,n,value\nB2,,"7,5"\n'),
        ("sku,Value\nA1,1,,\n", "--values", "sku,Value,value_2\nA1,1,5\n"),
        ("n, sku\n1, A1\n", "--trim --key sku --values", "n, sku,value\n1, A1,5\n"),
        ("sku,n\nB2,1\n", "--backslash-quotes --values", "sku,n,value\nB2,1,7\\,5\n"),
        ("n  sku\n1 A1 # x\n", "--delimiter whitespace --comment # --key sku", "n  sku\n1 A1\n"),
        ("len\twid\nA1\t1\t2\n", "--row-names --values", "len\twid\tvalue\nA1\t1\t2\t5\n"),
    ],
)
def test_rows_are_printed_as_they_are_written(text, flags, expected):
    arguments = "filter", dictionary_of(PRICES), "--format", "csv", *flags.split()
    assert output(*arguments, stdin=text.encode()).decode() == expected


def test_a_table_without_a_match_keeps_its_header_and_exits_with_1():
    done = run("filter", dictionary_of(PRICES), write("t.csv", "sku,n\nZ9,1\n"), "--key", "sku")
    assert (done.returncode, done.stdout) == (1, b"sku,n\n")
    assert '"sku", "n"' in refusal("filter", "d.hbd", "t.csv", "--key", "id")
    assert output("filter", "d.hbd", "--key", "sku", stdin=b"n;sku\n1;A1\n") == b"n;sku\n1;A1\n"
    assert "--format csv" in refusal("filter", "d.hbd", "--key", "sku", "--format", "lines")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("t.csv", "sku,n\nA1,3\n"),
        ("t.csv", '"A1"\n'),
        ("t.txt", "sku\tn\nA1\t3\n"),
        ("t", '["A1"]\n'),
    ],
)
def test_whole_lines_of_a_table_are_not_looked_up_in_silence(name, text):
    done = run("filter", dictionary_of(PRICES), write(name, text), "--invert")
    assert done.stdout.decode() == text
    assert (b"JSON" if name == "t" else b"--key COL") in done.stderr
    assert output("filter", "d.hbd", name, "--invert", "--format", "lines").decode() == text


def test_lines_that_look_like_rows_and_are_keys_get_no_warning():
    assert output("filter", dictionary_of({b"1,2": b""}), stdin=b"1,2\n3,4\n") == b"1,2\n"


def test_rows_are_answered_as_they_come_once_the_table_is_known():
    command = [TOOL, "filter", dictionary_of(PRICES), "--format", "csv"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as job:
        job.stdin.write(b"sku,n\n" + b"Z9,1\n" * 1000)
        assert job.stdout.readline() == b"sku,n\n"
        for row in (b"A1,2\n", b"B2,3\n"):
            job.stdin.write(row)
            assert job.stdout.readline() == row


@pytest.mark.parametrize("value", [b"x\nb\tfalse", b"x\ry", b"x\ty"])
def test_a_value_that_would_read_as_another_record_is_mentioned_or_escaped(value):
    name = dictionary_of({b"a": value, b"c\\\td": b"\\n"})
    done = run("filter", name, "--values", stdin=b"a\n")
    assert done.stdout == b"a\t" + value + b"\n"
    assert b"--escape" in done.stderr
    safe = output("filter", name, "--values", "--escape", stdin=b"a\nc\\\td\n").splitlines()
    fields = [[field.decode("unicode_escape") for field in line.split(b"\t")] for line in safe]
    assert fields == [["a", value.decode()], ["c\\\td", "\\n"]]

    table = "filter", name, write("t.tsv", "sku\tn\na\t1\n"), "--key", "sku", "--values"
    assert b"--escape" in run(*table).stderr
    assert [line.count(b"\t") for line in output(*table, "--escape").splitlines()] == [2, 2]


def test_a_value_that_a_spreadsheet_would_run_is_mentioned_or_kept_text():
    name = dictionary_of({b"a": b"=1+1"})
    table = "filter", name, write("t.csv", "sku\na\n"), "--key", "sku", "--values"
    assert b"--escape-formulas" in run(*table).stderr
    assert output(*table, "--escape-formulas") == b"sku,value\na,'=1+1\n"
    assert "--values" in refusal("filter", name, "--escape")
