"""Stray quotes, padding, comments, short rows, backslashes and line ends."""

import csv
import io
import random

import pytest

from tool import advised, build_refusal, output, table_of, write


def tab_separated(tokens):
    return "token\tcount\n" + "".join(f"{token}\t{at}\n" for at, token in enumerate(tokens))


@pytest.mark.parametrize("seed", range(20))
def test_quotes_among_the_tokens_of_a_tsv_merge_no_rows(seed):
    tokens = ['"', '""', '."', '?"', "a", "b", "c", *['"so', '"""'][: seed % 3]]
    random.Random(seed).shuffle(tokens)
    expected = {token: str(at) for at, token in enumerate(tokens)}
    assert table_of(write("t.tsv", tab_separated(tokens))) == expected


def test_a_tsv_that_fits_with_and_without_quoting_says_which_it_took():
    write("t.tsv", tab_separated(['"so', '""', 'be"', "it"]))
    assert len(table_of("t.tsv", warning="--no-quotes confirms")) == 4
    assert advised("t.tsv", "--no-quotes").keys() == {'"so', '""', 'be"', "it"}


@pytest.mark.parametrize(
    "rows",
    [
        ['A,"Long rod', "B,nut", 'C,rod 8"', "D,cap"],
        ['A,"', 'B,"', "C,ditto"],
        ['"A,x', 'B",y'],
        ['A,"rod,1', "B,nut,2", "", 'C,8",3'],
        ['A,"rod', 'B,""', "C,nut", 'D,8"'],
        [*(f"k{n},v" for n in range(3000)), 'A,"rod', 'B,8"'],
    ],
    ids=lambda rows: rows[-1],
)
@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_a_stray_quote_that_swallows_rows_is_mentioned(rows, end):
    text = end.join([",".join(["sku", "name", "size"][: rows[0].count(",") + 1]), *rows, ""])
    by_rfc = list(csv.reader(io.StringIO(text, newline="")))[1:]
    found = table_of(write("t.csv", text), "--value", "name", warning="quotes join this line")
    assert found == {row[0]: row[1] for row in by_rfc}
    assert advised("t.csv", "--no-quotes").keys() == {row.split(",")[0] for row in rows if row}


def test_a_swallowed_row_may_have_a_comma_of_its_own():
    text = 'sku,name,n\nA,"Long rod,1\nB,nut, brass,2\nC,rod 8",3\n'
    assert table_of(write("t.csv", text), warning="quotes join this line").keys() == {"A"}


def test_a_line_end_after_a_backslash_is_not_blamed_on_short_rows():
    write("t.tsv", "1\tone\\\ntwo\n2\ta\\\tb\n")
    assert "--short-rows" not in build_refusal("t.tsv", "--no-header")
    assert advised("t.tsv", "--backslash-quotes", "--no-header") == {"1": "one\ntwo", "2": "a\tb"}


def test_cells_of_several_lines_are_ordinary():
    text = 'name,address\nAda,"1 Main St\nSpringfield, IL"\nBo,"a\nb\nc,d"\n'
    assert table_of(write("t.csv", text)).keys() == {"Ada", "Bo"}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('id, name\n1, "Ada King"\n', {"Ada King": "1"}),
        ('id, name\n1, "King, Ada"\n', {"King, Ada": "1"}),
        ('"id", "name"\n"1", "Ada"\n', {"Ada": "1"}),
        ('id ,name\n"1" ,"Ada" \n', {"Ada": "1"}),
        ('id;name\n1;Bo\n2;  " a ""b"" "\n', {"Bo": "1", ' a "b" ': "2"}),
        ("id, name\n1, Ada\n2, Bo\n", {"Ada": "1", "Bo": "2"}),
    ],
)
def test_padding_is_mentioned_and_trimmed_on_request(text, expected):
    assert advised(write("t.csv", text), "--trim", "--key", "name") == expected


def test_a_space_after_each_delimiter_stays_if_the_delimiter_is_named():
    assert table_of(write("t.csv", "id, name\n1, Ada\n"), warning="--trim") == {"1": " Ada"}
    assert table_of("t.csv", "--delimiter", ",") == {"1": " Ada"}


@pytest.mark.parametrize(
    ("text", "mark"),
    [
        ("k,v\na,1\n# a remark\nb,#2\n", "#"),
        ("k,v\na,1\n# a remark, with a comma\nb,#2\n", "#"),
        ("k,v\na,1\n#c,3\nb,#2\n", "#"),
        ('k,v\na,1\n  # 5" and "open\nb,#2\n# the end', "#"),
        ("k,v\r\na,1\r\n// a remark\r\nb,#2\r\n", "//"),
    ],
)
def test_comments_in_a_table_are_mentioned_and_left_out_on_request(text, mark):
    assert advised(write("t.csv", text), f"--comment '{mark}'") == {"a": "1", "b": "#2"}


def test_what_only_looks_like_a_comment_stays():
    assert table_of(write("t.csv", "code,name\n#f00,red\n#abc,grey\n")).keys() == {"#f00", "#abc"}
    assert len(table_of(write("t.csv", "k,v\n#N/A,1\n#1 mug,2\n#,3\na,4\nb,5\nc,6\nd,7\n"))) == 7
    write("t.csv", 'k,v\n# a,1\n"#b","2\n# c"\n')
    assert advised("t.csv", "--comment ''").keys() == {"# a", "#b"}
    assert table_of("t.csv", "--comment", "#") == {"#b": "2\n# c"}


