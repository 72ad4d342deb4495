"""Which columns `near` and `project` take as coordinates, and in what order."""

import re

import numpy as np
import pytest

from tool import output, refusal, run, write
from vectors import csv, near, npy, scan

POINTS = np.random.default_rng(1).integers(0, 400, (230, 3)) / 4
QUERIES = POINTS[:4] + 1
ANSWERS = scan(POINTS, QUERIES, 2)


def warned_near(*arguments):
    done = run("near", *arguments, "-k", "2")
    assert done.returncode == 0, done.stderr
    lines = map(str.split, done.stdout.decode().splitlines())
    return [(int(q), int(row), float(apart)) for q, row, apart in lines], done.stderr.decode()


def advised(message):
    return re.search(r"--columns [\w,-]+", message)[0].split()


def lines_of(pattern, points=POINTS, header="", labels=("a", "b")):
    return header + "".join(
        pattern.format(*row, at=at, label=labels[at % len(labels)]) + "\n"
        for at, row in enumerate(points.tolist())
    )


@pytest.mark.parametrize(
    ("header", "query_header", "delimiter"),
    [
        ("x,y,z\n", "z,x,y\n", ","),
        ("x,y,Größe\n", "GRÖßE; X;y \n", ";"),
        ("a,A,b\n", "b\ta\tA\n", "\t"),
        ("a,a,b\n", "b a a\n", " "),
        ("x,y,z\n", '"z" "x" "y"\n', " "),
        ("# x,y,z\n", "# z x y\n", " "),
    ],
)
def test_columns_are_matched_by_name(header, query_header, delimiter):
    write("p.csv", csv(POINTS, header))
    write("q.txt", csv(QUERIES[:, [2, 0, 1]], query_header, delimiter))
    flags = ["--no-quotes"] if '"' in query_header else []
    assert near("p.csv", "q.txt", "-k", "2", *flags) == ANSWERS


def test_units_below_the_names_are_no_names():
    write("p.csv", csv(POINTS, "x,y,z\nm,m,km\n"))
    found, message = warned_near("p.csv", write("q.csv", csv(QUERIES[:, ::-1], "z,y,x\n")))
    assert found == ANSWERS
    assert "line 1 names the columns" in message


def test_other_names_go_by_place_with_a_warning():
    write("p.csv", csv(POINTS, "x0,x1,x2\n"))
    found, message = warned_near("p.csv", write("q.csv", csv(QUERIES, "x1,x2,x3\n")))
    assert found == ANSWERS
    assert 'matched by place, "x0" of the points with "x1"' in message


@pytest.mark.parametrize("header", ["", "# my own queries\n"])
def test_one_side_without_names_goes_by_place(header):
    write("p.csv", csv(POINTS, "x,y,z\n"))
    assert near("p.csv", write("q.csv", csv(QUERIES, header)), "-k", "2") == ANSWERS


def test_a_query_may_have_more_columns():
    write("p.csv", csv(POINTS, "x,y,z\n"))
    write("q.csv", lines_of("{2},{at},{1},{0}", QUERIES, "z,age,y,x\n"))
    found, message = warned_near("p.csv", "q.csv")
    assert found == ANSWERS
    assert 'not column "age"' in message
    assert "--columns" in refusal("near", "q.csv", "p.csv", "-k", "1")


@pytest.mark.parametrize(
    ("header", "pattern"),
    [
        ("id,x,y,z\n", "{at}00,{0},{1},{2}"),
        ("x,userId,y,z\n", "{0},7,{1},{2}"),
        ("x,y,z,Label\n", "{0},{1},{2},1"),
        ("x,y,z,Unnamed: 0\n", "{0},{1},{2},{at}"),
        ("customer,x,y,z\n", "{at},{0},{1},{2}"),
        ("", "{at},{0},{1},{2}"),
    ],
)
def test_ids_get_a_warning_whose_advice_is_right(header, pattern):
    write("p.csv", lines_of(pattern, POINTS, header))
    write("q.csv", lines_of(pattern, QUERIES, header))
    _, message = warned_near("p.csv", "q.csv")
    assert "ids or labels" in message
    for queries in "q.csv", write("q.npy", npy(QUERIES)):
        assert near("p.csv", queries, "-k", "2", *advised(message)) == ANSWERS
    assert b"ids or labels" in run("project", "p.csv", "--dim", "1", "-o", "o.npy").stderr


@pytest.mark.parametrize("header", ["humid,GRID,valid\n", "index,y,z\n", "x,y,z\n", ""])
def test_ordinary_tables_stay_quiet(header):
    assert near(write("p.csv", csv(POINTS, header)), write("q", npy(QUERIES)), "-k", "2") == ANSWERS


ODD_LABELS = ["#", "the", ",", '"', "1999", "0.5", "nan", "a,b", '"x', ";", "|", "#tag", "[1]"]


