"""`hashbound diff`: which changes it finds, in which inputs."""

import csv
import gzip
import json
import os
import random
import subprocess
import threading
from fractions import Fraction

import pytest

from diff_oracle import brute_force_diff, random_tables, summary_of
from tool import ENVIRONMENT, TOOL, cdb_text, output, refusal, run, write

OLD = "id,name,price\n1,Ann,5\n2,Bob,7\n3,Cy,9\n"
NEW = "id,name,price\n4,Di,1\n2,Bob,8\n1,Ann,5\n"
CHANGES = [
    {"change": "changed", "key": {"id": "2"}, "cells": {"price": ["7", "8"]}},
    {"change": "removed", "key": {"id": "3"}, "row": {"id": "3", "name": "Cy", "price": "9"}},
    {"change": "added", "key": {"id": "4"}, "row": {"id": "4", "name": "Di", "price": "1"}},
]


def changes(*arguments, warning=None, **options):
    done = run("diff", *arguments, "--json", **options)
    assert done.returncode == (1 if done.stdout else 0), done.stderr
    assert warning in done.stderr.decode() if warning else not done.stderr
    return [json.loads(line) for line in done.stdout.splitlines()]


def between(old, new, *flags, kind="csv", **options):
    return changes(write(f"a.{kind}", old), write(f"b.{kind}", new), *flags, **options)


def write_table(name, rows, columns, draw):
    with open(name, "w", newline="") as file:
        quoting = draw.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
        writer = csv.DictWriter(file, columns, extrasaction="ignore", quoting=quoting)
        if rows or draw.random() < 0.5:
            writer.writeheader()
            writer.writerows(rows)
    return name


@pytest.mark.parametrize("seed", range(120))
def test_random_tables_agree_with_brute_force(seed):
    draw = random.Random(seed)
    old, new = random_tables(draw, ["id", "k", "u", "v", "w", "x"])
    keys, tolerance = draw.choice([["id"], ["k", "id"]]), draw.choice([None, "0", "0.25"])
    names = [["id", "k", "u", "v", *draw.sample(["w", "x"], draw.randrange(3))] for _ in "ab"]
    files = [
        write_table(name, rows, draw.sample(own, len(own)), draw)
        for name, rows, own in zip(("a.csv", "b.csv"), (old, new), names, strict=True)
    ]
    for side in 0, 1:  # An empty file fits any columns.
        names[side] = names[side if os.path.getsize(files[side]) else 1 - side]
    ignored = draw.choice([[], ["u"]])
    compared = [name for name in names[0] if name in names[1] and name not in keys + ignored]
    flags = [f"--key={x}" for x in keys] + [f"--ignore={x}" for x in ignored]
    flags += ["--skip=0", "--delimiter=,", *([f"--tolerance={tolerance}"] if tolerance else [])]
    wanted, repeated = brute_force_diff(old, new, keys, compared, tolerance)
    done = run("diff", *files, *flags, "--json")
    assert done.returncode == (1 if done.stdout else 0)
    warnings = [line for line in done.stderr.splitlines() if b"leading zeros" not in line]
    assert [b"repeated" in line for line in warnings] == [True] * bool(repeated)
    found = [json.loads(line) for line in done.stdout.splitlines()]
    rows = [each for each in found if "key" in each]
    assert sorted(summary_of(each, compared, tolerance) for each in rows) == wanted
    assert {(each["change"], each["column"]) for each in found if each not in rows} == {
        (change, name)
        for change, own, other in (("column_removed", *names), ("column_added", *names[::-1]))
        for name in set(own) - set(other)
    }
    for each in rows:
        side = int(each["change"] == "added")
        shown = [{x: row[x] for x in names[side] if x not in ignored} for row in (old, new)[side]]
        assert "row" not in each or each["row"] in shown
    summary = json.loads(run("diff", *files, *flags, "--summary", "--json").stdout)
    for kind in "added", "removed", "changed":
        assert summary[kind] == sum(each["change"] == kind for each in rows)
    assert summary["repeated_keys"] == len(repeated)
    for name, count in summary["changed_cells"].items():
        assert count == sum(name in each.get("cells", ()) for each in rows)


