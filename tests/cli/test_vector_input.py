import gzip

import numpy as np
import pytest

from tool import refusal, run, write
from vectors import csv, idx, near, npy, scan, vecs

POINTS = np.random.default_rng(1).integers(0, 100, (40, 6))
QUERIES = POINTS[:3] + 1
TWO_ROWS = "0\t0\t0\n1\t1\t0\n"
NAMES = "a,b,c,d,e,f\n"
FILES = {
    **{
        f"{t}.npy": npy(POINTS.astype(t))
        for t in ["f2", "f4", ">f8", "u1", "i1", ">i2", "u4", "i8"]
    },
    "columns.npy": npy(np.asfortranarray(POINTS, "f4")),
    "columns.npy.gz": gzip.compress(npy(np.asfortranarray(POINTS, "f8"))),
    "images.npy": npy(POINTS.reshape(40, 2, 3)),
    "misnamed.bin": npy(POINTS),
    "p.FVECS": vecs(POINTS, "<f4"),
    "p.bvecs.gz": gzip.compress(vecs(POINTS, "u1")),
    "images-idx3-ubyte.gz": gzip.compress(idx(POINTS.reshape(40, 3, 2))),
    "doubles.idx": idx(POINTS, 14, ">f8"),
    "plain.csv": csv(POINTS),
    "header.csv": csv(POINTS, NAMES),
    "titled.csv": csv(POINTS, "My points,,,,,\n\n" + NAMES),
    "short-title.csv": csv(POINTS, "Points\n" + NAMES),
    "octave.txt": csv(POINTS, "# name: p\n# rows: 40\n", " "),
    "excel.csv": csv(POINTS, "\ufeffsep=;\n" + NAMES.replace(",", ";"), ";").replace("\n", ";\r\n"),
    "wide.tsv": csv(POINTS * 1.0, NAMES.replace(",", "\t"), "\t").encode("utf-16"),
    "spaced.csv": csv(POINTS, "", ", +"),
    "savetxt.txt": csv(POINTS * 1.0, "# my points\n# a b c d e f\n", " "),
}


@pytest.mark.parametrize("name", FILES)
def test_every_format_gives_the_same_answers(name):
    write("q.npy", npy(QUERIES))
    assert near(write(name, FILES[name]), "q.npy", "-k", "4") == scan(POINTS, QUERIES, 4)


@pytest.mark.parametrize("name", ["columns.npy", "images-idx3-ubyte.gz", "p.FVECS"])
def test_pipes(name):
    flags = ["--format", "fvecs"] if name == "p.FVECS" else []
    write("q", vecs(QUERIES, "<f4") if flags else npy(QUERIES))
    assert near("-", "q", "-k", "4", *flags, stdin=FILES[name]) == scan(POINTS, QUERIES, 4)


def test_files_of_many_chunks():
    points = np.random.default_rng(1).integers(0, 255, (3072 + 1, 100))
    write("q.npy", npy(points[-1]))
    for name, data in {
        "c.npy": npy(np.asfortranarray(points)),
        "r.npy": npy(points),
        "r.bvecs": vecs(points, "u1"),
        "r.csv": csv(points),
    }.items():
        assert near(write(name, data), "q.npy", "-k", "9") == scan(points, points[-1:], 9)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (",0,1\n0,5,6\n1,7,8\n", "left out as the rows' labels"),
        ('"V1","V2"\n"a",5,6\n"b",7,8\n', "rows' labels"),
        (" x y\n0 5 6\n1 7 8\n", "rows' labels"),
        ("Unnamed: 0,,x,y\n0,a,5,6\n1,b,7,8\n", "rows' labels"),
        (",1,2\n0,5,6\n1,7,8\n", "rows' labels"),
        ("0,1\n5.0,6.0\n7.0,8.0\n", "numbers the columns"),
        ('x\n5\n""\n7\n', "get no row number"),
        ("0,1,2\n5,6,7\n", "looks like a header"),
        ("5,6\n,\n7,8\n", "get no row number, and it has 1"),
    ],
)
def test_guesses_are_told(text, warning):
    done = run("near", write("p.csv", text), "p.csv", "-k", "1")
    assert warning in done.stderr.decode()
    assert done.stdout.decode() == TWO_ROWS
    width = 3 if text.startswith("0,1,2") else 1 if text.startswith("x") else 2
    assert run("near", "p.csv", write("q.npy", npy(np.ones(width))), "-k", "1").returncode == 0