@pytest.mark.parametrize(
    "text",
    [
        *(lines_of("{label} {0} {1} {2}", labels=ODD_LABELS[at:] + ["of"]) for at in range(12)),
        lines_of("{label} {0} {1} {2}", labels=["a", "b", "c", ". . .", "at home"]),
        lines_of("{label}\t{0} {1} {2}", labels=ODD_LABELS),
        lines_of("{label}\t{0}\t{1}\t{2}", labels=ODD_LABELS),
        lines_of("{label}\t{0}\t{1}\t{2}", labels=["New York", "Route 66"]),
        lines_of("{label},{0},{1},{2}", labels=["the", "of", "1999"]),
        lines_of("{0},{1},{2},{label}", header="x,y,z,kind\n", labels=["setosa", ""]),
        lines_of("{label},{0},{1},{2}", header="word,0,1,2\n", labels=["1", "2", "a"]),
        lines_of("{at},{0},{1},{2}", header=",0,1,2\n"),
        lines_of('"{label}" {0} {1} {2}', header='"x" "y" "z"\n'),
    ],
    ids=lambda text: text[:12],
)
def test_labels_are_left_out(text):
    found, message = warned_near(write("p.txt", text), write("q.npy", npy(QUERIES)))
    assert found == ANSWERS
    assert "left out as the rows' labels" in message
    assert near("p.txt", "q.npy", "-k", "2", *advised(message)) == ANSWERS


@pytest.mark.parametrize("labels", [ODD_LABELS, ["7", "3"]])
def test_word2vec_has_a_line_of_counts(labels):
    write("q.npy", npy(QUERIES))
    text = lines_of("{label} {0} {1} {2} ", labels=labels)
    assert near(write("p.vec", "230 3\n" + text), "q.npy", "-k", "2") == ANSWERS
    found, message = warned_near(write("p.vec", "9000 3\n" + text), "q.npy")
    assert found == ANSWERS
    assert "promises 9000 vectors, and the file has 230" in message


@pytest.mark.parametrize(
    ("header", "pattern"),
    [
        ("text,embedding\n", '{label},"[{0}, {1}, {2}]"'),
        ("", '{label},"[{0}, {1}, {2}]"'),
        (",v,id\n", '{at},"[ {0} {1}\n {2}]",{at}'),
        ("id\tv\n", "{at}\t{{{0},{1},{2}}}"),
        ("my vectors\n", '"({0}, {1}, {2})"'),
        ("", "[{0}, {1}, {2}]"),
        ("v\n", "[[{0} {1} {2}]]"),
    ],
)
def test_vectors_in_cells(header, pattern):
    write("p.csv", lines_of(pattern, header=header))
    assert near("p.csv", write("q.npy", npy(QUERIES)), "-k", "2") == ANSWERS


def test_several_vectors_in_a_row_need_a_choice():
    write("p.csv", lines_of('"[1, 2]","[{0}, {1}]",{2}', header="u,v,w\n"))
    write("q.npy", npy(QUERIES))
    assert '"u", "v" all hold vectors' in refusal("near", "p.csv", "q.npy", "-k", "2")
    assert near("p.csv", "q.npy", "-k", "2", "--columns", "v,w") == ANSWERS


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('t,v\na,"[1, ..., 2]"\nb,"[1, 2, 3]"\n', "shortened for printing"),
        ('t,v\na,[]\nb,"[1, 2]"\n', "row 0 (counted from 0) has an empty vector"),
        ('t,v\na,"[1, 2]"\nb,"[1, 2, 3]"\n', "has 3 numbers, and the first has 2"),
        ('t,v\na,"[1, 2]"\nb,"[1, nan]"\n', "row 1 (counted from 0) has a NaN"),
        ('t,v\na,"[1, 2]"\nb,\n', "has nothing in column 2"),
        ("t,v\na,[0.1, 0.2]\n", "in quotes"),
        ('id,v\n1,"tensor([0.1, 0.2])"\n', "write a vector as"),
        ('t,v\na,"tensor([0.1, 0.2])"\nb,"tensor([0.3, 0.2])"\n', "no line has a number"),
        ("a,b\nc,d\n", "no line has a number"),
        ("x,y\n1,5kg\n2,6kg\n", "--columns x"),
        ("x,y\n1,True\n2,False\n", "--columns x"),
        ("x,y\n1,2\nfive,3\n4,5\n", '"five" in column 1'),
        ("1,2\n3,4\n(5),6\n", '"(5)" in column 1'),
        ("a 1 2\nb 3 4\nc 5\n", "line 3: row 2 (counted from 0) has 2 cells, and the first has 3"),
    ],
)
def test_what_cannot_be_read_is_refused(text, cause):
    assert cause in refusal("near", write("p.csv", text), "p.csv", "-k", "1")


