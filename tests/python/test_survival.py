"""Closing, threads, fork, lost pages and Ctrl-C. Nothing may end the interpreter."""

import gc
import os
import pickle
import signal
import subprocess
import sys
import threading
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

import hashbound


@pytest.fixture
def table():
    hashbound.build("d.hbd", {str(n): str(n) for n in range(50_000)})
    return hashbound.open("d.hbd")


def python(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=120)


def test_use_after_close_raises(table):
    started, fresh, view = iter(table), iter(table.items()), table.values()
    next(started)
    with table:
        assert not table.closed
    table.close()
    assert table.closed
    assert "closed" in repr(table)
    assert os.path.abspath("d.hbd") not in Path("/proc/self/maps").read_text()
    for use in [
        lambda: table["1"],
        lambda: "1" in table,
        lambda: table.get("1"),
        lambda: table.get_many([]),
        lambda: table.contains_many(["1"]),
        lambda: len(table),
        lambda: next(started),
        lambda: next(fresh),
        lambda: list(view),
        lambda: pickle.dumps(table),
        table.verify,
        table.__enter__,
    ]:
        with pytest.raises(ValueError, match="closed"):
            use()


def test_an_iterator_keeps_its_dictionary_and_stays_exhausted():
    hashbound.build("d.hbd", {"a": "1"})
    items = iter(hashbound.open("d.hbd").items())
    gc.collect()
    assert (list(items), list(items)) == ([("a", "1")], [])


def test_an_object_that_was_never_opened_raises():
    with pytest.raises(ValueError, match="never opened"):
        hashbound.Dictionary.__new__(hashbound.Dictionary)["a"]


def test_a_batch_lets_other_threads_run_and_close(table):
    keys = np.broadcast_to(np.array(b"123"), 5_000_000)
    inside, answers = threading.Event(), []

    def look_up():
        inside.set()
        answers.append(table.contains_many(keys).all())

    # Now the thread gives the GIL up only where the package does.
    interval = sys.getswitchinterval()
    sys.setswitchinterval(100)
    try:
        thread = threading.Thread(target=look_up)
        thread.start()
        inside.wait()
        table.close()
        was_under_way = not answers
        thread.join()
    finally:
        sys.setswitchinterval(interval)
    assert was_under_way
    assert answers == [True]


def test_it_survives_fork_and_replacement(table):
    done = python("""if True:
        import os, hashbound
        table = hashbound.open("d.hbd")
        hashbound.build("d.hbd", {"new": "1"})
        if os.fork() == 0:
            hashbound.build("child.hbd", table, threads=2)
            os._exit(table.get_many(["7"]) != ["7"] or len(hashbound.open("child.hbd")) != 50_000)
        print(os.wait()[1], table["8"])""")
    assert (done.stdout, done.stderr) == ("0 8\n", "")


def test_a_file_that_is_cut_short_raises(table):
    done = python("""if True:
        import os, shutil, numpy, hashbound
        hashbound.PerfectHash(range(100_000)).save("p.hbp")
        uses = [lambda d: d["7"], lambda d: d.get("7"), lambda d: "7" in d, list,
                lambda d: d.verify(), lambda d: d.get_many(["7"]), lambda d: d.contains_many(["7"])]
        cases = [("d.hbd", hashbound.open, use) for use in uses]
        uses = [lambda p: p(7), lambda p: p.index_many(numpy.arange(999)), lambda p: p.save("x")]
        cases += [("p.hbp", hashbound.PerfectHash.open, use) for use in uses]
        for name, opener, use in cases:
            opened = opener(shutil.copy(name, "copy"))
            os.truncate("copy", 0)
            for again in range(2):
                try:
                    use(opened)
                except OSError as error:
                    print("cut short" in str(error))
        print(os.path.exists("x"))""")
    assert (done.stdout, done.stderr) == ("True\n" * 20 + "False\n", "")


