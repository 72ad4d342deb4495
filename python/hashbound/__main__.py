"""`python -m hashbound` runs the tool that was installed with the package, on PATH or not."""

import importlib.metadata
import os
import signal
import sys
from collections.abc import Iterator
from pathlib import Path


def _places_of_the_tool() -> Iterator[Path]:
    site = Path(__file__).parent.parent
    # With `pip install --target`, the record of installed files names a place outside the target.
    yield site / "bin" / "hashbound"
    for distribution in importlib.metadata.distributions(name="hashbound"):
        for file in distribution.files or []:
            if file.parts[-2:] == ("bin", "hashbound"):
                yield Path(str(file.locate()))


def _main() -> None:
    tool = next((path for path in _places_of_the_tool() if path.is_file()), None)
    if tool is None:
        print("hashbound: the tool is missing: install the package again", file=sys.stderr)
        sys.exit(2)
    signal.signal(
        signal.SIGPIPE, signal.SIG_DFL
    )  # Python ignores it, and the tool would inherit that.
    os.execv(tool, ["hashbound", *sys.argv[1:]])


if __name__ == "__main__":
    _main()
