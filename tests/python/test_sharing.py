"""Unpickled copies share one mapping, which is never stale and does not stay."""

import copy
import multiprocessing
import os
import pickle
import shutil
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import dask
import dask.dataframe as dd
import pandas as pd
import pytest

import hashbound
import hashbound.dask


def mappings_under(folder):
    return Path("/proc/self/maps").read_text().count(f"{folder}/")


def build_file(value):
    hashbound.build("d", dict.fromkeys(range(100), value), seed=1)


def build_folder(value):
    frame = dd.from_pandas(pd.DataFrame({"k": range(100), "v": value}), npartitions=1)
    with dask.config.set({"scheduler": "sync", "dataframe.shuffle.method": "tasks"}):
        hashbound.dask.build(frame, "d", shards=4, seed=1)


def pickled(path="d"):
    with hashbound.open(path) as table:
        return pickle.dumps(table)


def test_every_method_pickles():
    build_file("x")
    table = hashbound.open("d", binary=True)
    for protocol in range(pickle.HIGHEST_PROTOCOL + 1):

        def again(method, protocol=protocol):
            return pickle.loads(pickle.dumps(method, protocol))

        assert again(table.get)(7) == again(table.__getitem__)(7) == b"x"
        assert again(table.get_many)([7]) == [b"x"]
        assert again(table.__contains__)(7) == again(table.contains_many)([7]).all() == 1
        assert again(table.__len__)() == len(again(table.items)()) == 100
        again(table.verify)()
        again(table.close)()
    assert b"hashbound._" not in pickle.dumps(table.get)


def test_get_takes_its_arguments_as_a_python_function_does():
    build_file("x")
    get = hashbound.open("d").get
    assert (get(key=7), get(default=0, key=-1), get(-1, default=0)) == ("x", 0, 0)
    for arguments, keywords in [
        ((), {}),
        ((), {"default": 0}),
        ((1, 2, 3), {}),
        ((1,), {"key": 1}),
        ((1, 2), {"default": 0}),
        ((1,), {"fallback": 0}),
    ]:
        with pytest.raises(TypeError, match="takes a key"):
            get(*arguments, **keywords)


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("start", ["fork", "spawn"])
def test_a_pool_maps_a_bound_method(start):
    build_file("old")
    table = copy.copy(hashbound.open("d"))
    with multiprocessing.get_context(start).Pool(2) as pool:
        assert pool.map(table.get, range(98, 102), chunksize=1) == ["old", "old", None, None]
        build_file("new")
        assert pool.map(table.get, range(20), chunksize=1) == ["new"] * 20


@pytest.mark.parametrize(("build", "files"), [(build_file, 1), (build_folder, 4 + 1)])
def test_copies_share_one_mapping_of_the_current_file(tmp_path, build, files):
    """A folder's manifest stays mapped beside its shards."""
    for value in "abcdef":
        build(value)
        with ThreadPoolExecutor(8) as pool:
            copies = list(pool.map(pickle.loads, [pickled()] * 32))
        assert mappings_under(tmp_path) == files
        copies[0].close()
        assert [each[7] for each in copies[1:]] == [value] * 31
        assert pickle.loads(pickled())[7] == value
        del copies
        assert mappings_under(tmp_path) == files  # It waits for the next copy.
    pickle.loads(pickled()).close()
    assert mappings_under(tmp_path) == 0


def test_an_old_copy_keeps_its_file_and_a_new_one_does_not():
    build_file("old")
    sent = pickled()
    old = pickle.loads(sent)
    build_file("new")
    assert (pickle.loads(sent)[7], old[7]) == ("new", "old")
    os.remove("d")
    with pytest.raises(FileNotFoundError):
        pickle.loads(sent)


def test_a_mapping_that_lost_pages_is_not_handed_on():
    build_folder("x")
    sent = pickled()
    hurt = pickle.loads(sent)
    shards = {path: path.read_bytes() for path in Path("d").glob("*.hbd")}
    for path in shards:
        os.truncate(path, 0)
    with pytest.raises(OSError, match="cut short"):
        hurt[7]
    for path, image in shards.items():
        path.write_bytes(image)
    assert pickle.loads(sent)[7] == "x"


def test_unused_mappings_do_not_stay(tmp_path):
    build_file("x")
    for number in range(20):
        assert pickle.loads(pickled(shutil.copy("d", f"d{number}")))[7] == "x"
        assert mappings_under(tmp_path) <= 2
    for _ in range(1200):
        if mappings_under(tmp_path) == 0:
            return
        time.sleep(0.1)
    pytest.fail("the mappings stayed")