def test_a_table_of_comments_and_short_rows_without_a_header():
    write("zones", "# zones\n#\n#code\tzone\t\tnotes\nAD\tAndorra\nAQ\tCasey\tsouth\n#@AQ\tx\n")
    flags = ["--format", "tsv", "--comment", "#"]
    assert "--comment '#'" in build_refusal("zones", *flags[:2])
    assert advised("zones", "--no-header --short-rows", *flags) == {
        "AD": "Andorra,",
        "AQ": "Casey,south",
    }


def test_a_hosts_file():
    write("hosts", "# hosts\n\n127.0.0.1\tlocal alias\n  0.0.0.0   ads.example # why\n::1 six \n")
    flags = "--format csv --delimiter whitespace --comment '#' --no-header --short-rows --key 2"
    expected = {"local": "127.0.0.1", "ads.example": "0.0.0.0", "six": "::1"}
    assert advised("hosts", flags + " --value 1") == expected
    write("t.csv", "0.0.0.0 a.example # why\n0.0.0.0 b#c\n")
    spaced = ["--delimiter", " ", "--comment", "#", "--no-header", "--key", "2"]
    assert table_of("t.csv", *spaced).keys() == {"a.example", "b#c"}


def test_short_rows_are_padded_and_long_ones_are_never_cut():
    text = "id,name,born,died\n1,ash,2020,2022\n2,birch,2023\n3\n"
    expected = {"1": "ash,2020,2022", "2": "birch,2023,", "3": ",,"}
    assert advised(write("t.csv", text), "--short-rows") == expected
    padded = write("padded.csv", text.replace("2023", "2023,").replace("3\n", "3,,,\n"))
    assert output("same", "t.csv", padded, "--short-rows").startswith(b"same: 3 rows")
    assert "line 5" in build_refusal(write("t.csv", text + "4,a,b,c,d\n"), "--short-rows")

    rows = "".join(f"{n},a\n" for n in range(2000))
    flags = "--no-header", "--short-rows"
    assert "--value" in build_refusal(write("t.csv", rows + "z,b,late\n"), *flags)
    assert table_of("t.csv", *flags, "--value", "2")["z"] == "b"
    other = write("u.csv", rows + "z,b,later\n")
    assert output("digest", "t.csv", *flags, "--seed", "1") != output(
        "digest", other, *flags, "--seed", "1"
    )


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        (r'"<a href=\"x\">"', '<a href="x">'),
        (r'"8\""', '8"'),
        (r'"a\",b \\"', 'a",b \\'),
        (r"a\,b\tc", r"a,b\tc"),
    ],
)
def test_backslash_quotes_are_read_on_request(cell, value):
    assert advised(write("t.csv", f"id,text\n1,{cell}\n"), "--backslash-quotes") == {"1": value}


@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL, csv.QUOTE_NONE])
def test_what_python_writes_with_backslashes_is_read(quoting):
    draw = random.Random(2)
    rows = {f"{n}": "".join(draw.choices('ab ,"\\\nż', k=draw.randrange(7))) for n in range(20_000)}
    text = io.StringIO()
    writer = csv.writer(text, quoting=quoting, doublequote=False, escapechar="\\")
    writer.writerows([("k", "v"), *rows.items()])
    assert table_of(write("t.csv", text.getvalue()), "--backslash-quotes") == rows


@pytest.mark.parametrize(
    ("name", "text", "line"),
    [
        ("t.txt", "alpha\nbe\rta\n", 2),
        ("t.txt", "al\rpha\r\nbeta\r\n", 1),
        ("t.txt", "a\rb\rc\nd\r", 1),
        ("t.txt", "".join(f"{n}\n" for n in range(50_000)) + "be\rta", 50_001),
        ("t.csv", "k,v\na,1\rb,2", 2),
        ("t.csv", "k,v\ra,1\nb,2\n", 1),
        ("t.csv", "word\nal\rpha\n", 2),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_carriage_return_that_cuts_a_line_is_mentioned(name, text, line):
    assert table_of(write(name, text), warning=f"line {line}: the line ends are mixed")


def test_line_ends_that_cut_nothing_are_not_mentioned():
    assert len(table_of(write("t.txt", "a\r\nb\nc\r\r\nd\n\re\r"))) == 5
    assert table_of(write("t.csv", 'k,v\r\na,"1\r2"\nb,3\r')) == {"a": "1\r2", "b": "3"}


@pytest.mark.parametrize("end", ["\r\n\x1a", "\x1a", "\r\n\x1a\x1a\x1a"])
def test_a_last_ctrl_z_is_no_data(end):
    assert table_of(write("t.csv", "k,v\r\na\x1a,2" + end)) == {"a\x1a": "2"}
    assert table_of(write("t.csv", 'k,v\r\na,"2"' + end)) == {"a": "2"}
    assert table_of(write("t.txt", ("a\r\nb" + end).encode("utf-16"))).keys() == {"a", "b"}
    assert table_of(write("t.txt", "a\x1a"), "--encoding", "bytes").keys() == {"a\x1a"}
