import math
import random
import subprocess

import pytest

import brute_force
from tool import BUILD

# The published samples, with a slash for each line break.
SAMPLES = {
    "tourism": ("5 8/0 1 2 2 0/0 0 1 1 2/0 1 0 0 0/2 1 1 0 0/2 0 1 2 0", "2"),
    "common_factor": ("5/9 8 7 3 1", "4"),
    "same_sum": ("8 4/1 2 3 4 5 6 7 8/2 1 8/1 1 4 4/2 1 6/2 1 8", "YES/NO/YES"),
    "three_sum": ("4 1/0/1/10/17", "3"),
    "random_paths": ("4 8 2 1112792816/2 3/4 3", "3419197189/1798364963"),
    "best_interval": ("5/-962 -445 -613 -9 920/3/1 5/3 5/1 3", "4080400 3/846400 1/4080400 3"),
    # This one has none: a star of two edges gains 5 + 6 + 7 - 1 - 2.
    "storm": ("4 3 2/5 6 7 1/1 2 1/1 3 2/3 4 9", "15"),
}


def solve(name, text, *arguments):
    program = BUILD / "bin" / name
    return subprocess.run(
        [program, *arguments], input=text, text=True, capture_output=True, timeout=60
    )


@pytest.mark.parametrize("name", SAMPLES)
def test_samples(name):
    text, answer = SAMPLES[name]
    assert solve(name, text.replace("/", "\r\n")).stdout == answer.replace("/", "\n") + "\n"


@pytest.mark.parametrize("name", SAMPLES)
def test_agreement_with_brute_force(name):
    # A run draws its own seed, and may be wrong once in a million.
    for number in range(200):
        text, answer = getattr(brute_force, name)(random.Random(number))
        done = solve(name, text)
        assert (done.stdout, done.returncode) == (answer, 0), text


@pytest.mark.parametrize("name", SAMPLES)
def test_malformed_input_is_refused(name):
    text = SAMPLES[name][0].replace("/", "\n")
    for wrong in [
        "",
        text.rsplit(None, 1)[0],
        text + " 1",
        text + "x",
        "-" + text,
        "9" * 30 + text,
    ]:
        done = solve(name, wrong)
        assert (done.returncode, done.stdout) == (2, "")
        assert done.stderr.startswith("line ")


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("tourism", "2 3 0 1 1 0", "k must be even"),
        ("storm", "2 1 1 5 5 2 2 0", "join two vertices"),
        ("storm", "9 9 19", "at most 10^6"),
        ("same_sum", "3 1 1 2 3 2 1 3", "even length"),
        ("best_interval", "2 1 1 1 2 1", "r must be a whole number from 2 to 2"),
        ("buffon", "0.1 1", "below 1"),
        ("buffon", "0.1", "give eps and delta"),
    ],
)
def test_broken_rules_are_named(name, text, cause):
    assert cause in solve(name, text).stderr


def test_buffon_is_within_eps():
    assert abs(float(solve("buffon", "0.03 1e-9").stdout) - math.pi) < 0.03
    assert abs(float(solve("buffon", "", "0.1", "1e-9").stdout) - math.pi) < 0.1
