"""A diff's memory follows the differences, and stays within --memory when all rows differ."""

import json
import subprocess
import sys

import pytest

from tool import TOOL

ROWS = 2_000_000
# A child of this small process does not start with the memory of the tests.
PEAK = """if True:
    import resource, subprocess, sys
    subprocess.run(sys.argv[1], shell=True)
    print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss >> 10)
"""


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
    summary, peak = subprocess.check_output([sys.executable, "-c", PEAK, line]).splitlines()
    for file in tmp_path.iterdir():
        file.unlink()
    counts = json.loads(summary)
    assert counts["changed"] + counts["added"] == ROWS // step
    assert int(peak) <= most
