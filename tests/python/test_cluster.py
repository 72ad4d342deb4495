"""hashbound.dask, on worker processes that talk over loopback."""

import json
import os
import signal
import threading
from pathlib import Path

import dask
import dask.dataframe as dd
import pandas as pd
import pyarrow as pa
import pytest
from distributed import Client, LocalCluster

import hashbound
import hashbound.dask
from hashbound import _cluster_build, _cluster_pages
from tool import contents, output, write
from wrappers import FAMILIES, each_wrapper

LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_port": 0}
ROWS = pd.DataFrame(
    {
        "id": [f"{n:05}é" for n in range(6000)],
        "number": range(-3000, 3000),
        "text": [["", 'a "b", c', "NA", "two\nlines"][n % 4] for n in range(6000)],
    }
)


@pytest.fixture(scope="module")
def cluster():
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **LOOPBACK) as workers,
        Client(workers) as client,
    ):
        yield client


pytestmark = pytest.mark.usefixtures("cluster")


def frame_of(rows=ROWS, partitions=5):
    return dd.from_pandas(pd.DataFrame(rows), npartitions=partitions, sort=False)


def test_a_folder_answers_as_a_single_file_does():
    ROWS.to_csv("t.csv", index=False)
    output("build", "t.csv", "-o", "one.hbd")
    frame_of().to_parquet("parquet")
    hashbound.dask.build(dd.read_parquet("parquet"), "folder")
    assert hashbound.open("folder") == hashbound.open("one.hbd")
    assert contents("folder") == contents("one.hbd")
    write("keys", "".join(f"{n:05}é\n" for n in range(5000, 7000)))
    for command in (
        ["get", "00001é"],
        ["filter", "keys", "--values", "--escape"],
        ["filter", "keys", "--invert"],
    ):
        assert output(command[0], "folder", *command[1:]) == output(
            command[0], "one.hbd", *command[1:]
        )
    assert output("verify", "folder/") == b"folder/: ok\n"
    facts, single = (json.loads(output("info", name, "--json")) for name in ("folder", "one.hbd"))
    size = sum(each.stat().st_size for each in Path("folder").iterdir())
    assert facts == single | {"shards": 8, "bytes": size}


def test_csv_parts_chosen_columns_and_any_number_of_shards():
    rows = ROWS.drop(columns="text")
    frame_of(rows).to_csv("parts/*.csv", index=False)
    for shards in 16, 1, 2:
        hashbound.dask.build(
            dd.read_csv(os.path.abspath("parts/*.csv")),
            "d",
            key="number",
            value="id",
            shards=shards,
        )
        assert hashbound.open("d") == dict(zip(map(str, rows.number), rows.id, strict=True))
        assert len(os.listdir("d")) == shards + 1


def test_the_bytes_depend_on_neither_partitions_nor_scheduler():
    hashbound.dask.build(frame_of(partitions=7), "a", seed=1, shards=4)
    with dask.config.set({"scheduler": "threads", "dataframe.shuffle.method": "tasks"}):
        hashbound.dask.build(frame_of(ROWS[::-1], 2), "b", seed=1, shards=4)
    a, b = ({each.name: each.read_bytes() for each in Path(name).iterdir()} for name in "ab")
    assert a == b


def test_bytes_categories_nulls_and_empty_partitions():
    with dask.config.set({"dataframe.convert-string": False}):
        frame = frame_of(
            {"k": [b"\xff", b"", b"c", b"d"], "v": pd.Categorical(["x", None, "x", "y"])}, 4
        )
    hashbound.dask.build(frame[frame.v != "y"], "d")
    assert hashbound.open("d", binary=True) == {b"\xff": b"x", b"": b"", b"c": b"x"}
    hashbound.dask.build(frame[["k"]], "d")
    assert set(hashbound.open("d", binary=True).values()) == {b""}
    hashbound.dask.build(frame[frame.v == "none"], "d")
    assert hashbound.open("d") == {}


def test_repeats_are_found_across_partitions():
    keys = [str(n * 7 % 1000) for n in range(3000)]
    frame = frame_of({"k": keys, "v": range(3000)}, 6)
    pairs = list(zip(keys, map(str, range(3000)), strict=True))
    hashbound.dask.build(frame, "d", duplicates="first")
    assert hashbound.open("d") == dict(pairs[::-1])
    hashbound.dask.build(frame, "d", duplicates="last")
    before = sorted(os.listdir("d"))
    with pytest.raises(hashbound.DuplicateKeyError, match="'0' is in rows 0 and 1000") as caught:
        hashbound.dask.build(frame, "d")
    assert (caught.value.key, caught.value.first_position, caught.value.second_position) == (
        b"0",
        0,
        1000,
    )
    assert hashbound.open("d") == dict(pairs)
    assert sorted(os.listdir("d")) == before


