"""`join`, against a join by brute force."""

import csv
import io
import json
import random
import subprocess

import pytest

from tool import ENVIRONMENT, TOOL, dictionary_of, output, refusal, run, write

ITEMS = 'id,name,price\n7,Kettle,19.9\n8,"Cup, blue",\n9,,-1e-05\n'


def text_of(rows, delimiter=","):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(rows)
    return text.getvalue()


def rows_of(data):
    return list(csv.reader(io.StringIO(data.decode(), newline="")))


def table(text=ITEMS, flags="--type id=int16 --type price=float64"):
    output("build", write("t.csv", text), "--table", "-o", "t.hbt", *flags.split())
    return "t.hbt"


def joined(text, flags="", file="t.hbt"):
    return output("join", file, "-", *flags.split(), stdin=text.encode()).decode()


def expected(rows, matches_of, how, width):
    for row in rows:
        matches = matches_of(row)
        if how in ("left", "inner"):
            yield from ([*row, *match] for match in matches or [[""] * width] * (how == "left"))
        elif bool(matches) == (how == "semi"):
            yield row


@pytest.mark.parametrize("how", ["left", "inner", "semi", "anti"])
@pytest.mark.parametrize("form", [",", ";", "jsonl"])
def test_rows_agree_with_brute_force(how, form):
    draw = random.Random(f"{how}{form}")

    def word():
        return "".join(draw.choices('ab,;"\nż', k=draw.randrange(3)))

    stored = [[word(), str(draw.randrange(-20, 20)), "v" + word(), str(n)] for n in range(1500)]
    flags = "--key a --key b --type b=int8 --type n=int64 --duplicates all --delimiter ,"
    table(text_of([["a", "b", "note", "n"], *stored]), flags)
    matches = {}
    for a, b, *cells in stored:
        matches.setdefault((a, b), []).append(cells)
    header = ["row", "y", "x"]
    numbers = [*map(str, range(-25, 25)), "", "300"]
    rows = [[str(n), draw.choice(numbers), word()] for n in range(10_000)]
    if form == "jsonl":
        lines = (json.dumps(dict(zip(header, row, strict=True))) for row in rows)
        name = write("in.jsonl", "\n".join(lines))
    else:
        name = write("in.csv", text_of([header, *rows], form))
    one, three = (
        output("join", "t.hbt", name, "--on", "x,y", "--how", how, "--threads", n) for n in "13"
    )
    assert one == three
    assert rows_of(one) == [
        header + ["note", "n"] * (how in ("left", "inner")),
        *expected(rows, lambda row: matches.get((row[2], row[1]), []), how, 2),
    ]


def test_keys_match_by_value_and_a_null_differs_from_empty_text():
    table()
    assert joined("n,id\n1,007\n2,8\n3,9\n4,\n5,99999\n") == (
        'n,id,name,price\n1,007,Kettle,19.9\n2,8,"Cup, blue",\n3,9,"",-1e-05\n4,,,\n5,99999,,\n'
    )
    assert joined("n,id\n1,7\n", "--columns PRICE,name") == "n,id,price,name\n1,7,19.9,Kettle\n"
    lines = '{"id": 7, "s": "", "in": [1, 2]}\n{"id": null, "s": null}\n{"id": "8"}\n'
    assert joined(lines, "--format jsonl --columns price") == (
        'id,s,in,price\n7,"","[1,2]",19.9\n,,,\n8,,,\n'
    )


def test_composite_keys_do_not_run_together():
    table("a,b,n\nab,c,1\na,bc,2\n", "--key a --key b")
    text = "b,a\nbc,a\nc,ab\n,abc\n"
    for flags in "", "--on a --on b", "--on a,b", "--on a b", "--on 2,1 --skip 0":
        assert joined(text, flags) == "b,a,n\nbc,a,2\nc,ab,1\n,abc,\n"


def test_a_dictionary_has_the_one_column_value():
    name = dictionary_of({b"a": b"1,5", b"b": b"", b"": b"none"})
    assert joined("n,sku\n1,a\n2,b\n3,c\n", "--on sku", name) == (
        'n,sku,value\n1,a,"1,5"\n2,b,""\n3,c,\n'
    )
    lines = '{"key": null, "n": 1}\n{"key": "", "n": 2}\n'
    assert joined(lines, "--format jsonl --how inner", name) == 'key,n,value\n"",2,none\n'


@pytest.mark.parametrize(
    ("text", "flags", "result"),
    [
        ('Orders\n\n"n","id"\r\n"1,5",7\r\n', "", 'n,id,name\n"1,5",7,Kettle\n'),
        ("n\tid\n1,5\t7\n", "", 'n,id,name\n"1,5",7,Kettle\n'),
        ("id,n\n7\n7,1,,\n", "--short-rows", "id,n,name\n7,,Kettle\n7,1,Kettle\n"),
        ('id,n\n7,"a\n', "--no-quotes", 'id,n,name\n7,"""a",Kettle\n'),
        ("n, id\n# x\n1, 7\n", "--trim --comment #", "n,id,name\n1,7,Kettle\n"),
        ("a,7\n", "--no-header --on 2", "1,2,name\na,7,Kettle\n"),
    ],
)
def test_any_dialect_comes_out_as_comma_csv(text, flags, result):
    assert joined(text, flags + " --columns name", table()) == result


