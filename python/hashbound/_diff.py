"""Which rows and cells differ between two tables, by key."""

import numbers
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from typing import Any, Unpack

import numpy as np

from hashbound import _native
from hashbound._arguments import FilePath, byte_count, seed_words, whole
from hashbound._build_table import Names, names_in
from hashbound._reading import ReadOptions, reading, refuse_options
from hashbound._text_rows import TextRows, files_or_rows, spooled
from hashbound._typed_results import object_maker

_Maker = Callable[[bytes, str], Any]


def _text(cell: bytes) -> str | bytes:
    try:
        return cell.decode()
    except UnicodeDecodeError:
        return cell


def _parser(kind: str) -> Callable[[bytes], Any]:
    if kind.startswith(("int", "uint")):
        return int
    if kind.startswith("float"):
        return float
    if kind.startswith("decimal"):
        return lambda cell: Decimal(cell.decode())
    if "binary" in kind:
        return bytes
    make = object_maker(kind) or (lambda value: value)
    if kind == "uuid":
        return make
    return lambda cell: make(_native.Column.from_strings([cell], True).cast(kind, "").objects()[0])


def _maker(kind: str | None) -> _Maker:
    """Turns a cell's text back into its value. `kind` is None for a column of a file."""
    if kind is None:
        return lambda cell, _: _text(cell)
    parse = _text if kind in ("string", "null") else _parser(kind)

    def make(cell: bytes, state: str) -> Any:
        try:
            return None if state == "null" else parse(cell)
        except (ValueError, ArithmeticError):  # A file's key, or a later part of a wider type.
            return _text(cell)

    return make


class Diff:
    """What `diff` found. It is true if anything differs, and its length counts the changed, added
    and removed rows.

    Iterating gives a dict for each of those rows, in the order of their keys, and can be repeated:

        {"change": "changed", "key": {"id": 7}, "cells": {"price": [5.0, 6.0]}}
        {"change": "added", "key": {"id": 8}, "row": {"id": 8, "price": 2.5}}

    The cells of a file are strings, and those of a typed table keep their types.
    """

    #: The numbers of rows.
    added: int
    removed: int
    changed: int
    #: For each column that was compared, the number of its cells that changed.
    changed_cells: dict[str, int]
    added_columns: list[str]
    removed_columns: list[str]
    #: The number of keys whose rows were not paired, because a side has several.
    repeated_keys: int
    #: The most probability that a change is missing. Each one that is listed is certain.
    error_bound: float

    def __init__(self) -> None:
        raise TypeError("a Diff is what hashbound.diff returns")

    def _take(self, found: _native.Diff, kinds: list[list[str] | None]) -> None:
        self._found = found
        self.added, self.removed, self.changed, self.repeated_keys = found.counts()
        self.error_bound = found.error_bound()
        columns = found.columns()
        self._names = names = [name.decode(errors="backslashreplace") for name, _, _ in columns]
        self.changed_cells = {names[at]: columns[at][2] for at in found.compared()}
        places = [own for _, own, _ in columns]
        self.added_columns, self.removed_columns = (
            [name for name, own in zip(names, places, strict=True) if own[side] is None]
            for side in (0, 1)
        )
        old, new = (
            [None if not own or (at := both[side]) is None else own[at] for both in places]
            for side, own in enumerate(kinds)
        )
        self._makers = [list(map(_maker, own)) for own in (old, new)]
        # Beside a typed table, a file's key is read as that table's type.
        self._key_makers = [
            [_maker(a or b) for a, b in zip(own, other, strict=True)]
            for own, other in ((old, new), (new, old))
        ]
        self._shows_types = found.compares_kinds() and kinds == [None, None]

    def __len__(self) -> int:
        return self.added + self.removed + self.changed

    def __bool__(self) -> bool:
        return bool(len(self) or self.added_columns or self.removed_columns)

    def __repr__(self) -> str:
        shown = ["added", "removed", "changed", "added_columns", "removed_columns"]
        return f"Diff({', '.join(f'{name}={getattr(self, name)!r}' for name in shown)})"

    def __iter__(self) -> Iterator[dict[str, Any]]:
        changes = self._found.changes()
        while batch := changes.next():
            for key, old, new in batch:
                yield self._change(key, old, new)

    def _values(self, cells: list[tuple[int, bytes, str]], makers: list[_Maker]) -> dict[str, Any]:
        return {self._names[at]: makers[at](cell, state) for at, cell, state in cells}

    def _change(self, key: Any, old: Any, new: Any) -> dict[str, Any]:
        side = 1 if old is None else 0
        key = self._values(key, self._key_makers[side])
        if old is None or new is None:
            held = [cell for cell in (old, new)[side] if cell[2] != "missing"]
            row = self._values(held, self._makers[side])
            return {"change": ("removed", "added")[side], "key": key, "row": row}
        before, after = map(self._values, (old, new), self._makers)
        cells = {name: [value, after[name]] for name, value in before.items()}
        change = {"change": "changed", "key": key, "cells": cells}
        types = {
            self._names[a[0]]: [a[2], b[2]] for a, b in zip(old, new, strict=True) if a[2] != b[2]
        }
        return change | {"types": types} if types and self._shows_types else change