@pytest.mark.parametrize(
    ("rows", "options", "error", "words"),
    [
        (
            {"k": ["a", "b", "c", None]},
            {},
            ValueError,
            "partition 1: .*'k', the key, has a null in row 1",
        ),
        ({"k": pd.array([1, None])}, {}, ValueError, "null"),
        ({"k": [1.0, 2.0]}, {}, TypeError, "'k' holds float64"),
        ({"k": [1], "v": [True]}, {}, TypeError, "'v' holds bool"),
        ({"k": pd.to_datetime(["2020-01-01"])}, {}, TypeError, "'k' holds datetime"),
        ({"k": [1]}, {"value": "v"}, ValueError, "'v' is no column"),
        ({"k": [1]}, {"shards": 3}, ValueError, "power of two"),
    ],
)
def test_bad_input_is_named_and_leaves_nothing(rows, options, error, words):
    with pytest.raises(error, match=words):
        hashbound.dask.build(frame_of(rows, 2), "d", **options)
    assert os.listdir() == []


def test_partitions_that_dask_merges_keep_their_order():
    wide = pd.DataFrame({"k": "same", "v": range(160)} | {f"x{n}": range(160) for n in range(20)})
    frame_of(wide, 16).to_parquet("parquet")
    hashbound.dask.build(dd.read_parquet("parquet"), "d", "k", "v", duplicates="last")
    assert hashbound.open("d") == {"same": "159"}


def test_a_shuffle_that_stays_on_one_machine_is_not_used_and_would_be_noticed(monkeypatch):
    with dask.config.set({"dataframe.shuffle.method": "disk"}):
        assert _cluster_build._shuffle_method() == "tasks"
    set_index = dd.DataFrame.set_index

    def lossy(frame, *arguments, **options):
        return set_index(frame[frame.partition != 4], *arguments, **options)

    monkeypatch.setattr(dd.DataFrame, "set_index", lossy)
    with pytest.raises(hashbound.Error, match="4 partitions, and not of 5"):
        hashbound.dask.build(frame_of(), "d")
    assert os.listdir() == []


def test_an_index_is_not_dropped_unsaid_and_can_be_looked_up():
    frame = frame_of(pd.DataFrame({"k": ["a", "b"], "v": [1, 2]}).set_index("k"), 2)
    with pytest.raises(ValueError, match="reset_index"):
        hashbound.dask.build(frame, "d")
    hashbound.dask.build(frame.reset_index(), "d")
    assert hashbound.dask.lookup(frame.index, "d").compute().to_dict() == {"a": "1", "b": "2"}


def test_other_files_are_never_replaced():
    for path in write("file", "mine"), ".":
        with pytest.raises(FileExistsError):
            hashbound.dask.build(frame_of(), path)
    assert os.listdir() == ["file"]


def test_digests_are_the_tools():
    ROWS.to_csv("t.csv", index=False)
    ROWS.to_csv("bare.csv", index=False, header=False)
    write("t.txt", "\n".join(ROWS.id))
    for frame, options, flags in [
        (frame_of(), {}, ["t.csv"]),
        (frame_of()[["text", "id", "number"]].shuffle("text"), {}, ["t.csv"]),
        (frame_of(), {"header": False}, ["bare.csv", "--no-header"]),
        (frame_of().id, {}, ["t.txt"]),
    ]:
        wanted = output("digest", *flags, "--seed", "4").decode().strip()
        assert hashbound.dask.digest(frame, seed=4, **options) == wanted


def test_lookup_maps_a_column_without_a_shuffle():
    hashbound.dask.build(frame_of(), "d", key="number", value="id")
    keys = frame_of(pd.DataFrame({"n": pd.array([-3000, 9999, None, 5])}, index=[4, 3, 2, 2]), 2).n
    values = hashbound.dask.lookup(keys, "d")
    assert len(values.optimize().dask) <= 2 * keys.npartitions
    found = values.compute()
    assert (found.name, found.dtype, list(found.index)) == ("n", values.dtype, [4, 3, 2, 2])
    assert found.fillna("?").tolist() == ["00000é", "?", "?", "03005é"]
    assert hashbound.dask.lookup(keys, "d", binary=True).compute().iloc[0] == "00000é".encode()


