"""A line on standard error that shows how far a build is."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

import numpy as np

from hashbound import _native

# Unless the line was asked for, a build that ends before this shows nothing.
_LONG_SECONDS = 2.0
_PERIOD_SECONDS = 0.1
# A program may have closed the stream, or replaced it with anything.
_STREAM_FAULTS = AttributeError, OSError, ValueError


def _is_watched(stream: TextIO) -> bool:
    """Whether it is a terminal or a notebook's cell."""
    with suppress(*_STREAM_FAULTS):
        return type(stream).__module__.startswith("ipykernel.") or stream.isatty()
    return False


def _columns_of(stream: TextIO) -> int:
    with suppress(*_STREAM_FAULTS):
        return os.get_terminal_size(stream.fileno()).columns
    return 0


def _draw(state: _native.Progress, stream: TextIO, delay: float, done: threading.Event) -> None:
    """Spaces erase the line before, since a notebook knows no code for that."""
    shown = ""
    with suppress(*_STREAM_FAULTS):
        while not done.wait(delay):
            delay = _PERIOD_SECONDS
            if (line := state.line(_columns_of(stream))) != shown:
                stream.write("\r" + line.ljust(len(shown)))
                stream.flush()
                shown = line
        if shown:
            stream.write("\r" + " " * len(shown) + "\r")
            stream.flush()


@contextmanager
def showing(progress: bool | None) -> Iterator[None]:
    """Shows what the calling thread builds meanwhile, as the keyword `progress` says."""
    if not isinstance(progress, bool | np.bool_ | None):
        raise TypeError(f"progress must be True, False or None, not {progress!r}")
    state, done = _native.Progress(), threading.Event()
    drawer = None
    if _is_watched(sys.stderr) if progress is None else progress:
        arguments = state, sys.stderr, 0 if progress else _LONG_SECONDS, done
        drawer = threading.Thread(target=_draw, args=arguments, name="hashbound", daemon=True)
        try:
            drawer.start()
        except RuntimeError:  # No more threads can start.
            drawer = None
    if drawer is None:
        yield
        return
    try:
        with state:
            yield
    finally:
        done.set()
        drawer.join()
