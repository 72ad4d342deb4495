"""Delimiters, quotes, titles, headers and columns."""

import csv
import io
import random

import pytest

from tool import build_refusal, table_of, write

CLEAN = {"apple": "1,5", "pear": "2", "007": "3"}
ROWS = 'name,price\napple,"1,5"\npear,2\n007,3\n'
SEMICOLONS = "name;price\napple;1,5\npear;2\n007;3\n"


@pytest.mark.parametrize(
    "text",
    [
        ROWS,
        SEMICOLONS,
        SEMICOLONS.replace(";", "\t"),
        SEMICOLONS.replace(";", "|"),
        "sep=;\r\n" + SEMICOLONS,
        '"sep=~"\n' + SEMICOLONS.replace(";", "~"),
        ROWS.replace("\n", ",\n"),
        SEMICOLONS.replace("\n", ";;\n"),
        ROWS.replace("\n", ",\n", 1),
        ROWS.replace("2\n", "2,\n"),
        ",\n" + ROWS.replace("2\n", '2\n,\n"",""\n \n,,,\n'),
        '"name";"price"\n"apple";"1,5"\n"pear";"2"\n"007";"3"',
        ROWS.replace("name,price", " NAME , Price\xa0"),
    ],
)
def test_each_dialect_gives_the_same_dictionary(text):
    write("t.csv", text)
    assert table_of("t.csv") == CLEAN
    assert table_of("t.csv", "--key", "name", "--value", "price") == CLEAN
    assert table_of("t.csv", "--key", "1", "--value", "2") == CLEAN


@pytest.mark.parametrize(
    "text",
    [
        "Prices\n" + ROWS,
        "Prices\nin euros\n\n" + ROWS,
        "Prices,\n,\n" + ROWS,
        "Prices,\n" + ROWS,
        '"Prices, in euros"\n' + ROWS,
        "Prices, in euros\n" + SEMICOLONS,
        "Prices, in euros\n" + ROWS.replace("\n", ",\n"),
        ",Prices,\n,,\n" + ROWS.replace("\n", ",\n"),
        "sep=;\nPrices;\n\n" + SEMICOLONS,
    ],
)
def test_titles_are_skipped_with_a_warning(text):
    assert table_of(write("t.csv", text), warning="as a title") == CLEAN
    assert table_of("t.csv", "--key", "Name") == CLEAN


@pytest.mark.parametrize(
    ("text", "cause", "flags", "expected"),
    [
        ("a,b;c\n1,2;3\n", "--delimiter ';'", "--delimiter ;", {"1,2": "3"}),
        ("k,\na,x\nb,y\n", "--skip 0 or --skip 1", "--skip 0", {"a": "x", "b": "y"}),
        ("Title,\nk,v\nb,y\n", "--skip 0 or --skip 1", "--skip 1", {"b": "y"}),
        ("Sales, by region\n\n" + ROWS, "--skip 2", "--key name", CLEAN),
        ("Made on,Monday\nk,v,w\na,1,2\n", "--skip 1", "--skip 1", {"a": "1,2"}),
        ("Who,,What,\nk,v,w,x\na,b,c,d\n", "--skip 1", "--skip 1", {"a": "b,c,d"}),
        ("# made by me,v2\nk,v\na,b\n", "--skip 1", "--skip 1", {"a": "b"}),
        ("Account:,ACME\nk,v\na,b\n", "--skip 1", "--key k", {"a": "b"}),
        ("tags\na|b\nc|d\n", "--delimiter tab", "--delimiter tab", {"a|b": "", "c|d": ""}),
        ("price\n1,5\n2,5\n", "--skip 0", "--delimiter tab", {"1,5": "", "2,5": ""}),
        ('k,v\n"Al" Y,1\n', "--no-quotes", "--no-quotes", {'"Al" Y': "1"}),
    ],
)
def test_what_is_ambiguous_is_refused_with_the_flag_that_settles_it(text, cause, flags, expected):
    assert cause in build_refusal(write("t.csv", text))
    assert table_of("t.csv", *flags.split()) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('k,v\na,"1\n2"\nb,"open\nc,3\n', "line 4: a quote opens here and is never closed"),
        ('k,v\na,"open\nb,5" disk\n', "line 2: a quote opens here"),
        ('k,v,w\n"a\nb",c,"open\n', "line 3: a quote opens here"),
        ('\n"k,v\na,1\n', "line 2: a quote opens here"),
        ("k,v\na,1\nb\n", "line 3: the row has 1 cell and line 1 has 2"),
        ("k,v\na,1,x\nb,2,y\n", "line 2: the row has 3 cells"),
        ("k;v\na;1\nb\nc\nd\n", "line 3: the row has 1 cell"),
        ("word\na\nb\nc,d\n", "line 4: the row has 2 cells"),
        ("k,v\n" + "," * 300_000 + "x\n", "line 2: the row has more than the limit"),
    ],
    ids=lambda value: value[:30],
)
def test_a_faulty_row_is_refused_by_its_line(text, cause):
    assert cause in build_refusal(write("t.csv", text))


