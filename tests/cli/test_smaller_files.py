"""--compress and --drop-keys."""

import json
import os
import random
import subprocess
from pathlib import Path

import pytest

from tool import ENVIRONMENT, PROJECT, TOOL, build_refusal, output, refusal, run, write

WORDS = ["kettle", "cup", "pan", "żółw", 'a "lid"', "=1+1", "steel,blue", "two\nlines"]


def lines_of(rows):
    return "".join(json.dumps(row) + "\n" for row in rows)


def random_rows(keys, seed):
    draw = random.Random(seed)
    return [
        {
            "id": f"k{key}",
            "text": " ".join(draw.choices(WORDS, k=draw.choice([0, 30, 60] * 50 + [3000]))),
            "kind": draw.choice([*WORDS, None]),
            "n": draw.choice([None, draw.getrandbits(40)]),
        }
        for key in keys
    ]


def built(name, rows, *flags):
    output("build", write("in.jsonl", lines_of(rows)), "--table", "--key", "id", *flags, "-o", name)
    return name


def facts(name):
    return json.loads(output("info", name, "--json"))


def dumped(name):
    rows = map(json.loads, output("dump", name, "--format", "jsonl").splitlines())
    return sorted(rows, key=lambda row: row["id"])


@pytest.mark.parametrize("flags", [(), ("--positions",), ("--duplicates", "all", "--positions")])
def test_every_command_answers_as_from_the_plain_table(flags):
    # The keys must be much longer than their fingerprints, for the table to shrink without them.
    names = [f"{n:020}" for n in range(900)]
    rows = random_rows(names[:400] + names[:200] if "all" in flags else names[:600], 1)
    plain = built("plain", rows, *flags, "--seed", "1")
    small = built("small", rows, *flags, "--seed", "1", "--compress")
    keyless = built("keyless", rows, *flags, "--compress", "--drop-keys", "--delta", "1e-12")
    assert facts(keyless)["bytes"] < facts(small)["bytes"] < facts(plain)["bytes"] / 3
    assert (facts(small)["compressed"], "compressed" in facts(plain)) == (True, False)
    assert output("dump", small, "--format", "jsonl") == output("dump", plain, "--format", "jsonl")
    keys = write("keys.csv", "id\n" + "".join(f"k{name}\n" for name in names[::3]))
    for command, *arguments in (
        ("get", rows[7]["id"]),
        ("get", rows[7]["id"], "k999", rows[8]["id"], "--json"),
        ("join", keys, "--on", "id", "--threads", "2"),
        ("join", keys, "--on", "id", "--how", "inner", "--columns", "n,kind"),
        ("filter", keys, "--key", "id", "--values"),
        ("filter", keys, "--key", "id", "--invert"),
        ("verify",),
    ):
        first, *others = (run(command, name, *arguments) for name in (plain, small, keyless))
        assert first.returncode < 2
        for other in others:
            assert other.returncode == first.returncode
            assert command == "verify" or other.stdout == first.stdout


def test_a_cold_file_gives_the_same_answers():
    write("urls", "".join(f"https://example.org/{n}\n" for n in range(400_000)))
    output("build", "urls", "--table", "--drop-keys", "--delta", "0.01", "--seed", "1", "-o", "t")
    asked = write("asked", "".join(f"https://example.org/{n}\n" for n in range(399_900, 401_000)))
    warm = output("filter", "t", asked, "--access", "resident")
    assert 100 <= len(warm.splitlines()) < 140
    subprocess.run(["dd", "if=t", "iflag=nocache", "count=0", "status=none"], check=True)
    assert output("filter", "t", asked, "--access", "random") == warm


def bytes_read_by(command, name, *arguments):
    """From a file that is not cached."""
    subprocess.run(["dd", f"if={name}", "iflag=nocache", "count=0", "status=none"], check=True)
    with subprocess.Popen([TOOL, command, name, *arguments], env=ENVIRONMENT) as tool:
        _, status, use = os.wait4(tool.pid, 0)
    assert status == 0
    return 512 * use.ru_inblock


def test_a_cold_get_reads_little_of_long_lists():
    rows = [
        {"id": n, "town": f"{n % 3000:>60}", "street": f"{n % 2999:>60}"} for n in range(20_000)
    ]
    name = built("t", rows, "--type", "town=categorical", "--compress")
    if bytes_read_by("verify", name) < 400_000:
        pytest.skip("this system cannot empty its cache, or does not count reads")
    # The first may have to read the program's own code too.
    assert min(bytes_read_by("get", name, "77") for _ in range(3)) <= 64 * 1024


