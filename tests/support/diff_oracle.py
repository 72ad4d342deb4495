"""What a diff must list, by brute force, and random tables to ask it about."""

import json
import re
from collections import Counter, defaultdict
from fractions import Fraction

NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
CELLS = ["", "", "a", "A", " a", "1", "1.0", "1.25", "01", "1e0", "-1", 'x,"y"', "é\n", "\t", "0"]


def value_of(cell, tolerance):
    return Fraction(cell) if tolerance is not None and NUMBER.fullmatch(cell) else cell


def are_alike(old, new, tolerance):
    a, b = value_of(old, tolerance), value_of(new, tolerance)
    return a == b or (str not in (type(a), type(b)) and abs(a - b) <= Fraction(tolerance))


def summary_of(change, compared, tolerance):
    """Of equal rows with one key any may be left over, so this keeps only what is compared."""
    if "row" in change:
        values = [str(value_of(change["row"][name], tolerance)) for name in compared]
        change = change | {"row": values}
    return json.dumps(change, sort_keys=True)


def brute_force_diff(old, new, keys, compared, tolerance=None):
    """The rows are dicts. Returns the sorted summaries of the changes, and the repeated keys."""
    by_key = defaultdict(lambda: ([], []))
    for side, rows in enumerate((old, new)):
        for row in rows:
            by_key[tuple(row[name] for name in keys)][side].append(row)
    changes, repeated = [], set()
    for cells, sides in by_key.items():
        key = dict(zip(keys, cells, strict=True))
        if len(sides[0]) == len(sides[1]) == 1:
            (a,), (b,) = sides
            differing = [name for name in compared if not are_alike(a[name], b[name], tolerance)]
            if differing:
                pairs = {name: [a[name], b[name]] for name in differing}
                changes.append(
                    json.dumps({"change": "changed", "key": key, "cells": pairs}, sort_keys=True)
                )
            continue
        for side, name in enumerate(("removed", "added")):
            own, other = (
                Counter(
                    summary_of({"change": name, "key": key, "row": row}, compared, tolerance)
                    for row in rows
                )
                for rows in (sides[side], sides[1 - side])
            )
            changes += (own - other).elements()
            if own - other and max(map(len, sides)) > 1:
                repeated.add(cells)
    return sorted(changes), repeated


def random_tables(draw, columns):
    """Two lists of dicts, of which the second is an edited and shuffled copy of the first."""
    key_range = draw.choice([2, 20, 1000])

    def any_row():
        return {name: draw.choice(CELLS) for name in columns} | {
            "id": str(draw.randrange(key_range))
        }

    old = [any_row() for _ in range(draw.choice([0, 1, 5, 40]))]
    new = [dict(row) for row in old if draw.random() < 0.9] + [
        any_row() for _ in range(draw.randrange(3))
    ]
    for row in new:
        if draw.random() < 0.3:
            row[draw.choice(columns[1:])] = draw.choice(CELLS)
    draw.shuffle(new)
    return old, new