def test_quotes_inside_cells():
    text = 'k,v\r\n5" disk,a"b"\r\n"two\r\nlines","say ""hi"""\r\n"",no key\r\n'
    assert table_of(write("t.csv", text)) == {
        '5" disk': 'a"b"',
        "two\r\nlines": 'say "hi"',
        "": "no key",
    }


@pytest.mark.parametrize("delimiter", ",;\t|")
@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
def test_what_python_writes_is_read(delimiter, quoting):
    draw = random.Random(1)
    rows = [
        [f"{n}", *("".join(draw.choices('ab ,;\t|"\r\nż', k=draw.randrange(5))) for _ in "vw")]
        for n in range(3000)
    ]
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, quoting=quoting).writerows([["k", "v", "w"], *rows])
    found = table_of(write("t.tsv" if delimiter == "\t" else "t.csv", text.getvalue()))
    assert [[key, *next(csv.reader([found[key]]))] for key, *_ in rows] == rows


def test_quotes_in_tsv():
    assert table_of(write("t.tsv", 'k\tv\n"Al" Y\t1\n"\t"x"\n')) == {'"Al" Y': "1", '"': '"x"'}
    assert table_of(write("t.tsv", '"k"\t"v"\n"a"\t1\n')) == {"a": "1"}
    assert table_of(write("t.tsv", 'k\tv\na\t"1\n2"\n')) == {"a": "1\n2"}
    assert "--no-quotes to keep them" in build_refusal(write("t.tsv", 'k\n"a\nb"\n'))
    assert "--no-quotes to keep them" in build_refusal(write("t.tsv", 'k\tv\n"a"\t1\n'))
    assert table_of("t.tsv", "--no-quotes") == {'"a"': "1"}
    assert table_of("t.tsv", "--format", "csv", "--delimiter", "tab") == {"a": "1"}


def test_a_tsv_without_tabs_is_not_taken_for_one_column():
    assert "--format csv" in build_refusal(write("t.tsv", SEMICOLONS))
    assert table_of("t.tsv", "--format", "csv") == CLEAN
    assert "pear;2" in table_of("t.tsv", "--delimiter", "tab")
    assert table_of(write("t.tsv", "name\nDoe, J\nRoe, R\n")) == {"Doe, J": "", "Roe, R": ""}


def test_a_second_header_is_mentioned():
    assert "name" in table_of(
        write("t.csv", "Fruit,Euros\n" + ROWS), warning="line 2: taken as a row"
    )


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("name,age\nAl,\nBo,3\nCy,4\n", "Al Bo Cy"),
        ("name,age\nAl,NA\nBo,3\nCy,4\n", "Al Bo Cy"),
        ("name,,city\nA,q,x\nB,,y\n", "A B"),
        (",value\n0,a\n1,b\n", "0 1"),
        ("word,,\na,,\nb,see,later\nc,,\nd,,\n", "a b c d"),
        ("name, colour\napple,red\npear,green\n", "apple pear"),
    ],
)
def test_ordinary_tables_lose_no_row_and_get_no_warning(text, keys):
    assert table_of(write("t.csv", text)).keys() == set(keys.split())


