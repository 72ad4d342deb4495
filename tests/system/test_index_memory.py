"""A neighbour index is built and searched in far less memory than its vectors take."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np

from tool import TOOL, output, peak_mebibytes
from vectors import embeddings, near

# It counts what the system has read from the disk for a process that opens the file, and searches.
READS = """if True:
    import os, resource, numpy, hashbound
    queries = numpy.load("q.npy")
    file = os.open("p.hbn", os.O_RDONLY)
    os.posix_fadvise(file, 0, 0, os.POSIX_FADV_DONTNEED)
    read = lambda: resource.getrusage(resource.RUSAGE_SELF).ru_inblock * 512
    before = read()
    index = hashbound.NeighbourIndex.open("p.hbn", threads=1)
    opened = read()
    for query in queries:
        index.nearest(query, 10)
    print(opened - before, read() - before)
"""


def test_neither_a_build_nor_a_search_holds_the_vectors():
    points = embeddings(160_000, 384)
    np.save("p.npy", points)
    np.save("q.npy", points[:10])
    _, peak = peak_mebibytes(f"cat p.npy | '{TOOL}' index - -o p.hbn --threads 2")
    Path("p.npy").unlink()
    assert peak << 20 < points.nbytes / 3
    assert json.loads(output("info", "p.hbn", "--json"))["code_bytes"] < points.nbytes / 15
    assert near("p.hbn", "q.npy", "-k", "1") == [(row, row, 0) for row in range(10)]
    opening, searching = map(int, subprocess.check_output([sys.executable, "-c", READS]).split())
    Path("p.hbn").unlink()
    assert opening < 1 << 20
    assert searching < points.nbytes / 4
