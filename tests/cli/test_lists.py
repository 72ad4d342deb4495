"""Lists with comments, and files that are read as lists though they are none."""

import json

import pytest

from tool import advised, build_refusal, output, run, table_of, write


@pytest.mark.parametrize(
    ("text", "advice", "keys"),
    [
        ('stop_id,stop_name\n1,"Main St, north"\n2,Depot\n', "--format csv", "1 2"),
        ("id|name\n1|a\n2|b\n", "--format csv", "1 2"),
        ('id;note\n1;"a\nb"\n2;c\n3;d\n', "--format csv", "1 2 3"),
        ('id\tname\n1\t"a" b\n2\tc\n', "--format tsv", "1 2"),
        ('"name"\n"a"\n"b"\n', "--format csv", "a b"),
        (
            "word count\nthe 90\n" + "".join(f"w{n} {n}\n" for n in range(9)),
            "--format csv --delimiter whitespace",
            "the " + " ".join(f"w{n}" for n in range(9)),
        ),
    ],
)
def test_a_table_is_not_read_as_lines_in_silence(text, advice, keys):
    assert advised(write("t.txt", text), advice).keys() == set(keys.split())
    assert advised("t.txt", "--format lines").keys() == set(text.splitlines())


@pytest.mark.parametrize(
    "text",
    [
        '"a" "b"\n"1" "x" 5\n"2" "y" 7\n',
        "len wid\ng1 1 2\ng2 3 4\n",
        "Stops\n\nid,name\n1,a\n",
        "id,name,born\n1,a\n2\n3,c,1990\n",
    ],
)
def test_no_title_short_row_or_space_hides_a_table(text):
    assert table_of("-", stdin=text.encode(), warning="--format csv")


@pytest.mark.parametrize(
    "text",
    [
        "New York\nLos Angeles\nRoute 66\n",
        "Hello, world\nGood night\nWell, well, well\n",
        "[PAD]\n[UNK]\n{\n",
        "room 1\nroom 2\n",
        "||ads.example^\n||t.example^\n",
        "[1]\n[2]\n",
        "[::1]\n[2024-01-01]\n",
        "{6f9619ff-8b86}\n{1f9619ff-8b87}\n",
        "2024-01-01 10:00\n2024-01-01 11:00\n",
        "#love\n#food\n#cats\n",
        "C#\n#1\n-x\n!\n",
    ],
)
def test_an_ordinary_list_gets_no_warning(text):
    assert table_of(write("t.txt", text)).keys() == set(text.splitlines())


@pytest.mark.parametrize("indent", [None, 1])
@pytest.mark.parametrize("name", ["t.json", "t.txt", "-"])
@pytest.mark.parametrize(
    "value",
    [{"a": "1", "b": [None, -1.5e-9]}, ["x"], [{"a": True}], {f"k{n}": "é" for n in range(20_000)}],
    ids=len,
)
def test_json_is_refused_by_name(value, name, indent):
    text = json.dumps(value, indent=indent)
    options = {"stdin": text.encode()} if name == "-" else {}
    message = build_refusal(name if options else write(name, text), **options)
    assert "JSON" in message
    assert "--format lines" in message
    assert table_of(name, "--format", "lines", **options).keys() == set(text.splitlines())


def test_json_lines_and_web_pages_are_mentioned():
    text = '{"id": 1, "a": "x"}\n{"id": 2, "a": "y"}\n'
    assert len(table_of(write("t.jsonl", text), warning="JSON Lines")) == 2
    assert "JSON" in build_refusal("t.jsonl", "--format", "csv")
    assert output("same", "t.jsonl", "t.jsonl").startswith(b"same")
    assert table_of(write("t.txt", "<!DOCTYPE html>\n<p>Gone</p>\n"), warning="HTML")
    assert table_of(write("t.json", "ant\nbee\n")).keys() == {"ant", "bee"}


def test_same_warns_that_the_lines_of_json_may_move():
    a = write("a.json", json.dumps({"a": {"n": 1}, "b": {"n": 2}}, indent=1))
    b = write("b.json", json.dumps({"a": {"n": 2}, "b": {"n": 1}}, indent=1))
    assert b"this is JSON" in run("same", a, b).stderr
    assert output("same", a, b, "--format", "lines").startswith(b"same")


@pytest.mark.parametrize(
    ("text", "mark"),
    [
        ("# a list\n\nant\n  # indented\nbee#1\t# why\n#\n", "#"),
        ("ant # why\nbee#1\n", "#"),
        ("; a list\nant ; why\nbee#1 ; why\n", ";"),
        ("ant\n#wasp\nbee#1\n", "#"),
        ("// a list\nant // why\nbee#1\n", "//"),
        ("! a list\r\nant\r\nbee#1", "!"),
    ],
)
def test_comments_in_a_list_are_mentioned_and_left_out_on_request(text, mark):
    assert advised(write("t.txt", text), f"--comment '{mark}'").keys() == {"ant", "bee#1"}
    assert advised("t.txt", "--comment ''").keys() == set(text.splitlines()) - {""}


def test_a_comment_that_may_be_part_of_a_key_is_mentioned():
    write("t.txt", "# flats\nFlat #5\n#\n")
    assert table_of("t.txt", "--comment", "#", warning="--comment '# '").keys() == {"Flat"}
    assert table_of("t.txt", "--comment", "# ").keys() == {"Flat #5"}


def test_lines_keep_their_numbers_among_comments():
    write("t.txt", "# one\n ant\n# three\nant \n")
    message = build_refusal("t.txt", "--comment", "#", "--trim")
    assert 'line 4: the key "ant" is repeated from line 2' in message
    done = run("same", "t.txt", write("u.txt", " ant\n"), "--comment", "#")
    assert done.stdout.endswith(b"< t.txt, line 4: ant \n")


@pytest.mark.parametrize("flag", ["--short-rows", "--backslash-quotes", "--row-names"])
def test_a_flag_for_tables_is_not_ignored(flag):
    assert f"{flag} is for tables" in build_refusal(write("t.txt", "a\n"), flag)