def test_two_tables_without_a_header_can_be_joined():
    table("a,x\n", "--no-header")
    assert joined("a,y\n", "--no-header") == "1,input_2,2\na,y,x\n"


@pytest.mark.parametrize(
    ("text", "flags", "cause"),
    [
        ("id,price\n7,1\n", "", 'line 1: both the input and t.hbt have a column "price"'),
        ('{"id": 7, "name": 1}\n', "--format jsonl", 'have a column "name"'),
        ("item,n\n7,1\n", "", 'line 1: no column is named "id"'),
        ("item,n\n7,1\n", "--on sku", 'line 1: --on "sku" is no column'),
        ("item,n\n7,1\n", "--on item,n", '"item", "n", but the key of t.hbt has 1 column: "id"'),
        ("id\n7\n", "more.csv", "join takes one INPUT"),
        ("id\n7\n", "--columns cost", 't.hbt: --columns "cost" is no column'),
        ("id\n7\n", "--columns name,name", '"name" twice'),
        ("id\n7\n", "--columns name --how semi", "leave out --columns"),
        ("id\n7\n", "--how outer", "one of left, inner, semi, anti"),
        ("7\n", "--format lines", "filter --values"),
    ],
)
def test_a_fault_in_the_columns_is_refused_before_any_output(text, flags, cause):
    assert cause in refusal("join", table(), "-", *flags.split(), stdin=text.encode())


@pytest.mark.parametrize("threads", "124")
@pytest.mark.parametrize(
    ("fault", "cause"), [("1,x", 'the column "id" has "x"'), ("1,7,3", "the row has 3 cells")]
)
def test_the_first_error_and_the_rows_before_it_do_not_depend_on_timing(threads, fault, cause):
    rows = ["n,id", *["1,7"] * 20_000, fault, ' "doubtful",7', "1,y", *["1,7"] * 9000, "1,2,3,4"]
    done = run("join", table(), write("in.csv", "\n".join(rows)), "--threads", threads)
    assert done.returncode == 2
    assert done.stdout == b"n,id,name,price\n" + b"1,7,Kettle,19.9\n" * 20_000
    assert done.stderr.decode().startswith(f"hashbound: in.csv, line 20002: {cause}")
    assert done.stderr.count(b"\n") == 1


def test_a_member_that_the_header_lacks_is_not_dropped_in_silence():
    lines = '{"id": 7}\n' * 1200 + '{"id": 7, "late": 1}\n'
    done = run("join", table(), write("in.jsonl", lines))
    assert done.returncode == 2
    assert b'line 1201: the member "late"' in done.stderr


@pytest.mark.parametrize("text", ["id\n1\n", "id\n", ""])
def test_a_join_without_a_match_warns(text):
    done = run("join", table(), "-", "--how", "inner", stdin=text.encode())
    assert done.returncode == 0
    assert b"no row matched" in done.stderr


def test_formulas_are_mentioned_or_kept_text_in_all_that_is_written():
    table("id,@note,x\n1,=a,-inf\n2,-1e-5,-1e-5\n", "--key id --type x=float64")
    name = write("in.csv", 'id,+n\n1,-inf\n2,"=1,2"\n3,@b\n')
    done = run("join", "t.hbt", name, "--how", "inner")
    assert b'would run 4 of these cells as a formula, such as "+n"' in done.stderr
    assert output("join", "t.hbt", name, "--escape-formulas").decode() == (
        "id,'+n,'@note,x\n1,-inf,'=a,-inf\n2,\"'=1,2\",-1e-5,-1e-05\n3,'@b,,\n"
    )


def test_a_key_with_more_rows_than_a_buffer_holds():
    stored = [["a", f"{n:0100}"] for n in range(15_000)]
    table(text_of([["k", "v"], *stored, ["b", "1"]]), "--key k --duplicates all")
    rows = rows_of(joined("k\nb\na\nc\na\nb\n").encode())
    assert rows == [["k", "v"], ["b", "1"], *stored, ["c", ""], *stored, ["b", "1"]]


@pytest.mark.parametrize(
    ("form", "header", "row"), [("csv", b"id\n", b"%b\n"), ("jsonl", b"", b'{"id": "%b"}\n')]
)
def test_rows_and_errors_come_whenever_the_input_pauses(form, header, row):
    command = [TOOL, "join", table(), "-", "--format", form, "--how", "inner", "--threads", "2"]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, bufsize=0, env=ENVIRONMENT, **pipes) as job:
        job.stdin.write(header + row % b"1" * 1000)
        assert job.stdout.readline() == b"id,name,price\n"
        for _ in range(2):
            job.stdin.write(row % b"7" + b"\n")
            assert job.stdout.readline() == b"7,Kettle,19.9\n"
        job.stdin.write(row % b"x")
        assert job.wait(60) == 2


def test_a_left_join_warns_of_the_empty_rows_that_it_leaves_out():
    output("build", write("t.csv", "id,n\n7,1\n"), "--table", "-o", "t.hbt")
    done = run("join", "t.hbt", write("in.csv", "id,x\n7,a\n,\n,b\n"))
    assert done.stdout == b"id,x,n\n7,a,1\n,b,\n"
    assert b"rows of empty cells are left out, and it has 1" in done.stderr
