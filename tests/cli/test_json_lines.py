"""JSON Lines in build, same and digest, with Python's json module as the reference."""

import csv
import gzip
import io
import json
import random
import subprocess
from dataclasses import dataclass

import pytest

from tool import build_refusal, dictionary_of, output, refusal, run, table_of, write

LETTERS = 'ab ,"\\/\n\r\t\0\x7f{}[]:éż€\u2028😀'
NUMBERS = ["0", "-0", "7", "1.50", "1E+2", "-1e-999", "1e999", "9" * 40, "0." + "123456789" * 5]


@dataclass
class Number:
    text: str


def random_text(rng):
    return "".join(rng.choices(LETTERS, k=rng.choice([0, 1, 3, 10, 70])))


def random_value(rng, depth=0):
    kind = rng.randrange(5 if depth < 3 else 3)
    if kind == 3:
        return [random_value(rng, depth + 1) for _ in range(rng.randrange(4))]
    if kind == 4:
        return {random_text(rng): random_value(rng, depth + 1) for _ in range(rng.randrange(4))}
    return [random_text(rng), Number(rng.choice(NUMBERS)), rng.choice([None, True, False])][kind]


def written(value, gap=lambda: ""):
    if isinstance(value, dict):
        parts = [f"{written(name, gap)}:{written(each, gap)}" for name, each in value.items()]
        text = "{" + (",".join(parts) or gap()) + "}"
    elif isinstance(value, list):
        text = "[" + (",".join(written(each, gap) for each in value) or gap()) + "]"
    elif isinstance(value, Number):
        text = value.text
    else:
        text = json.dumps(value, ensure_ascii=len(str(value)) % 2 == 0)
    return gap() + text + gap()


def parsed(line):
    """Raises ValueError for all that the tool must refuse."""

    def refuse(word):
        raise ValueError(word)

    def members(pairs):
        if len(dict(pairs)) != len(pairs):
            refuse("repeated")
        return dict(pairs)

    hooks = {"parse_int": Number, "parse_float": Number, "parse_constant": refuse}
    value = json.loads(line, object_pairs_hook=members, **hooks)
    json.dumps(value, ensure_ascii=False, default=str).encode()  # Finds lone surrogates.
    return value if isinstance(value, dict) else refuse("no object")


def cell_of(value):
    return "" if value is None else value if isinstance(value, str) else written(value)


def random_objects(rng, count, share=1.0):
    return [
        {"id": Number(str(at))}
        | {name: random_value(rng) for name in ["v", "Ż,", "w"] if rng.random() < share}
        for at in range(count)
    ]


def lines_of(rng, objects):
    """In a random order, with members in a random order and random spaces."""
    shuffled = [dict(rng.sample(list(each.items()), len(each))) for each in objects]
    rng.shuffle(shuffled)
    return [written(each, lambda: rng.choice(["", "", " ", "\t "])) for each in shuffled]


def jsonl(name, *lines):
    return write(name, "".join(f"{line}\n" for line in lines))


def csv_of(objects):
    text = io.StringIO()
    table = csv.DictWriter(text, ["w", "id", "v", "Ż,"])
    table.writeheader()
    table.writerows({name: cell_of(value) for name, value in each.items()} for each in objects)
    return write("t.csv", text.getvalue())


