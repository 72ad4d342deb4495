"""Options for reading users' files, as the tool reads them."""

import io
import os
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Literal, TypedDict

from hashbound import _native
from hashbound._arguments import choice, path_bytes, whole


class ReadOptions(TypedDict, total=False):
    """The keywords that stand for the tool's flags. What is left out is found from the file."""

    format: Literal["lines", "csv", "tsv", "cdb"]
    encoding: str
    delimiter: str
    skip: int
    header: bool
    quotes: bool


_TABLE = re.compile(r"\.(csv|tsv|txt|gz|zst)$", re.IGNORECASE)
# Quoted text is the user's, and stays as it is.
_FLAG = re.compile(
    r'"(?:\\.|[^"\\])*"|(?<![^ (])'
    r"--(no-header|no-quotes|format|encoding|delimiter|skip|key|value|duplicates)\b"
    r"(?: (csv|tsv|cdb|lines|first|last|bytes|tab|cp\d+|utf-?\w+|\d+|'.')(?!\w))?",
    re.IGNORECASE,
)


def _keyword(match: re.Match[str]) -> str:
    flag, value = match.groups()
    if flag is None:
        return match[0]
    if flag.startswith("no-"):
        return f"{flag[3:]}=False" + (f" {value}" if value else "")
    if value is None:
        return f"{flag}="
    return f"{flag}=" + (value if value.isdigit() else repr(value.strip("'").replace("tab", "\t")))


def files_in(given: object) -> list[bytes]:
    """A path, or a list of Path objects. The strings in a list are rows."""
    if isinstance(given, str | bytes | os.PathLike):
        return [path_bytes(given)]
    if isinstance(given, io.IOBase):
        raise TypeError("the lines of an open file would keep their ends: pass its path")
    if not isinstance(given, list | tuple) or not given:
        return []
    if isinstance(given[0], os.PathLike):
        return [path_bytes(each) for each in given]
    if all(isinstance(x, str) and _TABLE.search(x) and os.path.isfile(x) for x in given):
        raise TypeError(
            "these strings name files: pass a list of pathlib.Path to read them, or an iterator to "
            "take the names as rows"
        )
    return []


def refuse_options(options: ReadOptions, allowed: tuple[str, ...] = ()) -> None:
    for name in options.keys() - allowed:
        if name in ReadOptions.__annotations__:
            raise TypeError(f"{name}= is for reading files")
        raise TypeError(f"got an unexpected keyword argument {name!r}")


@contextmanager
def reading(
    options: ReadOptions, key: object = None, value: object = None, depth: int = 0
) -> Iterator[_native.Reading]:
    """Turns the reader's notes into warnings, and the flags in its messages into keywords."""
    refuse_options(options, tuple(ReadOptions.__annotations__))
    form, skip = options.get("format"), options.get("skip")
    how = _native.Reading(
        0 if form is None else 1 + choice(form, "format", ["lines", "csv", "tsv", "cdb"]),
        options.get("encoding") or "",
        options.get("delimiter") or "",
        None if skip is None else whole(skip, "skip"),
        bool(options.get("header", True)),
        bool(options.get("quotes", True)),
        *(_column(name) for name in (key, value)),
    )
    try:
        yield how
    except ValueError as error:
        if len(error.args) == 1:
            error.args = (_FLAG.sub(_keyword, str(error)),)
        raise
    for note in how.notes():
        warnings.warn(_FLAG.sub(_keyword, note), stacklevel=4 + depth)


def _column(name: Any) -> str | int | None:
    return name if isinstance(name, str | None) else whole(name, "a column that is no name")