def test_keys_come_in_a_natural_order_whatever_the_seed_and_the_order_of_rows():
    keys = ["-9223372036854775808", "-257", "-256", "-2", "-1", "0", "2", "07", "007", "10", "256"]
    keys += ["9223372036854775807", "", "1.5", "A", "a", "a\0", "a\0b", "ab", "é"]
    for seed in range(5):
        rows = "".join(f"{key},x\n" for key in random.Random(seed).sample(keys, len(keys)))
        found = between(
            "id,v\n", "id,v\n" + rows, "--key=id", f"--seed={seed}", "--encoding=utf-8,utf-8"
        )
        assert [each["key"]["id"] for each in found] == keys


def test_the_last_rows_of_a_repeated_key_are_not_paired():
    found = between(
        "id,v\n7,a\n7,b\n8,a\n8,a\n",
        "id,v\n8,a\n7,c\n7,a\n8,a\n",
        "--key=id",
        warning='the key id="7" is repeated',
    )
    assert [(each["change"], each["row"]["v"]) for each in found] == [
        ("removed", "b"),
        ("added", "c"),
    ]
    rows = "".join(f"{n // 2},{n}\n" for n in range(24))
    between("id,v\n", "id,v\n" + rows, "--key=id", warning='id="9" and 2 more are repeated')


def test_numbers_are_compared_exactly():
    draw = random.Random(1)

    def number():
        digits = "".join(draw.choices("0019", k=draw.choice([1, 2, 3, 45])))
        point = draw.randrange(len(digits) + 1)
        power = draw.choice(["", "", "e1", "E-2", "e+30", "e-60"])
        return draw.choice(["", "", "-", "+"]) + digits[:point] + "." + digits[point:] + power

    for tolerance in "0", "1e-60", "0.1", "1", "9e30":
        pairs = [(number(), number()) for _ in range(1500)]
        for a, _ in pairs[:500]:  # These are at the tolerance, and just on either side of it.
            edge = Fraction(a) + draw.choice([-1, 1]) * Fraction(tolerance)
            pairs.append((a, f"{int(edge * 10**130) + draw.randrange(-1, 2)}e-130"))
        old, new = (
            "id,v\n" + "".join(f"{at},{x[side]}\n" for at, x in enumerate(pairs)) for side in (0, 1)
        )
        found = between(old, new, "--key=id", "--tolerance", tolerance)
        assert [pairs[int(each["key"]["id"])] for each in found] == [
            (a, b) for a, b in pairs if abs(Fraction(a) - Fraction(b)) > Fraction(tolerance)
        ]


@pytest.mark.parametrize(
    ("old", "new", "tolerance", "is_change"),
    [
        ("1.0", "1.00", None, True),
        ("1.0", "1.00", "0", False),
        ("-0", "0.0", "0", False),
        ("9007199254740993", "9007199254740992", "0", True),
        ("1.1", "1.0", "0.1", False),
        ("1e2000000000", "1e-2000000000", "1e2000000000", False),
        ("1e2000000000", "-1e-2000000000", "1e2000000000", True),
        ("", "0", "1", True),
        ("nan", "0", "1", True),
        ("0x10", "16", "1", True),
        ("1 ", "1", "1", True),
        ("1e", "1", "1", True),
    ],
)
def test_what_counts_as_the_same_number(old, new, tolerance, is_change):
    flags = [] if tolerance is None else ["--tolerance", tolerance]
    found = between(f"id,v\na,{old}\n", f"id,v\na,{new}\n", "--key=id", *flags)
    assert [each["cells"] for each in found] == [{"v": [old, new]}] * is_change


def test_a_tolerance_leaves_keys_as_text():
    found = between("id,v\n7,a\n", "id,v\n007,a\n", "--key=id", "--tolerance=1")
    assert [each["change"] for each in found] == ["removed", "added"]


