"""One hit in the package's dictionary beside dict, from few of the Polish words to all of them."""

import gc
import random
from collections.abc import Mapping, Sequence
from functools import partial

import hashbound
from common import SCRATCH, as_if_read, polish_words, print_heading, print_row, race, spread
from mapping import subscript_each

QUERIES = 500_000
SIZES = (1000, 30_000, 100_000, 300_000, 1_000_000)


def parse_each(table: Mapping[str, str], keys: Sequence[str]) -> None:
    for key in keys:
        int(table[key])


def compare(words: list[str]) -> None:
    """A dict can hold the integers themselves, where our user must parse their digits."""
    keys = as_if_read(words)
    texts = {key: f"{1000 + at % 9000}" for at, key in enumerate(keys)}
    numbers = {key: int(text) for key, text in texts.items()}
    path = SCRATCH / f"{len(keys)}.hbd"
    hashbound.build(path, texts)
    ours = hashbound.open(path)
    own_keys = random.Random(1).choices(keys, k=QUERIES)
    # A dict need not compare the characters of a key that is the very object it holds.
    for kind, queries in [("equal strings", as_if_read(own_keys)), ("the dict's keys", own_keys)]:
        for key in queries:
            assert (ours[key], int(ours[key])) == (texts[key], numbers[key])
        times = race(
            {
                "text": partial(subscript_each, ours, queries),
                "text in dict": partial(subscript_each, texts, queries),
                "int": partial(parse_each, ours, queries),
                "int in dict": partial(subscript_each, numbers, queries),
            }
        )
        cells: list[object] = []
        for value in ("text", "int"):
            own, peer = times[value], times[f"{value} in dict"]
            cells += [own * 1e9 / QUERIES, peer * 1e9 / QUERIES, spread(own / peer)]
        print_row(len(keys), kind, *cells)


def main() -> None:
    gc.disable()
    words = polish_words()
    ratio = "Our time over dict's"
    print_heading(
        "One hit with the loop, in ns, by the number of keys",
        ["Keys", "Queries", "d[key]", "dict of str", ratio, "int(d[key])", "dict of int", ratio],
    )
    for size in SIZES:
        compare(random.Random(size).sample(words, size))
    compare(words)


if __name__ == "__main__":
    main()
