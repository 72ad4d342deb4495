"""Commands written against release 0.1.0, with a use of each flag.

A later release may add to this file. A line that has to change shows a broken promise.
"""

import json

import numpy as np

from tool import run, write

READING = "--format csv --encoding cp1252 --delimiter ; --no-header --no-quotes --skip 1"


def hashbound(command, status=0):
    done = run(*command.split())
    assert done.returncode == status, done.stderr
    return done.stdout.decode()


def test_dictionaries():
    write("t", "title\n1;a\n=2;a\n")
    write("lines", "a\nb\n")
    building = "--key 2 --value 1 --duplicates last --memory 64M --threads 1 --seed 7"
    assert hashbound(f"build t -o d {building} {READING}") == hashbound("build lines --output e")
    assert hashbound("get d a") == "=2\n"
    assert hashbound("get d b", status=1) == hashbound("get t a", status=2) == ""
    assert hashbound("filter d lines --values --encoding bytes") == "a\t=2\n"
    assert hashbound("filter d lines --invert") == "b\n"
    assert hashbound("dump d --format csv --escape-formulas") == "key,value\na,'=2\n"
    facts = {"keys": 1, "key_bytes": 1, "value_bytes": 2, "shards": 1}
    info = json.loads(hashbound("info d --json"))
    assert facts.items() <= info.items()
    assert {"bytes", "format_version"} <= info.keys()
    hashbound("verify d")
    assert hashbound("--version").startswith("hashbound ")


def test_comparisons():
    write("a", "title\n1;a\n2;b\n")
    write("b", "title\n2;b\n")
    assert hashbound(f"same a b --show 1 --seed 7 {READING}", status=1).endswith("line 2: 1,a\n")
    digest = hashbound(f"digest a --seed 7 {READING}")
    assert hashbound(f"digest a --check {digest} {READING}").startswith("same")


def test_vectors():
    write("v", "title\n0;0\n3;4\n")
    common = f"--delta 0.1 --seed 7 --threads 1 {READING}"
    assert hashbound(f"near v v -k 1 --metric cosine {common}") == "0\t0\t0\n1\t1\t0\n"
    assert hashbound(f"near v v --radius 5 {common}").startswith("0\t0\t0\n0\t1\t5\n")
    hashbound(f"project v -o small.npy --dim 1 --method sign {common}")
    np.save("wide.npy", np.eye(2, 500))
    hashbound("project wide.npy --output narrow.npy --eps 0.5")
    assert np.load("small.npy").shape == (2, 1)
    assert np.load("narrow.npy").shape[1] < 500


# Added after release 0.1.0.


def test_odd_tables_and_guards():
    write("t", '# remark\nv  w\na \\"1 2\nb 3\n')
    odd = "--format csv --delimiter whitespace --comment # --short-rows --backslash-quotes --trim"
    odd += " --row-names"
    write("d", "text\n")
    hashbound(f"build t -o d --value v --force --min-keys 2 {odd}")
    assert hashbound("get d a") == '"1\n'
    values = "--key 1 --values --escape --escape-formulas"
    assert hashbound(f"filter d t {values} {odd}").endswith('b 3 "" 3\n')
    assert hashbound(f"same t t {odd}").startswith("same: 2 rows")
    assert hashbound(f"digest t --seed 7 {odd}").startswith("hbm1:7:2:")


def test_chosen_coordinates():
    write("v.csv", "id,x,y\n9,0,0\n1,3,4\n")
    assert hashbound("near v.csv v.csv --radius 5 --columns x,y").startswith("0\t0\t0\n0\t1\t5\n")
    hashbound("project v.csv -o small.npy --dim 1 --columns 2-3 --force")


