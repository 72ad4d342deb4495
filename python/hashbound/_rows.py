"""Comparing the rows of lists and tables, in files or in memory."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple, Unpack

from hashbound import _native
from hashbound._arguments import FilePath, path_bytes, seed_words, whole
from hashbound._columns import Table, is_table, strings_of, without_nulls
from hashbound._reading import ReadOptions, is_path, reading, refuse_options
from hashbound._results import Verdict


class Difference(NamedTuple):
    """A row that one file, `side` 0 or 1, has `surplus` times more. It first stands on `line`."""

    side: int
    line: int
    surplus: int
    text: str


@dataclass(frozen=True)
class Comparison(Verdict):
    """The verdict of `same`. If two files have `other_columns`, their rows are not read."""

    differences: tuple[Difference, ...] = ()
    other_columns: bool = False


def add_rows(rows: _native.Multiset, given: Any, header: bool) -> None:
    """Adds a column as the lines of a list, and a table as the tool reads one."""
    if hasattr(given, "npartitions"):
        raise TypeError("for a Dask collection, use hashbound.dask.digest")
    if not is_table(given):
        if hasattr(type(given), "columns") or isinstance(given, dict):
            raise TypeError(f"convert the {type(given).__name__} to an Arrow table or a DataFrame")
        rows.add_strings(without_nulls(strings_of(given, "the list"), "the list"))
        return
    table = Table(given)
    names = [str(name) for name in table.names] if header and table.has_header else []
    rows.add_table(names, [table.column(at) for at in range(len(table.names))])


def _files_among(inputs: Iterable[Any], options: ReadOptions) -> list[bytes]:
    files = [path_bytes(each) for each in inputs if is_path(each)]
    if not files:
        refuse_options(options, ("header",))
    return files


def digest(*inputs: FilePath | Iterable[Any], seed: int, **options: Unpack[ReadOptions]) -> str:
    """One order-free digest of all rows: the text that the tool's `digest` prints for them.

    An input is a path, a list or array whose items are the lines, or a table in memory. Choose the
    seed at random, once the data is fixed, and use it on all sides. The other keywords say how to
    read files; `header=False` also leaves out the names of a table in memory.
    """
    if seed is None:
        raise TypeError("a digest needs a seed: digests compare only if all sides use the same")
    if not inputs:
        raise TypeError("digest needs an input")
    for each in inputs:
        if isinstance(each, list) and each and all(is_path(x) and os.path.isfile(x) for x in each):
            raise TypeError(
                "this is a list of files: pass *files, or a tuple to digest their names"
            )
    rows = _native.Multiset(seed_words(seed))
    if files := _files_among(inputs, options):
        with reading(options) as how:
            rows = _native.digest_files(files, how, rows.seed())
    for each in inputs:
        if not is_path(each):
            add_rows(rows, each, options.get("header", True))
    return rows.digest()


def same(
    a: FilePath | Iterable[Any],
    b: FilePath | Iterable[Any],
    *,
    show: int = 20,
    seed: int | None = None,
    **options: Unpack[ReadOptions],
) -> Comparison:
    """Whether two lists or tables have the same rows, in any order. Repeats count.

    False is certain. True is wrong with probability at most n / 2**119 for n rows. The sides are
    what `digest` takes. Two files are read in a few MiB, and up to `show` of the rows in which they
    differ are listed.
    """
    words, files = seed_words(seed), _files_among((a, b), options)
    if len(files) == 2:
        with reading(options) as how:
            verdict, other_columns, listed = _native.compare_files(
                files, how, words, whole(show, "show")
            )
        rows = (
            Difference(*place, text.decode(errors="backslashreplace")) for place, text in listed
        )
        return Comparison(*verdict, tuple(rows), other_columns)
    sides = [_native.Multiset(words), _native.Multiset(words)]
    for at, side in enumerate((a, b)):
        if is_path(side):
            with reading(options) as how:
                sides[at] = _native.digest_files(files, how, words)
        else:
            add_rows(sides[at], side, options.get("header", True))
    return Comparison(*sides[0].same(sides[1]))