def with_number(number):
    points = POINTS.astype("f8")
    points[17, 2] = number
    return points


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        ("p.npy", npy(with_number(np.nan)), "row 17 (counted from 0) has a NaN"),
        (
            "p.npy",
            npy(np.asfortranarray(with_number(np.inf), "f2")),
            "row 17 (counted from 0) has an inf",
        ),
        ("p.fvecs", vecs(with_number(-np.inf), "<f4"), "row 17 (counted from 0) has an infinity"),
        ("p.csv", csv(with_number(np.nan), NAMES), "line 19: row 17 (counted from 0) has a NaN"),
        ("p.csv", "nan,inf\n1,2\n", "line 1: row 0 (counted from 0) has a NaN"),
        ("p.csv", "1,1e999\n", "has an infinity"),
        ("p.csv", "1,1e200\n", "beyond 1e150"),
        ("p.csv", "1,2\n3,4\n5\n", "line 3: row 2 (counted from 0) has 1 number"),
        ("p.csv", "1,2\n3,4,5\n", "line 2: row 1 (counted from 0) has 3 numbers"),
        ("p.csv", "1,2\n3,\n", "row 1 (counted from 0) has nothing in column 2"),
        ("p.csv", "NA,NA\n3,4\n", 'row 0 (counted from 0) has "NA"'),
        ("p.csv", "x,y\n#DIV/0!,1\n3,4\n", 'row 0 (counted from 0) has "#DIV/0!"'),
        ("p.csv", "x\n1,5\n2,25\n", "decimal point"),
        ("p.csv", "1,x\n3,4\n", '"x" in column 2'),
        ("p.csv", "x,y\nNA,NA\n3,4\n", 'line 2: row 0 (counted from 0) has "NA"'),
        ("p.csv", "x;y\n1,5;2,5\n3,5;4\n", "decimal point"),
        ("p.npy", npy(POINTS)[:-50], "cut off in row 38"),
        ("p.npy", FILES["columns.npy"][:-9], "cut off in row 37 (counted from 0), column 5"),
        ("p.npy", npy(POINTS)[:50], "cut off in its header"),
        ("p.npy", b"", "cut off in its header"),
        ("p.npy", npy(POINTS) * 2, "was another array appended"),
        (
            "p.npy",
            npy(POINTS).replace(b"(40, 6), }        ", b"(4000000000, 6), }"),
            "cut off in row 40",
        ),
        ("p.npy", npy(POINTS * 1j), "'<c16', which is not supported"),
        ("p.npy", npy(POINTS[:, :0]), "from 1 to 2^24 numbers"),
        ("p.npy.gz", gzip.compress(npy(POINTS))[:-4], "cut off"),
        ("p.npz", b"PK\3\4", "unzip"),
        ("p.fvecs", FILES["p.FVECS"][:-1], "cut off in row 39"),
        (
            "p.fvecs",
            vecs([*POINTS[:5], POINTS[0, :4]], "<f4"),
            "row 5 (counted from 0) has 4 numbers",
        ),
        ("p.fvecs", csv(POINTS), "no fvecs"),
        ("p.bin", FILES["p.FVECS"], "pass --format"),
        ("p-ubyte", idx(POINTS)[:-7], "cut off in row 38"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_faults_are_named_with_their_row(name, data, cause):
    message = refusal("near", write(name, data), name, "-k", "1")
    assert name in message
    assert cause in message