def test_tables():
    write("t.csv", "a,b,n,x\n1,k,5,=y\n1,k,6,z\n")
    write("in.csv", "p,q\n01,k\n2,k\n")
    plan = "--key a --key b --columns n,x --type a=int64 --type n=int8 --duplicates all --positions"
    hashbound(f"build t.csv -o t.hbt --table {plan}")
    assert hashbound("get t.hbt 1,k") == "5,=y\n6,z\n"
    assert json.loads(hashbound("get t.hbt 1,k --json"))[1] == {"n": 6, "x": "z"}
    assert hashbound("filter t.hbt in.csv --key p --key q") == "p,q\n01,k\n"
    joining = "--on p --on q --how inner --columns x --escape-formulas --threads 1"
    assert hashbound(f"join t.hbt in.csv {joining}") == "p,q,x\n01,k,'=y\n01,k,z\n"
    assert hashbound("dump t.hbt --format jsonl").startswith('{"a":1,"b":"k","n":5,"x":"=y"}\n')
    info = json.loads(hashbound("info t.hbt --json"))
    assert {"keys": 1, "rows": 2, "duplicates": True, "positions": True}.items() <= info.items()
    assert info["key_columns"][0] == {"name": "a", "type": "int64"}
    assert info["columns"][0] == {"name": "n", "type": "int8"}
    hashbound("verify t.hbt")


def test_updates_and_serving():
    write("t.csv", "k,v\na,1\nb,2\n")
    write("p.csv", "v,k\n3,c\n4,c\n")
    write("gone", "b\n")
    hashbound("build t.csv -o d")
    putting = "--put p.csv --key k --value v --duplicates last --memory 64M --threads 1"
    counts = hashbound(f"update d {putting} --delete gone --output e --force --json")
    assert json.loads(counts) == {"added": 1, "replaced": 0, "deleted": 1, "not_found": 0}
    assert hashbound("get e a b c --escape --access random", status=1) == "1\n\n4\n"
    assert hashbound("get e --stdin --follow --encoding bytes") == ""
    assert hashbound("filter d gone --follow --access resident") == "b\n"
    assert hashbound("join d t.csv --on k --how anti --access auto") == "k,v\n"


def test_smaller_tables():
    write("t.csv", "k,v\n" + "".join(f"{n},always the same\n" for n in range(100)))
    hashbound("build t.csv --table --compress --drop-keys --delta 0.00390625 -o t")
    info = json.loads(hashbound("info t --json"))
    assert {"compressed": True, "fingerprint_bits": 8, "error_bound": 2**-8}.items() <= info.items()
    assert hashbound("get t 7") == "always the same\n"


def test_diff():
    write("a.csv", "k,n,v,t\na,1,1.0,x\nb,1,2,x\n")
    write("b.csv", "k,n,v,t\na,1,1.00,y\nb,1,3,y\n")
    command = "diff a.csv b.csv --key k --key n --ignore t --tolerance 0 --memory 64M --seed 1"
    change = {"change": "changed", "key": {"k": "b", "n": "1"}, "cells": {"v": ["2", "3"]}}
    assert json.loads(hashbound(f"{command} --json", status=1)) == change
    summary = json.loads(hashbound(f"{command} --summary --json", status=1))
    assert summary.pop("error_bound") < 1e-30
    counts = {"added": 0, "removed": 0, "changed": 1, "changed_cells": {"v": 1}, "repeated_keys": 0}
    others = {"added_columns": [], "removed_columns": [], "old_rows": 2, "new_rows": 2}
    assert (counts | others).items() <= summary.items()


def test_saved_neighbours():
    write("v", "title\n1;0\n3;4\n")
    flags = f"--metric dot --delta 0.1 --seed 7 --threads 1 --columns 1-2 {READING}"
    hashbound(f"index v -o v.hbn {flags}")
    hashbound(f"index v --output v.hbn --force {flags}")
    assert hashbound(f"near v.hbn v --radius -4 {flags}") == "1\t1\t-25\n"
    assert hashbound("verify v.hbn") == "v.hbn: ok\n"
    facts = json.loads(hashbound("info v.hbn --json"))
    assert facts["bytes"] > facts["code_bytes"] > 0
    assert [facts[name] for name in ("rows", "dimension", "type", "metric")] == [
        2,
        2,
        "float64",
        "dot",
    ]
    assert [facts[name] for name in ("delta", "error_bound", "codes")] == [0.1, 0, "bytes"]


def test_completions():
    for shell in "bash", "zsh", "fish":
        assert "hashbound" in hashbound(f"completions {shell}")
