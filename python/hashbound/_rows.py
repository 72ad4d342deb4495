"""Comparing the rows of lists and tables, in files or in memory."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Unpack

from hashbound import _native
from hashbound._arguments import FilePath, seed_words, whole
from hashbound._columns import is_table, strings_of, without_nulls
from hashbound._reading import ReadOptions, files_in, reading, refuse_options
from hashbound._results import Verdict
from hashbound._tables import Table, refuse_labels


@dataclass(frozen=True)
class Difference:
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
    if isinstance(given, Mapping):
        raise TypeError(
            f"convert the {type(given).__name__} to rows: pass its keys(), or a DataFrame of its "
            "items()"
        )
    if not is_table(given):
        refuse_labels(given)
        rows.add_strings(without_nulls(strings_of(given, "the list"), "the list"))
        return
    table = Table(given)
    table.refuse_labels()
    names = [str(name) for name in table.names] if header and table.has_header else []
    expected = rows.size() + len(table)
    rows.add_table(names, [table.column(at) for at in range(len(table.names))])
    if empty := expected - rows.size():
        warnings.warn(f"rows of empty cells do not count, and a table has {empty}", stacklevel=4)


def _with_files(inputs: Iterable[Any], options: ReadOptions) -> list[tuple[Any, list[bytes]]]:
    """Each input, with the files that it names."""
    sources = [(each, files_in(each)) for each in inputs]
    if not any(files for _, files in sources):
        refuse_options(options, ("header",))
    return sources


def _multiset_of(
    sources: Iterable[tuple[Any, list[bytes]]], seed: list[int], options: ReadOptions
) -> _native.Multiset:
    rows, files = _native.Multiset(seed), []
    for each, named in sources:
        if named:
            files += named
        else:
            add_rows(rows, each, options.get("header", True))
    if files:
        with reading(options, depth=1) as how:
            rows.merge(_native.digest_files(files, how, seed))
    return rows


def digest(*inputs: FilePath | Iterable[Any], seed: int, **options: Unpack[ReadOptions]) -> str:
    """One order-free digest of all rows: the text that the tool's `digest` prints for them.

    An input is a path or a list of `pathlib.Path`s, a list or an array of lines, or a table in
    memory. Choose the seed at random, once the data is fixed, and use it on all sides. The other
    keywords say how to read files; `header=False` also leaves out the names of a table in memory.
    """
    if seed is None:
        raise TypeError("a digest needs a seed: digests compare only if all sides use the same")
    if not inputs:
        raise TypeError("digest needs an input")
    return _multiset_of(_with_files(inputs, options), seed_words(seed), options).digest()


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
    words, sides = seed_words(seed), _with_files([a, b], options)
    files = [named for _, named in sides]
    if list(map(len, files)) != [1, 1]:
        first = _multiset_of(sides[:1], words, options)
        return Comparison(*first.same(_multiset_of(sides[1:], words, options)))
    with reading(options) as how:
        verdict, other_columns, listed = _native.compare_files(
            files[0] + files[1], how, words, whole(show, "show")
        )
    rows = (Difference(*place, text.decode(errors="backslashreplace")) for place, text in listed)
    return Comparison(*verdict, tuple(rows), other_columns)