@pytest.mark.parametrize("cell", ["$5.00", "1e-05", "2024-01-01T10:00", "al@example.org"])
def test_a_header_that_looks_like_data_is_mentioned(cell):
    assert table_of(write("t.csv", f"a,{cell}\nb,x\n"), warning="--no-header") == {"b": "x"}


def test_a_wrong_name_that_equals_a_cell_does_not_make_a_header():
    for text in ("en,de\ncar,Auto\nword,Wort\ntree,Baum\n", "the\nof\nword\nand\n"):
        assert "is no column" in build_refusal(write("t.csv", text), "--key", "word")
    write("t.csv", "My list\n\nword\nand\n")
    assert table_of("t.csv", "--key", "word", warning="as a title") == {"and": ""}


def test_a_table_that_is_read_as_lines_is_mentioned():
    assert table_of(write("t.txt", "k\tv\na\t1\n"), warning="--format csv").keys() == {
        "k\tv",
        "a\t1",
    }
    assert len(table_of("t.txt", "--format", "lines")) == 2


def test_choosing_columns():
    write("t.csv", "id;Żółw;2024;note\n007;b,c;9;\n")
    assert table_of("t.csv", "--key", "ID") == {"007": '"b,c",9,'}
    assert table_of("t.csv", "--key", "żÓŁW") == {"b,c": "007,9,"}
    assert table_of("t.csv", "--key", "id", "--value", "2024") == {"007": "9"}
    assert table_of("t.csv", "--skip", "0", "--value", "3") == {"007": "9"}
    for wrong in ("sku", "0", "5"):
        assert '"id", "Żółw", "2024", "note"' in build_refusal("t.csv", "--key", wrong)
    assert table_of(write("t.csv", "word\na b\n \n")) == {"a b": "", " ": ""}
    write("t.csv", "a,A,a\n1,2,3\n")
    assert table_of("t.csv", "--key", "A", "--value", "3") == {"2": "3"}
    assert "both column 1 and column 3" in build_refusal("t.csv", "--key", "a")


def test_a_table_without_a_header():
    write("t.csv", "a;1;\nb;2;\n")
    assert table_of("t.csv", "--no-header", warning="trailing separator") == {"a": "1", "b": "2"}
    assert table_of("t.csv", warning="--no-header") == {"b": "2"}
    assert "without a header" in build_refusal("t.csv", "--no-header", "--key", "a")
    assert "line 2" in build_refusal(write("t.csv", "Title\na;1\nb;2\n"), "--no-header")
    assert table_of("t.csv", "--no-header", "--skip", "1") == {"a": "1", "b": "2"}


def test_a_column_that_fills_late_is_not_lost():
    rows = "".join(f"k{n},v,\n" for n in range(2000))
    assert "line 2002: column 3" in build_refusal(write("t.csv", "k,v,\n" + rows + "z,v,late\n"))
    write("t.csv", rows.replace(",v", "") + "z,late\n")
    assert table_of("t.csv", "--no-header")["z"] == "late"


def test_several_tables_are_matched_by_their_headers():
    write("a.csv", "k,v\na,1\n")
    assert table_of("a.csv", write("b.tsv", "V\tK\n2\tb\n")) == {"a": "1", "b": "2"}
    for flags in (["--key", "1"], ["--value", "2"]):
        assert table_of("a.csv", "b.tsv", *flags) == {"a": "1", "b": "2"}
    assert "c.csv, line 1: its columns are" in build_refusal("a.csv", write("c.csv", "x,y\nc,3\n"))
    assert table_of("a.csv", "c.csv", "--key", "1", "--value", "2") == {"a": "1", "c": "3"}