@pytest.mark.parametrize(
    ("text", "flags"),
    [("x,y\n", []), ("# 1,2\n", []), ("1,2\n", ["--skip", "1"]), (",\n", [])],
)
def test_skipping_every_row_is_told(text, flags):
    done = run("near", write("p.csv", text), "p.csv", "-k", "1", *flags)
    assert (done.returncode, done.stdout) == (1, b"")
    assert b"p.csv" in done.stderr


@pytest.mark.parametrize("columns", ["x,y,z", "X,3-4", "2-", "2,3,4"])
def test_chosen_columns_mean_the_same_in_both_files(columns):
    write("p.csv", lines_of("?,{0},{1},{2}", header="junk,x,y,z\n"))
    for queries in [
        lines_of("{2},{1},{0},?", QUERIES, "z,y,x,junk\n"),
        csv(QUERIES[:, ::-1], "z,y,x\n"),
        csv(QUERIES),
        npy(QUERIES),
    ]:
        assert near("p.csv", write("q", queries), "-k", "2", "--columns", columns) == ANSWERS


def test_project_takes_columns_in_the_order_given():
    def projected(data, *flags):
        output("project", write("p", data), "--dim", "2", "--seed", "1", "-o", "o.npy", *flags)
        return np.load("o.npy").tolist()

    wanted = projected(npy(POINTS))
    assert projected(csv(POINTS[:, ::-1], "z,y,x\n"), "--columns", "x,y,z") == wanted
    with_gap = np.insert(POINTS, 1, np.nan, axis=1)
    assert projected(npy(with_gap), "--columns", "1,3-4") == wanted


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ("x,w", '"w" is no column: the columns are "x", "y", "y"'),
        ("x,w,v", '"w" is no column'),
        ("2-4", '"2-4" is no column'),
        ("0", '"0" is no column'),
        ("x,1", "a column twice"),
        ("y", "names several columns"),
    ],
)
def test_a_wrong_choice_is_refused(columns, cause):
    text = csv(POINTS, "x,y,y\n")
    for queries in write("p.csv", text), write("q.csv", text):
        assert cause in refusal("near", "p.csv", queries, "-k", "1", "--columns", columns)


@pytest.mark.parametrize(
    ("header", "pattern", "flags"),
    [
        ("x,y,z\n", "% a, b\n{0},{1},{2}", ["--comment", "%"]),
        ("", "{0} {1} {2} # note {at}", ["--comment", "#"]),
        ("% c\n230 3\n", '" {0} {1} {2}\n% c', ["--comment", "%"]),
        ("230 3\n", "{label}  {0} {1} {2}", ["--delimiter", "whitespace"]),
        ("x,y,z,note\n", "{0},{1},{2}", ["--short-rows", "--columns", "x,y,z"]),
        ("t,v\n", '"a \\" b","[{0}, {1}, {2}]"', ["--backslash-quotes"]),
        ("t, v\n", 'a, "[{0}, {1}, {2}]"', ["--trim"]),
    ],
)
def test_the_flags_of_tables_apply(header, pattern, flags):
    write("p.csv", lines_of(pattern, header=header))
    assert near("p.csv", write("q.npy", npy(QUERIES)), "-k", "2", *flags) == ANSWERS


@pytest.mark.parametrize(
    "text", ["name,lat,lon\nNowhere,,\nOslo,59.9,10.7\n", 'text,e\nhi,\nyo,"[0.1, 0.2]"\n']
)
def test_a_first_row_without_coordinates_is_not_taken_for_the_header(text):
    assert "line 2" in refusal("near", write("p.csv", text), write("q.csv", "1.5,2.5\n"), "-k", "1")


@pytest.mark.parametrize(
    "text",
    ["0,1\n15,25\n25,15\n", '"2019","2020"\n15,25\n25,15\n', ",2019,2020\na,15,25\nb,25,15\n"],
)
def test_a_header_of_numbers_is_not_taken_for_a_point_in_silence(text):
    files = write("p.csv", text), write("q.npy", npy(np.array([[25.0, 15.0]])))
    found, message = warned_near(*files)
    assert "header" in message
    if "--skip 1" in message:
        found = warned_near(*files, "--skip", "1")[0]
    assert found[0] == (0, 1, 0)


@pytest.mark.parametrize(
    "text", ["geonameid,x,y\n9,0.5,1.5\n4,2.5,3.5\n", "70 0.5 1.5\n4 2.5 3.5\n23 4.5 5.5\n"]
)
def test_other_ids_are_mentioned(text):
    message = warned_near(write("p.txt", text), "p.txt")[1]
    assert "looks like ids" in message
    assert warned_near("p.txt", "p.txt", *advised(message))[0][1] == (0, 1, pytest.approx(8**0.5))
