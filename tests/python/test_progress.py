"""The progress of builds. Each waits for its line to appear, so no test depends on a speed."""

import io
import re
import sys
import threading

import numpy as np
import pytest

import hashbound
from hashbound import _native, _progress


class Terminal(io.StringIO):
    def __init__(self, is_terminal=True):
        super().__init__()
        self.isatty = lambda: is_terminal
        self.drawn = threading.Event()

    def flush(self):
        self.drawn.set()


def slow_keys(screen):
    yield "first"
    assert screen.drawn.wait(60)
    yield "last"


def last_state(text):
    """What a terminal's line shows in the end."""
    line = ""
    for piece in text.split("\r"):
        line = piece + line[len(piece) :]
    return line.strip()


@pytest.mark.parametrize(("is_terminal", "progress"), [(True, None), (False, True)])
def test_a_long_build_shows_a_line_and_erases_it(monkeypatch, is_terminal, progress):
    monkeypatch.setattr(sys, "stderr", screen := Terminal(is_terminal))
    monkeypatch.setattr(_progress, "_LONG_SECONDS", 0.01)
    hashbound.build("d.hbd", slow_keys(screen), progress=progress)
    assert re.match(r"\rreading \d+ s", screen.getvalue())
    assert last_state(screen.getvalue()) == ""
    assert len(hashbound.open("d.hbd")) == 2


@pytest.mark.parametrize(
    ("is_terminal", "progress", "long"), [(False, None, 0), (True, False, 0), (True, None, 600)]
)
def test_otherwise_it_shows_nothing(monkeypatch, is_terminal, progress, long):
    def keys():
        screen.drawn.wait(0.3)
        yield "key"

    monkeypatch.setattr(sys, "stderr", screen := Terminal(is_terminal))
    monkeypatch.setattr(_progress, "_LONG_SECONDS", long)
    hashbound.build("d.hbd", keys(), progress=progress)
    assert screen.getvalue() == ""


def test_a_build_that_fails_erases_its_line_and_ends_its_thread(monkeypatch):
    monkeypatch.setattr(sys, "stderr", screen := Terminal())
    threads = set(threading.enumerate())
    with pytest.raises(hashbound.DuplicateKeyError):
        hashbound.build("d.hbd", (key[-1] for key in slow_keys(screen)), progress=True)
    assert last_state(screen.getvalue()) == ""
    assert set(threading.enumerate()) <= threads


def test_each_kind_of_build_reports_up_to_its_end():
    with open("t.csv", "w") as file:
        file.write("k,v\n" + "".join(f"{n},x\n" for n in range(1000)))
    columns = {"k": list(range(1000))}
    for stage, job in [
        ("building", lambda: hashbound.build("d.hbd", columns["k"])),
        ("building", lambda: hashbound.build("d.hbd", np.arange(1000))),
        ("building", lambda: hashbound.build("d.hbd", "t.csv")),
        ("building", lambda: hashbound.build_table("t.hbt", "t.csv")),
        ("building", lambda: hashbound.build_table("t.hbt", columns)),
        ("updating", lambda: hashbound.update("d.hbd", put={"new": "x"})),
    ]:
        state = _native.Progress()
        with state:
            job()
        assert state.line(0) == state.line(40) == f"{stage} [{'#' * 23}] 100%"


def test_a_missing_or_closed_stream_does_not_fail_the_build(monkeypatch):
    (closed := io.StringIO()).close()
    for stream in None, closed:
        monkeypatch.setattr(sys, "stderr", stream)
        for progress in None, True:
            hashbound.build("d.hbd", range(100_000), progress=progress)
            assert len(hashbound.open("d.hbd")) == 100_000


def test_a_function_is_not_taken_for_true():
    with pytest.raises(TypeError, match="progress must be True, False or None"):
        hashbound.build("d.hbd", ["k"], progress=print)