def test_formats_and_encodings_can_be_mixed():
    write("a.csv", OLD)
    tabs = "\n".join("\t".join(line.split(",")[::-1]) for line in NEW.upper().splitlines()[:1])
    tabs += "".join("\n" + "\t".join(line.split(",")[::-1]) for line in NEW.splitlines()[1:])
    objects = "".join(json.dumps(row) + "\n" for row in csv.DictReader(NEW.splitlines()))
    for name, data in [
        ("b.tsv.gz", gzip.compress(tabs.encode("utf-16"))),
        ("b.jsonl", objects.replace('"8"', "8")),
        ("b.csv", NEW.replace(",", ";").replace("\n", ";\r\n")),
        ("b", NEW),
    ]:
        assert changes("a.csv", write(name, data), "--key", "ID") == CHANGES
    write("a.csv", "id,v\n1,é\n".encode("cp1252"))
    assert not changes("a.csv", write("b.csv", "id,v\n1,é\n"), "--key=1", "--encoding=cp1252,utf-8")


def test_pipes_are_listed_as_files_are():
    assert (
        changes(write("a.csv", OLD), "-", "--key=id", stdin=gzip.compress(NEW.encode())) == CHANGES
    )
    assert "only once" in refusal("diff", "-", "-", "--key=id")
    with open(write("b.csv", "junk\n" + NEW), "rb") as file:
        file.seek(5)
        command = [TOOL, "diff", "a.csv", "-", "--key=id", "--json"]
        done = subprocess.run(command, stdin=file, capture_output=True, env=ENVIRONMENT)
    assert [json.loads(line) for line in done.stdout.splitlines()] == CHANGES


def test_one_writer_may_fill_two_long_pipes_in_turn():
    common = "".join(f"{n},{'x' * 40},1\n" for n in range(10, 60_000))
    for name in "ab":
        os.mkfifo(name)
    writer = threading.Thread(target=lambda: (write("b", NEW + common), write("a", OLD + common)))
    writer.start()
    assert changes("a", "b", "--key=id", "--memory=16M") == CHANGES
    writer.join()


def test_json_lines_keep_their_types_and_find_late_members():
    common = "".join(f'{{"id":{n},"v":1}}\n' for n in range(10, 3000))
    old = '{"id":1,"v":7}\n{"id":2,"v":null}\n{"id":3,"late":""}\n{"id":4,"v":[1, 2]}\n{"id":5}\n'
    new = '{"id":1,"v":"7"}\n{"id":2,"v":""}\n{"ID":3}\n{"v":[1,2],"id":4}\n{"id":6,"late":1}\n'
    found = between(old + common, common + new, "--key=id", kind="jsonl")
    assert [(each.get("cells"), each.get("types")) for each in found[:3]] == [
        ({"v": ["7", "7"]}, {"v": ["number", "string"]}),
        ({"v": ["", ""]}, {"v": ["null", "string"]}),
        ({"late": ["", ""]}, {"late": ["string", "missing"]}),
    ]
    assert [each["row"] for each in found[3:]] == [{"id": "5"}, {"id": "6", "late": "1"}]
    found = between('{"id":1}\n', '{"id":"1"}\n', "--key=id", "--summary", kind="jsonl")
    assert (found[0]["changed"], found[0]["changed_cells"]) == (1, {"id": 1})
    found = between("{}\n", '{"id":1}\n', "--key=id", kind="jsonl")
    assert [each["row"] for each in found] == [{"id": "1"}, {}]


def test_a_json_document_is_not_taken_for_csv():
    write("a.json", '[{"id":1},\n{"id":2}]')
    assert "this is a JSON array" in refusal("diff", "a.json", "a.json", "--key=id")


def test_json_lines_need_a_key_and_a_single_column_does_not():
    write("a.jsonl", '{"id":1,"v":2}\n')
    assert "--key must say" in refusal("diff", "a.jsonl", "a.jsonl")
    assert [each["key"] for each in between("id\n1\n", "id\n2\n1\n")] == [{"id": "2"}]
    assert not between("ant\nbee\n", "Ant\nbee\n", warning="--no-header compares them as rows")


def test_lists_and_cdb_text_need_no_key():
    found = between("b\na\n\na\n", "a\nc\nb\n", kind="txt")
    assert [(each["change"], each["key"]["line"]) for each in found] == [
        ("removed", ""),
        ("removed", "a"),
        ("added", "c"),
    ]
    found = between(cdb_text([(b"k", b"\xff")]), cdb_text([(b"k", b"\\xff")]), "--format=cdb")
    assert [each["cells"] for each in found] == [{"value": ["\\xff", "\\x5c786666"]}]