def test_a_fault_in_another_mapping_is_left_to_its_owner(table):
    done = python("""if True:
        import faulthandler, mmap, hashbound
        faulthandler.enable()
        table = hashbound.open("d.hbd")
        with open("other", "w+b") as file:
            file.truncate(4096)
            mapped = mmap.mmap(file.fileno(), 4096)
            file.truncate(0)
        mapped[0]""")
    assert "Fatal Python error: Bus error" in done.stderr


def test_exit_is_clean_while_a_daemon_thread_works(table):
    done = python("""if True:
        import threading, time, numpy, hashbound
        table = hashbound.open("d.hbd")
        def work(count):
            while True:
                table.contains_many(numpy.broadcast_to(numpy.array(b"1"), count))
        for count in 10, 10**4, 10**8:
            threading.Thread(target=work, args=[count], daemon=True).start()
        items = (time.sleep(0.001) or "k" for _ in iter(int, 1))
        threading.Thread(target=hashbound.build, args=["e.hbd", items], daemon=True).start()
        time.sleep(0.2)""")
    assert (done.returncode, done.stderr) == (0, "")


def test_points_that_change_under_an_index_do_no_harm():
    points = np.random.default_rng(1).normal(size=(3000, 300))
    index, queries = hashbound.NeighbourIndex(points), points[:40].copy()
    points[::2] = np.nan
    assert index.nearest_many(queries, 50).rows.shape == (40, 50)
    assert len(index.within_many(queries, 25.0)) == 40


@contextmanager
def interrupted():
    """Ctrl-C comes while the block runs. If it were ignored, the work would take minutes."""
    before = signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_REAL, 0.2)
    try:
        with pytest.raises(KeyboardInterrupt):
            yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)


def endless(value, *shape):
    return np.broadcast_to(np.array(value), shape)


def search_ties():
    points = np.random.default_rng(1).standard_cauchy((2000, 400))
    index = hashbound.NeighbourIndex(points, threads=2)
    return lambda: index.within_many(endless(1.0, 2_000_000, 400), 0)


LONG_WORK = {
    "build": lambda: hashbound.build("d.hbd", endless(b"k", 10**11), duplicates="last"),
    "build from items": lambda: hashbound.build("d.hbd", iter(str, None), duplicates="last"),
    "digest": lambda: hashbound.digest(endless(b"k", 10**11), seed=1),
    "diff": lambda: hashbound.diff(endless(b"k", 10**11), ["k"], memory="64M"),
    "product": lambda: hashbound.is_product(*[endless(0, 10**6, 10**6)] * 3),
    "search": lambda: hashbound.find_all_of(b"a" * 10**7, [b"b" * n for n in range(1, 4000)]),
    "estimate": lambda: hashbound.RunningMean().add(endless(1.0, 10**11)),
}


@pytest.mark.parametrize("work", LONG_WORK)
def test_ctrl_c_stops_long_work(table, work):
    with interrupted():
        LONG_WORK[work]()
    assert os.listdir() == ["d.hbd"]
    assert len(hashbound.open("d.hbd")) == 50_000


@pytest.mark.filterwarnings("ignore:drawing this projection")
def test_ctrl_c_stops_the_geometry():
    search, projection = search_ties(), hashbound.RandomProjection(8000)
    with interrupted():
        search()
    with interrupted():
        projection.fit(endless(1.0, 1, 8000))


def test_ctrl_c_stops_waiting_for_a_pipe():
    Path("t.txt").write_text("a\n")
    os.mkfifo("pipe")
    silent = os.open("pipe", os.O_RDWR)
    for work in [
        lambda: hashbound.build("d.hbd", "pipe"),
        lambda: hashbound.same("t.txt", "pipe"),
        lambda: hashbound.same("pipe", "t.txt"),
        lambda: hashbound.diff("t.txt", "pipe"),
    ]:
        with interrupted():
            work()
    os.close(silent)
