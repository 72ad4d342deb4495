import numpy as np
import pytest

from tool import refusal, run, write
from vectors import csv, fashion, near, npy, scan


def test_real_images_stay_under_delta():
    points, queries = fashion("train", 4000), fashion("t10k", 60)
    write("p.npy", npy(points))
    write("q.npy", npy(queries))
    for flags, truth in [
        (["-k", "10"], scan(points, queries, 10)),
        (["--radius", "1300"], scan(points, queries, radius=1300)),
    ]:
        assert near("p.npy", "q.npy", *flags, "--delta", "1e-12", "--threads", "2") == truth
        wrong = 0
        for seed in range(5):
            found = near("p.npy", "q.npy", *flags, "--delta", "0.2", "--seed", str(seed))
            wrong += len({query for query, _, _ in set(found) ^ set(truth)})
        assert wrong <= 0.2 * 5 * len(queries)


def test_doubles_far_from_the_origin_keep_their_digits():
    points = np.random.default_rng(1).integers(0, 9, (600, 5))
    write("p.csv", csv(points / 1024 + 1e6))
    assert near("p.csv", "p.csv", "-k", "3") == [
        (q, r, d / 1024) for q, r, d in scan(points, points, 3)
    ]


def test_cosine():
    write("p.csv", "2,0\n0,0\n3,4\n-1,0\n")
    found = near("p.csv", write("q.csv", "5,0\n"), "-k", "9", "--metric", "cosine")
    assert found == [(0, 0, 0), (0, 2, pytest.approx(0.4)), (0, 1, 1), (0, 3, 2)]


def test_finding_nothing_is_exit_1():
    write("p.csv", "1,2\n")
    for data, flags in [
        (write("far.csv", "9,9\n"), ["--radius", "1"]),
        (write("none.npy", npy(np.zeros((0, 2)))), ["-k", "1"]),
        (write("empty.csv", ""), ["-k", "1"]),
    ]:
        done = run("near", data, "p.csv", *flags)
        assert (done.returncode, done.stdout, done.stderr) == (1, b"", b"")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ([], "one of -k and --radius"),
        (["-k", "1", "--radius", "1"], "one of -k and --radius"),
        (["-k", "0"], "from 1 up"),
        (["--radius", "nan"], "from 0 up"),
        (["-k", "1", "--delta", "1"], "above 0 and below 1"),
        (["-k", "1", "--metric", "l1"], "one of l2, cosine"),
        (["-k", "1"], "q.csv: row 0 has 3 dimensions, and the rows of p.csv have 2"),
    ],
)
def test_refusals(flags, cause):
    assert cause in refusal("near", write("p.csv", "1,2\n"), write("q.csv", "1,2,3\n"), *flags)