def test_columns_without_a_name_of_their_own():
    found = between("1,a\n2,b\n", "2,c\n1,a\n", "--key=1", "--no-header")
    assert found == [{"change": "changed", "key": {"1": "2"}, "cells": {"2": ["b", "c"]}}]
    found = between("id,v,v,V,2\n1,a,b,c,d\n", "id,V,v,v,2\n1,c,a,x,d\n", "--key=id", "--skip=0")
    assert [each["cells"] for each in found] == [{"v (3)": ["b", "x"]}]
    common = "".join(f"{n},a,\n" for n in range(2000))
    found = between(f"id,v,\n{common}x,a,\n", f"id,v,\n{common}x,a,late\n", "--key=id")
    assert [each["cells"] for each in found] == [{"3": ["", "late"]}]
    ragged = "--key=1", "--no-header", "--short-rows"
    found = between(f"{common}x,a\n", f"{common}x,a,,,late\n", *ragged)
    assert [each["cells"] for each in found] == [{"5": ["", "late"]}]


def test_what_was_not_compared_is_told():
    between("id,v\n1,a\n,\n", "id,v\n1,a\n", "--key=id", warning="there are 1 in a.csv and 0 in b")
    zeros = 'in the column "v" only a.csv has numbers with leading zeros'
    assert not between(
        "id,v\n1,02134\n", "id,v\n1,2134\n", "--key=id", "--tolerance=0", warning=zeros
    )
    between(OLD, OLD.replace(",", ", "), "--key=id", warning="--trim removes it")
    title = "Sales of {}\n\n" + OLD
    found = run(
        "diff",
        write("a.csv", title.format("May")),
        write("b.csv", title.format("June")),
        "--key=id",
    )
    assert b'"Sales of May" in a.csv and "Sales of June" in b.csv' in found.stderr
    between("a,B\nc,d\n", "a,b\nc,d\n", "--key=1", warning="--no-header compares them as rows")


@pytest.mark.parametrize(
    ("new", "flags", "message"),
    [
        (NEW, "", '--key must say which columns identify a row: the columns are "id", "name"'),
        (NEW, "--key sku", '--key "sku" is no column: the columns are "id", "name", "price"'),
        (NEW.replace("id", "sku"), "--key id", 'b.csv: --key "id" is no column'),
        (NEW.replace("id", "sku"), "--key 1", 'b.csv: it lacks the key\'s column "id"'),
        (NEW, "--key id --ignore cost", '--ignore "cost" is no column of a.csv or b.csv'),
        (NEW, "--key id,name --ignore name", '"name" is a part of the key'),
        (NEW, "--key id --tolerance=-1", "a number from 0 up"),
        (NEW, "--key id --tolerance 1%", "a number from 0 up"),
        (NEW + '5,"Ed,1\n', "--key id", "b.csv, line 5: a quote opens here"),
    ],
)
def test_refusals_name_their_cause(new, flags, message):
    assert message in refusal("diff", write("a.csv", OLD), write("b.csv", new), *flags.split())


def test_only_a_diff_that_spills_needs_a_temporary_folder():
    old, new = ("id,v\n" + "".join(f"{n},{x * 50}\n" for n in range(60_000)) for x in "ab")
    command = "diff", write("a.csv", old), write("b.csv", new), "--key=id", "--summary"
    nowhere = {"env": ENVIRONMENT | {"TMPDIR": "absent"}}
    assert b"v  60000 changed" in run(*command, **nowhere).stdout
    assert "TMPDIR names its folder" in refusal(*command, "--memory=16M", **nowhere)
    os.mkdir("room")
    spilled = run(*command, "--memory=16M", env=ENVIRONMENT | {"TMPDIR": "room"})
    assert spilled.stdout == run(*command).stdout
    assert not os.listdir("room")
    assert output("diff", "a.csv", "a.csv", "--key=id", "--memory=16M", **nowhere).startswith(
        b"same"
    )
