"""Where the tool meets Parquet, it prints the line of Python that does the job."""

import ast
import os

import pytest

from tool import build_refusal, output, refusal, write

READ = 'pyarrow.parquet.read_table("p.parquet")'


@pytest.mark.parametrize(
    ("command", "line"),
    [
        (
            "build p.parquet --table --key id -o o.hbt",
            'build_table("o.hbt", "p.parquet", key="id")',
        ),
        (
            "build parts --table --key a --key b --columns c --type c=int8 --positions -o o.hbt",
            'build_table("o.hbt", "parts", key=["a", "b"], columns=["c"], types={"c": "int8"}, '
            "positions=True)",
        ),
        (
            "build p.parquet --key a --duplicates last -o o.hbd",
            f'build("o.hbd", {READ}, key="a", duplicates="last")',
        ),
        ("join t.hbt p.parquet --on item", f'open_table("t.hbt").join({READ}, on="item")'),
        (
            "join t.hbt p.parquet --how inner --columns name",
            f'open_table("t.hbt").join({READ}, on="id", how="inner", columns=["name"])',
        ),
        (
            "filter t.hbt p.parquet --key a --invert",
            f'open_table("t.hbt").join({READ}, on="a", how="anti")',
        ),
        ("same p.parquet t.csv", 'same("p.parquet", "t.csv")'),
        ("digest p.parquet --seed 7", 'digest("p.parquet", seed=7)'),
        (
            "diff t.csv parts --key id --ignore 2 --tolerance 0.5",
            'diff("t.csv", "parts", key="id", ignore=1, tolerance="5e-1")',
        ),
        ("get p.parquet 7", 'build_table("p.hbt", "p.parquet")'),
        (
            "build p.parquet --table --key 2 -o o.hbt",
            'build_table("o.hbt", "p.parquet", '
            'key=pyarrow.parquet.ParquetDataset("p.parquet").schema.names[1])',
        ),
    ],
)
def test_parquet_is_answered_with_the_line_of_python_for_the_job(command, line):
    output("build", write("t.csv", "id,name\n7,Kettle\n"), "--table", "-o", "t.hbt")
    os.makedirs("parts/year=2024")
    for name in "p.parquet", "parts/year=2024/0.parquet":
        write(name, b"PAR1\x15\x04" + bytes(100))
    assert refusal(*command.split()).endswith(f"\n  hashbound.{line}\n")


def test_parquet_in_a_pipe_must_be_saved_first():
    message = build_refusal("-", "--table", "--key", "id", stdin=b"PAR1\x15\x04" + bytes(100))
    assert "Save it as input.parquet" in message
    assert message.endswith('"input.parquet", key="id")\n')


def test_names_are_quoted_for_python():
    name = os.fsdecode(b'a "\\\n\x1b\xc2\x9b\xff\xc5\xbc.parquet')
    line = build_refusal(write(name, b"PAR1"), "--table", "--key", "it's").splitlines()[-1].strip()
    call = ast.parse(line, mode="eval").body
    assert (call.args[1].value, call.keywords[0].value.value) == (name, "it's")
    assert line.isprintable()