def _tolerance_text(tolerance: Any) -> str | None:
    """A float counts as it is written, so 0.1 is a tenth."""
    is_number = isinstance(tolerance, numbers.Real | Decimal | str)
    if tolerance is not None and (not is_number or isinstance(tolerance, bool | np.bool_)):
        raise TypeError(f"tolerance must be a number, not {tolerance!r}")
    return None if tolerance is None else str(tolerance)


def _wishes(given: Names | None, sides: list[list[bytes] | TextRows]) -> list[str | int]:
    """A number is a place, unless a frame has it as a name."""
    known = {name for side in sides if isinstance(side, TextRows) for name in side.names}
    return [
        str(name)
        if isinstance(name, str) or str(name) in known
        else whole(name, "a column's place")
        for name in ([] if given is None else names_in(given))
    ]


def diff(
    old: FilePath | Iterable[Any],
    new: FilePath | Iterable[Any],
    *,
    key: Names | None = None,
    ignore: Names | None = None,
    tolerance: float | Decimal | str | None = None,
    memory: int | str | None = None,
    seed: int | None = None,
    **options: Unpack[ReadOptions],
) -> Diff:
    """The rows that were added, removed or changed, in any order of rows and columns.

    A side is what `same` takes, or a dict of columns: a file, a Parquet file or folder, a pandas or
    Polars frame, or an Arrow table or stream. `key` names the columns that identify a row, and only
    lists need none. `ignore` names columns to leave out. With a `tolerance`, cells that are numbers
    are equal if their values differ by at most that, in exact arithmetic.

    The rows of a repeated key are never paired. Equal ones cancel, the rest count as removed and
    added, and a warning names the key. The list is complete except with probability at most
    n / 2**119 for n rows. Past `memory`, temporary files are used. The other keywords say how to
    read files.
    """
    limit, words, within = byte_count(memory), seed_words(seed), _tolerance_text(tolerance)
    left_out = [] if ignore is None else names_in(ignore)
    sides = [files_or_rows(given, options, left_out) for given in (old, new)]
    if all(isinstance(side, TextRows) for side in sides):
        refuse_options(options, ("header",))
    wishes = _wishes(key, sides), _wishes(ignore, sides)
    held = [
        spooled(side, name, limit) if isinstance(side, TextRows) else (side, None)
        for side, name in zip(sides, ("the old table", "the new table"), strict=True)
    ]
    with reading(options) as how:
        found = _native.Diff([side for side, _ in held], how, *wishes, within, limit, words)
    result = Diff.__new__(Diff)
    result._take(found, [kinds for _, kinds in held])
    return result
