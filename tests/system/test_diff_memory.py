"""A diff's memory follows the differences, and stays within --memory when all rows differ."""

import json

import pytest

from tool import TOOL, peak_mebibytes

ROWS = 2_000_000


@pytest.mark.parametrize(
    ("step", "command", "most"),
    [
        (2000, "{} a.csv b.csv --key id", 24),
        (1, "{} a.csv b.csv --key id --memory 48M", 48),
        (1, "{} a.csv b.csv --key id --memory 22M", 22),
        (1, "cat b.csv | {} a.csv - --key id --memory 48M", 48),
        (1, "{} a.csv b.csv --key group --memory 48M", 48),
    ],
)
def test_the_peak(step, command, most, tmp_path):
    for name, raised in ("a.csv", 0), ("b.csv", 1):
        with open(name, "w") as file:
            file.write("id,group,v\n")
            file.writelines(f"{n},{n % 2},{raised * (n % step == 0):040}\n" for n in range(ROWS))
    line = command.format(f"'{TOOL}' diff") + " --summary --json"
    summary, peak = peak_mebibytes(line)
    for file in tmp_path.iterdir():
        file.unlink()
    counts = json.loads(summary)
    assert counts["changed"] + counts["added"] == ROWS // step
    assert peak <= most
