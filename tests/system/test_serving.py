"""Readers run through 100 builds and updates, of which some are killed."""

import itertools
import json
import os
import random
import shutil
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from threading import Event

import pytest

import hashbound
from tool import PROJECT, TOOL, output, write

ROUNDS = 100
KEYS = [f"k{n}" for n in range(60)]
# These never change. They give a writer enough to do that a kill can find it at work.
BALLAST = {f"b{n}": "x" * 40 for n in range(30_000)}


def csv_of(name, records):
    return write(name, "key,value\n" + "".join(f"{k},{v}\n" for k, v in records.items()))


class History:
    """Each state that the path may have had. A writer adds its own before it starts."""

    def __init__(self, first):
        self.states = [first]
        #: The latest state of which it is known that the path has it.
        self.settled = 0
        self.has_ended = Event()

    def watch(self, read, is_snapshot):
        """Checks what read() gives for KEYS again and again. Returns the states that it saw."""
        seen = set()
        while not self.has_ended.is_set():
            oldest = self.settled
            answers = read()
            possible = self.states[oldest:]
            if is_snapshot:
                assert answers in [[state.get(key) for key in KEYS] for state in possible]
            for key, answer in zip(KEYS, answers, strict=True):
                assert answer in [state.get(key) for state in possible]
            seen.add(tuple(answers))
            time.sleep(0.002)
        return len(seen)


def tool_reader(stack, command, *flags):
    arguments = [TOOL, command, "d", "--follow", *flags]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    job = stack.enter_context(subprocess.Popen(arguments, text=True, **pipes))

    def read():
        job.stdin.write("".join(key + "\n" for key in KEYS) + "b0\n" * (command == "filter"))
        job.stdin.flush()
        if command == "get":
            return [json.loads(job.stdout.readline()) for _ in KEYS]
        lines = itertools.takewhile(lambda line: not line.startswith("b0"), job.stdout)
        found = dict(line.split() for line in lines)
        return [found.get(key) for key in KEYS]

    return read


def reopening_reader():
    words = hashbound.open("d")

    def read():
        nonlocal words
        if not words.is_current():
            words = words.reopen()
        return [words.get(key) for key in KEYS]

    return read


def next_writer(number, state, chance, may_build):
    """A command, and the state that it makes."""
    chosen = chance.sample(KEYS, 12)
    puts, deletes = {key: f"{key}@{number}" for key in chosen[:8]}, chosen[8:]
    state = {key: value for key, value in state.items() if key not in deletes} | puts
    if may_build and chance.random() < 0.4:
        return ["build", csv_of("all.csv", BALLAST | state), "-o", "d"], state
    gone = write("gone.txt", "\n".join(deletes))
    return ["update", "d", "--put", csv_of("put.csv", puts), "--delete", gone], state


@pytest.mark.parametrize("is_folder", [False, True])
def test_every_answer_is_the_old_files_or_the_new_ones(is_folder):
    if is_folder:
        shutil.copytree(PROJECT / "tests/data/shards-v2", "d")
        output("update", "d", "--put", csv_of("all.csv", BALLAST))
    else:
        output("build", csv_of("all.csv", BALLAST), "-o", "d")
    files, chance, history = len(list(Path().rglob("d/*"))), random.Random(1), History({})
    kills, lasted = 0, {}
    with ExitStack() as stack, ThreadPoolExecutor(4) as pool:
        readers = [
            pool.submit(history.watch, tool_reader(stack, "get", "--stdin", "--json"), False),
            pool.submit(history.watch, tool_reader(stack, "filter", "--values"), False),
            pool.submit(history.watch, reopening_reader(), True),
            pool.submit(history.watch, lambda: hashbound.open("d").get_many(KEYS), True),
        ]
        try:
            for number in range(ROUNDS):
                old = history.states[-1]
                command, new = next_writer(number, old, chance, not is_folder)
                history.states.append(new)
                started = time.monotonic()
                with subprocess.Popen([TOOL, *command], stdout=subprocess.DEVNULL) as writer:
                    if number % 3 == 2 and command[0] in lasted:
                        time.sleep(chance.random() * lasted[command[0]])
                        writer.kill()
                assert writer.returncode in (0, -9)
                if writer.returncode == 0:
                    lasted[command[0]] = time.monotonic() - started
                kills += writer.returncode != 0
                with hashbound.open("d") as words:
                    words.verify()
                    now = {key: words[key] for key in KEYS if key in words}
                assert now == new or (now == old and writer.returncode != 0)
                history.states.append(now)
                history.settled = len(history.states) - 1
        finally:
            history.has_ended.set()
        assert min(reader.result() for reader in readers) > ROUNDS // 10
    assert kills >= 5
    output("update", "d", "--put", write("last", "last\n"), "--format", "lines")
    assert not is_folder or len(os.listdir("d")) == files


def test_an_update_removes_the_hidden_files_of_a_killed_one_and_nothing_else():
    shutil.copytree(PROJECT / "tests/data/shards-v2", "d")
    os.mkdir("d/.hashbound-1")
    for name in ".hashbound-1/0.hbd", ".hashbound-2", ".notes":
        write(f"d/{name}", "left")
    output("update", "d", "--put", write("last", "last\n"), "--format", "lines")
    assert sorted(x for x in os.listdir("d") if x[0] == ".") == [".hashbound-1", ".notes"]
    assert "last" in hashbound.open("d")


def test_updates_at_one_time_lose_nothing():
    output("build", csv_of("all.csv", BALLAST), "-o", "d")
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    command = [TOOL, "update", "d", "--format", "lines", "--put"]
    jobs = [subprocess.Popen([*command, write(x, x)], **quiet) for x in KEYS[:16]]
    assert [job.wait() for job in jobs] == [0] * 16
    assert set(hashbound.open("d")) == {*BALLAST, *KEYS[:16]}
