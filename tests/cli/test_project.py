import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

from tool import ENVIRONMENT, TOOL, output, refusal, run, write
from vectors import csv, npy, vecs

POINTS = np.random.default_rng(1).integers(0, 255, (20, 600))


def project(*arguments, **options):
    summary = output("project", *arguments, "--seed", "1", "-o", "out.npy", **options)
    return np.load("out.npy"), summary.decode()


def squared_distances(points):
    first, second = np.triu_indices(len(points), 1)
    return ((points[first].astype("f8") - points[second]) ** 2).sum(1)


@pytest.mark.parametrize("method", ["orthogonal", "gaussian", "sign"])
def test_eps_chooses_the_dimension_and_holds(method):
    write("p.fvecs", vecs(POINTS, "<f4"))
    out, summary = project("p.fvecs", "--eps", "0.4", "--method", method)
    wanted = np.ceil((4 * np.log(20) + 2 * np.log(100)) / (0.4**2 / 2 - 0.4**3 / 3))
    assert (out.shape, out.dtype) == ((20, wanted), "f4")
    assert abs(squared_distances(out) / squared_distances(POINTS) - 1).max() < 0.4
    assert "within 1 +- 0.399" in summary


@pytest.mark.parametrize("method", ["orthogonal", "gaussian", "sign", "hadamard"])
def test_one_seed_is_one_map_for_all_files(method):
    points = np.random.default_rng(1).integers(0, 255, (3100, 100))
    flags = ["--dim", "7", "--method", method]
    whole, summary = project("-", *flags, stdin=npy(points.astype("u1")))
    assert summary == "3100 rows, from 100 to 7 dimensions; too few for a bound on every distance\n"
    last, _ = project(write("p.csv", csv(points[-2:])), *flags)
    assert last.dtype == "f8"
    assert np.allclose(last, whole[-2:], atol=0.01)
    assert project(write("none.npy", npy(points[:0])), *flags)[0].shape == (0, 7)


def test_a_pipe_has_a_row_count_only_in_a_header():
    assert len(project("-", "--eps", "0.5", stdin=npy(POINTS))[0]) == 20
    message = refusal("project", "-", "--eps", "0.5", "-o", "o.npy", stdin=csv(POINTS).encode())
    assert "or pass --dim" in message


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--eps", "0.1"], "needs 4542 dimensions, which is no fewer than the 600"),
        (["--eps", "0.5", "--method", "hadamard"], "another --method"),
        (["--dim", "601"], "more dimensions than the 600"),
        (["--dim", "5", "--eps", "0.5"], "one of --dim and --eps"),
        (["--eps", "1"], "above 0 and below 1"),
    ],
)
def test_refusals(flags, cause):
    assert cause in refusal("project", write("p.npy", npy(POINTS)), "-o", "out.npy", *flags)
    assert os.listdir() == ["p.npy"]


def test_nothing_is_lost():
    write("out.npy", "old")
    write("p.csv", "1,2\n" * 70_000 + "1,nan\n")
    assert "row 70000" in refusal("project", "p.csv", "--dim", "1", "-o", "out.npy")
    assert "also the output" in refusal("project", "out.npy", "--dim", "1", "-o", "out.npy")
    assert "plain .npy" in refusal("project", "out.npy", "--dim", "1", "-o", "p.csv")
    assert Path("out.npy").read_text() == "old"


def test_floats_far_from_the_origin_get_a_warning():
    write("p.npy", npy((1e6 + POINTS / 100).astype("f4")))
    assert b"subtract their mean" in run("project", "p.npy", "--dim", "9", "-o", "o.npy").stderr


def test_a_map_that_cannot_fit_is_refused_at_once():
    write("p.npy", npy(np.ones(2**22, "u1")))
    message = refusal("project", "p.npy", "--dim", "4000000", "--method", "sign", "-o", "o.npy")
    assert "needs 67108.9 GB of memory" in message
    assert "--method hadamard" in message
    assert "--memory" not in message
    assert project("p.npy", "--dim", "4000000", "--method", "hadamard")[0].shape == (1, 4000000)


def test_a_slow_map_is_announced_before_the_work():
    write("p.npy", npy(np.ones(20_000, "u1")))
    command = [TOOL, "project", "p.npy", "--dim", "6000", "--threads", "1", "-o", "o.npy"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, env=ENVIRONMENT) as process:
        message = process.stderr.readline().decode()
        process.terminate()
    assert "will take about" in message
    assert "--method sign has the same bound" in message
    assert os.listdir() == ["p.npy"]