def digest_of(*arguments, **options):
    done = run("digest", *arguments, "--seed", "7", **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("seed", range(6))
def test_keys_and_values_are_those_that_python_reads(seed):
    rng = random.Random(seed)
    lines = lines_of(rng, random_objects(rng, 1300, share=0.8))
    end = ["\n", "\r\n", "\r", "\n \t\n\n"][seed % 4]
    write("t.jsonl", end.join(lines) + end * (seed % 2))
    objects = [parsed(line) for line in lines]
    values = {each["id"].text: cell_of(each.get("v")) for each in objects}
    assert table_of("t.jsonl", "--key", "id", "--value", "v") == values
    assert table_of("t.jsonl", "--key", "id") == dict(zip(values, lines, strict=True))


def test_a_damaged_line_is_refused_just_if_python_refuses_it():
    rng, refused = random.Random(1), 0
    for _ in range(500):
        line = list(lines_of(rng, random_objects(rng, 1))[0])
        at = rng.randrange(len(line))
        line[at : at + rng.randrange(3)] = rng.choice(["", *'{}[]",:\\ 0-.eux\f\0'])
        line = "".join(line)
        done = run("digest", "-", "--format", "jsonl", "--seed", "1", stdin=line.encode())
        try:
            parsed(line)
            assert done.returncode == 0, line
        except ValueError:
            assert (done.returncode, b"line 1: " in done.stderr) == (2, True), line
            refused += 1
    assert 100 < refused < 450


@pytest.mark.parametrize("seed", range(3))
def test_objects_equal_the_table_of_their_cells(seed):
    rng = random.Random(seed)
    objects = random_objects(rng, 1200)
    a, b = (jsonl(name, *lines_of(rng, objects)) for name in ["a.jsonl", "b.ndjson"])
    assert output("same", a, b, "--format", "jsonl").startswith(b"same: 1200 rows")
    assert output("same", a, csv_of(objects)).startswith(b"same: 1200 rows")
    assert digest_of(a, "--format", "jsonl") == digest_of("t.csv")


def test_sparse_and_late_members_do_not_make_order_count():
    rng = random.Random(1)
    objects = random_objects(rng, 1500, share=0.5)
    lines = lines_of(rng, objects)
    assert output("same", csv_of(objects), jsonl("a.jsonl", *lines)).startswith(b"same")
    lines.append('{"id": -1, "late": 1, "": 2, " ": 3}')
    whole = digest_of(jsonl("a.jsonl", *lines), "--format", "jsonl")
    assert run("same", "a.jsonl", "t.csv").returncode == 1
    lines[-1] = '{" ": 3, "": 2, "id": -1, "late": 1}'
    assert digest_of(jsonl("b.jsonl", *lines[::-1]), "--format", "jsonl") == whole
    parts = jsonl("1.jsonl", *lines[:1]), jsonl("2.jsonl", *lines[1:])
    assert digest_of(*parts, "--format", "jsonl") == whole
    assert output("same", "a.jsonl", "b.jsonl", "--format", "jsonl").startswith(b"same")
    assert b"different members" in run("digest", *parts, "--format", "jsonl", "--seed", "1").stderr


@pytest.mark.parametrize(
    ("first", "second"), [('"7"', "7"), ("null", '""'), ('"true"', "true"), ('"[1]"', "[ 1 ]")]
)
@pytest.mark.parametrize("rest", ["", ', "id": "x"'])
def test_types_count_in_same_and_a_digest_says_that_it_drops_them(first, second, rest):
    lines = [f'{{"v": {value}{rest}}}' for value in (first, second)]
    a, b = jsonl("a.jsonl", lines[0]), jsonl("b.jsonl", lines[1])
    done = run("same", a, b, "--format", "jsonl")
    assert done.returncode == 1
    assert done.stdout.decode().splitlines()[1:] == [
        f"< a.jsonl, line 1: {lines[0]}",
        f"> b.jsonl, line 1: {lines[1]}",
    ]
    for here, there in (a, b), (b, a):
        expected = digest_of(there, "--format", "jsonl").strip()
        done = run("digest", here, "--format", "jsonl", "--check", expected)
        assert (done.returncode, b"takes values as text" in done.stderr) == (0, True)


def test_a_null_is_no_missing_member_and_plain_strings_need_no_warning():
    a, b = jsonl("a.jsonl", '{"id": "x"}'), jsonl("b.jsonl", '{"id": "x", "v": null}')
    assert run("same", a, b, "--format", "jsonl").returncode == 1
    assert output("digest", a, "--format", "jsonl", "--seed", "7")


def test_beside_a_table_flags_are_for_the_table_and_each_side_lists_its_own_text():
    a = jsonl("a.jsonl", '{"n": 1, "Name": "x"}', '{"n": 2, "Name": "y"}')
    assert output("same", a, write("b.csv", "name:n\nx:1\ny:2\n"), "--delimiter", ":")
    assert digest_of(a, "b.csv", "--delimiter", ":") == digest_of(a, a, "--format", "jsonl")
    assert run("same", a, write("b.tsv", "name\tn\nx\t1\nz\t2\n")).stdout.splitlines()[1:] == [
        b'< a.jsonl, line 2: {"n": 2, "Name": "y"}',
        b"> b.tsv, line 3: z,2",
    ]
    done = run("same", a, write("b.csv", "title,n\nx,1\ny,2\n"))
    assert (done.returncode, b'a.jsonl has "Name" while' in done.stderr) == (1, True)
    assert "--no-header is not for JSON Lines" in refusal("same", a, "b.csv", "--no-header")


def test_a_cell_cannot_move_between_names_that_fold_alike():
    table = write("t.csv", "n,a,A\n1,x,\n")
    assert run("same", jsonl("a.jsonl", '{"A": "", "a": "x", "n": 1}'), table).returncode == 0
    assert run("same", jsonl("a.jsonl", '{"A": "x", "a": "", "n": 1}'), table).returncode == 1


def test_without_a_flag_whole_lines_are_taken_as_in_the_first_release():
    lines = ['{"id": 1, "v": "x"}', '{"id": 2, "v": "y"}']
    a, b = jsonl("a.jsonl", *lines), jsonl("b.jsonl", *(line.replace(" ", "") for line in lines))
    assert table_of(a, warning="--format jsonl and --key") == dict.fromkeys(lines, "")
    done = run("digest", a, "--seed", "7")
    assert done.stdout == output("digest", a, "--seed", "7", "--format", "lines")
    assert b"--format jsonl" in done.stderr
    assert output("same", a, a).startswith(b"same")
    done = run("same", a, b)
    assert (done.returncode, b"--format jsonl" in done.stderr) == (1, True)
    assert not run("same", a, b, "--format", "lines").stderr


def test_archives_encodings_and_pipes():
    text, flags = '{"id": "é", "v": 1}\r\n{"id": "b", "v": 2}\r\n', ["--key", "ID", "--value", "v"]
    packed = subprocess.check_output(["zstd"], input=text.encode())
    for arguments in [
        [write("t.JSONL.gz", gzip.compress(text.encode()))],
        [write("t.ndjson.zst", packed)],
        [write("marks.jsonl", "\ufeff" + text.replace("\n", "\n\ufeff"))],
        [write("wide.jsonl", text.encode("utf-16"))],
        [write("old.jsonl", text.encode("cp1252")), "--encoding", "cp1252"],
        [write("t.json", text), "--format", "jsonl"],
        ["-", "--format", "ndjson"],
    ]:
        assert table_of(*arguments, *flags, stdin=text.encode()) == {"é": "1", "b": "2"}
    assert "not UTF-8" in build_refusal("old.jsonl", *flags, "--encoding", "bytes")
    assert table_of(write("t.jsonl", "\n"), *flags, warning="no records") == {}
    assert table_of("t.json", "--format", "jsonl", "--key", "v", "--value", "v")["2"] == "2"


BAD_VALUES = ["01", "1.", ".5", "+1", "-", "1e", "0x1", "NaN", "Infinity", "tru", "nulll", "'a'"]
FAULTS = [
    *((f'{{"id": 1, "v": [{{"w": {word}}}]}}', "is no number") for word in BAD_VALUES),
    ('{"id": 1, "v": "a}', "a string is not closed"),
    ('{"id": 1, "v": "a\tb"}', "control character"),
    *((f'{{"id": 1, "v": ["\\{code}"]}}', "escape") for code in ["x", "u12", "ud800", "udc00"]),
    ('{"id": 1, "v": "\\ud800\\u0041"}', "escape"),
    ('{"id": 1, "v": [1,]}', 'out of place, in the member "v"'),
    ('{"id": 1 "v": 2}', 'out of place, after the member "id"'),
    ('{"id": 1,}', "out of place"),
    ('{"id": 1, "v": {"w": 1}', "not valid JSON"),
    ("{id: 1}", "out of place"),
    ('{"id": 1, "v":', "does not end on this line"),
    *((line, "is no JSON object") for line in ["7", '"a"', "null", "id,v"]),
    ('[{"id": 1}]', "jq -c '.[]'"),
    ('{"id": 1},', "jq -c '.[]'"),
    ('{"id": 1}{"id": 2}', "one value"),
    ('{"id": 1} 2', "one value"),
    ('{"id": 1, "v": {"}": "\\"}"}},', 'followed by ","'),
    ('{"id": 1, "v": {"}": "\\"}"},', "does not end on this line"),
    ('{"id": 1, "v": 1, "\\u0076": 2}', 'the member "v" is repeated'),
    ('{"id": 1, "v": [{"w": 1, "w": 1}]}', 'the member "w" is repeated'),
    ('{"v": 1}', 'the key "id" is no member'),
    ('{"id": null}', 'the key "id" is null'),
    ('{"id": "k0"}', "repeated from line 1"),
]


@pytest.mark.parametrize(("line", "cause"), FAULTS)
@pytest.mark.parametrize("before", [1, 1100])
def test_an_error_names_the_file_the_line_and_the_cause(line, cause, before):
    jsonl("t.jsonl", *(f'{{"id": "k{at}"}}' for at in range(before)), "", line, '{"id": "z"}')
    message = build_refusal("t.jsonl", "--key", "id")
    assert f"t.jsonl, line {before + 2}: " in message
    assert cause in message


@pytest.mark.parametrize("value", [{"id": 1}, [{"id": 1}, {"id": 2}]])
def test_a_pretty_printed_document_is_refused_with_the_command_that_converts_it(value):
    write("t.jsonl", json.dumps(value, indent=2))
    assert "jq -c '.[]'" in build_refusal("t.jsonl", "--key", "id")


def test_the_limits_are_exact():
    def nested(depth):
        return jsonl("t.jsonl", '{"id": 1, "v": ' + "[" * (depth - 1) + "]" * (depth - 1) + "}")

    def wide(count, prefix=""):
        return json.dumps({"id": prefix} | {f"{prefix}{at}": 0 for at in range(count - 1)})

    assert table_of(nested(256), "--key", "id")
    for depth in 257, 10**6:
        assert "limit of 256" in build_refusal(nested(depth), "--key", "id")
    assert table_of(jsonl("t.jsonl", wide(2**18)), "--key", "id")
    for lines in [
        [wide(2**18 + 1)],
        [f'{{"id": 1, "v": {wide(2**18 + 1)}}}'],
        [wide(3, "a"), wide(2**18)],
    ]:
        assert "limit of 262144" in build_refusal(jsonl("t.jsonl", *lines), "--key", "id")


def test_members_must_be_named():
    jsonl("t.jsonl", *(f'{{"id": {at}}}' for at in range(1100)), '{"id": "z", "late": 1}')
    assert table_of("t.jsonl", "--key", "id", "--value", "late")["z"] == "1"
    for flags in ["--format", "jsonl"], ["--value", "id"], ["--key", "1"]:
        assert 'the first lines have "id"' in build_refusal("t.jsonl", *flags)
    assert "no member of any object" in build_refusal("t.jsonl", "--key", "id", "--value", "v")


SWITCHES = [
    "--no-header",
    "--no-quotes",
    "--short-rows",
    "--backslash-quotes",
    "--trim",
    "--row-names",
]


@pytest.mark.parametrize("flags", ["--delimiter ;", "--skip 0", "--comment #", *SWITCHES])
def test_the_flags_of_a_dialect_are_refused(flags):
    name, flags = jsonl("t.jsonl", '{"id": 1}'), flags.split()
    expected = f"{flags[0]} is not for JSON Lines"
    assert expected in build_refusal(name, "--key", "id", *flags)
    assert expected in refusal("same", name, name, "--format", "jsonl", *flags)


def test_filter_does_not_misread_json_lines():
    done = run("filter", dictionary_of({b"1": b""}), jsonl("t.jsonl", '{"id": 1}'), "--key", "id")
    assert done.stdout == b'{"id": 1}\n' or (done.returncode == 2 and b"JSON Lines" in done.stderr)


def test_parquet_is_sent_to_the_package():
    for name in write("t.parquet", "PAR1"), write("t.bin", b"PAR1\x15\x04\x15\x10PAR1"):
        assert f'hashbound.digest("{name}"' in refusal("digest", name, "--seed", "1")