@pytest.mark.parametrize("stored", ["long-lists", "lists-in-head", "lists-in-runs"])
def test_an_update_keeps_and_extends_long_lists(stored):
    name = write("t", (PROJECT / f"tests/data/table-v2-{stored}.hbt").read_bytes())
    rows = dumped(name)
    rows[5] |= {"town": "a new town", "many": "\\x" + "ab" * 16}
    rows.append(rows[8] | {"id": 900})
    output("update", name, "--put", write("put.jsonl", lines_of([rows[5], rows[900]])))
    assert dumped(name) == rows
    assert {"id": 5} | json.loads(output("get", name, "5", "--json")) == rows[5]
    output("verify", name)


@pytest.mark.parametrize("flags", [(), ("--duplicates", "all")])
@pytest.mark.parametrize("puts", [20, 25_000])
def test_an_update_keeps_the_compression(flags, puts):
    """So many puts make it build the file again. Some have values that no list has."""
    old = random_rows(range(600), 1)
    new = random_rows(range(590, 590 + puts), 2)
    new[0] |= {"kind": "unheard of", "text": "x" * 300_000}
    new += [new[3] | {"n": 1}] if flags else []
    name = built("t", old, *flags, "--compress")
    changes = "--put", write("put.jsonl", lines_of(new)), "--delete", write("gone", "k1\nk2\n")
    counts = json.loads(output("update", name, *changes, "--json"))
    assert list(counts.values()) == [puts - 10, 10, 2, 0]
    rows = [row for row in old[:590] if row["id"] not in ("k1", "k2")] + new
    assert dumped(name) == sorted(rows, key=lambda row: row["id"])
    assert facts(name)["bytes"] < facts(built("plain", rows, *flags))["bytes"] / 3


def test_an_update_puts_any_value_into_a_narrowed_column():
    rows = [{"id": f"{n:04}", "n": n % 250, "town": f"town {n % 700}"} for n in range(5000)]
    name = built("t", rows, "--type", "n=int64", "--type", "town=categorical", "--compress")
    for at, n in enumerate([253, 254, 255, 256, -1, 2**62, None]):
        rows[at] |= {"n": n, "town": n and f"new town {n}"}
    output("update", name, "--put", write("put.jsonl", lines_of(rows[:7])))
    assert dumped(name) == rows
    output("verify", name)


def test_an_update_that_changes_nothing_leaves_a_compressed_file_alone():
    rows = random_rows(range(600), 1)
    before = Path(built("t", rows, "--compress")).stat().st_ino
    output("update", "t", "--put", write("put.jsonl", lines_of(rows[:50])))
    assert Path("t").stat().st_ino == before


def test_info_shows_the_bound():
    output("build", "-", "--table", "--drop-keys", "--delta", "1e-6", "-o", "t", stdin=b"a\nb\n")
    assert b"\nfingerprint_bits: 20\nerror_bound: 9.5367431640625e-07\n" in output("info", "t")
    assert (facts("t")["error_bound"], facts("t")["keys"]) == (2**-20, 2)
    output("build", "-", "--table", "-o", "t", stdin=b"a\nb\n")
    assert "error_bound" not in facts("t")


def test_what_needs_the_keys_says_why_it_refuses():
    name = built("t", random_rows(range(9), 1), "--drop-keys", "--delta", "0.1")
    before = Path(name).read_bytes()
    cause = "t: the table has dropped its keys and holds only their fingerprints, so it cannot be "
    assert cause + "dumped" in refusal("dump", name)
    assert cause + "updated" in refusal("update", name, "--put", "in.jsonl")
    assert cause + "updated" in refusal("update", name, "--delete", "in.jsonl", "-o", "other")
    assert Path(name).read_bytes() == before


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--table --drop-keys", "--drop-keys needs --delta"),
        ("--table --delta 0.1", "--delta is for --drop-keys"),
        ("--table --drop-keys --delta 1", "above 0 and below 1"),
        ("--table --drop-keys --delta 1e-30", "at least 1.5e-17"),
        ("--drop-keys --delta 0.1", "--drop-keys is for a table"),
        ("--compress", "--compress is for a table"),
        ("--table --compress --min-keys 3", "fewer than --min-keys 3"),
    ],
)
def test_flags_that_cannot_serve(flags, message):
    assert message in build_refusal(write("t.csv", "k,v\na,1\nb,1\n"), *flags.split())


def test_a_followed_table_must_keep_its_bound():
    rows = random_rows(range(9), 1)
    command = [TOOL, "get", built("t", rows), "--stdin", "--json", "--follow"]
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen(command, bufsize=0, env=ENVIRONMENT, **pipes) as reader:
        for newer in random_rows(range(600), 2), random_rows(range(600), 3):
            built("t", newer, "--compress")
            reader.stdin.write(b"k5\n")
            assert json.loads(reader.stdout.readline())["text"] == newer[5]["text"]
        built("t", rows, "--drop-keys", "--delta", "0.5")
        answer, message = reader.communicate(b"k5\n")
    assert (reader.returncode, answer) == (2, b"")
    assert b"fingerprints of 1 bits in place of whole keys" in message