@pytest.mark.parametrize("threads", [1, 8])
def test_lookup_keeps_little_of_a_large_dictionary_mapped(monkeypatch, threads):
    hashbound.build("d.hbd", {str(n): f"{n:01000}" for n in range(60_000)})
    measure, seen = _cluster_pages._mapped_bytes, []
    monkeypatch.setattr(_cluster_pages, "_mapped_bytes", lambda: seen.append(measure()) or seen[-1])
    monkeypatch.setattr(_cluster_pages, "_room_for_pages", lambda: 8 << 20)
    monkeypatch.setattr(_cluster_pages, "_FEW_KEYS", 2)
    found = hashbound.dask.lookup(frame_of({"k": range(2000)}, threads).k, "d.hbd")
    found = found.compute(scheduler="threads", num_workers=threads)
    assert found.tolist() == [f"{n:01000}" for n in range(2000)]
    assert max(seen) - min(seen) < 30 << 20


def test_the_threads_of_a_worker_share_one_mapping(tmp_path):
    threads, folder = 8, str(tmp_path)

    def watch():
        """Each task counts the mappings while all the others are within their lookups."""
        work, meeting = hashbound.Dictionary._get_strings, threading.Barrier(threads, timeout=100)
        hashbound.seen = []

        def meet_and_work(*arguments):
            meeting.wait()
            hashbound.seen.append(Path("/proc/self/maps").read_text().count(f"{folder}/d/shard"))
            meeting.wait()
            return work(*arguments)

        hashbound.Dictionary._get_strings = meet_and_work

    keys = dd.from_pandas(pd.Series(range(96)), npartitions=threads)
    with (
        LocalCluster(n_workers=1, threads_per_worker=threads, **LOOPBACK) as workers,
        Client(workers, set_as_default=False) as client,
    ):
        client.run(watch)
        for value in "abc":
            hashbound.dask.build(frame_of({"k": range(96), "v": value}, 1), "d", shards=4, seed=1)
            found = hashbound.dask.lookup(keys, "d").compute(scheduler=client)
            assert found.tolist() == [value] * 96
        assert list(client.run(lambda: hashbound.seen).values()) == [[4] * threads * 3]


def test_lookup_never_mixes_two_dictionaries():
    keys = frame_of({"k": ["a"]}).k
    hashbound.build("d.hbd", {"a": "old"})
    stale = hashbound.dask.lookup(keys, "d.hbd")
    hashbound.build("d.hbd", {"a": "new"})
    assert hashbound.dask.lookup(keys, "d.hbd").compute().tolist() == ["new"]
    with pytest.raises(hashbound.Error, match="another dictionary"):
        stale.compute()


@pytest.mark.filterwarnings("ignore::ResourceWarning")
@pytest.mark.parametrize("step", ["split_records", "build_shard"])
def test_a_worker_is_killed_in_the_middle(cluster, step):
    mark, folder = os.path.abspath("killed"), os.path.abspath("d")

    def arm():
        from hashbound import _native

        work, calls = getattr(_native, step), []

        def work_and_die(*arguments):
            calls.append(result := work(*arguments))
            if len(calls) == 2 and not os.path.exists(mark):
                Path(mark).write_text(str(os.path.exists(folder)))
                os.kill(os.getpid(), signal.SIGKILL)
            return result

        setattr(_native, step, work_and_die)

    cluster.wait_for_workers(2)
    cluster.run(arm)
    hashbound.dask.build(frame_of(partitions=8), "d", value="number")
    assert Path(mark).read_text() == "False"
    table = hashbound.open("d")
    table.verify()
    assert table == dict(zip(ROWS.id, map(str, ROWS.number), strict=True))
    assert sorted(os.listdir()) == ["d", "killed"]
    assert len(os.listdir("d")) == 9


@pytest.mark.parametrize("family", ["integers", "texts", "digests"])
def test_values_mean_what_they_do_without_dask(family):
    keys = FAMILIES[family][0]
    values = [None, *keys[:-1]]
    hashbound.build("one.hbd", zip(keys, values, strict=True))
    one = hashbound.open("one.hbd", binary=True)
    with dask.config.set({"dataframe.convert-string": False}):
        for wrap in each_wrapper(family, nulls=True):
            if not isinstance(wrap(keys), pd.Series):
                continue
            frame = frame_of({"k": wrap(keys), "v": wrap(values)}, 2)
            hashbound.dask.build(frame, "d")
            assert hashbound.open("d", binary=True) == one
            found = hashbound.dask.lookup(frame.v, "d", binary=True).compute()
            assert pa.array(found).to_pylist() == one.get_many(values)
            assert hashbound.dask.digest(frame.k, seed=1) == hashbound.digest(keys, seed=1)
