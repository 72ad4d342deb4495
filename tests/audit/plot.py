"""Usage: plot.py TSV SVG. Draws what the audit saw as dots, and the promise or ideal as dashes."""

import csv
import sys
from collections import defaultdict
from pathlib import Path

from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

panels = defaultdict(lambda: defaultdict(list))
for title, axis, series, *numbers in csv.reader(
    Path(sys.argv[1]).read_text().splitlines(), delimiter="\t"
):
    panels[title, axis][series].append([float(number) for number in numbers])

figure = Figure((9, 3 * ((len(panels) + 1) // 2)), layout="constrained")
for place, ((title, axis), all_series) in enumerate(panels.items(), 1):
    axes = figure.add_subplot((len(panels) + 1) // 2, 2, place)
    for name, rows in all_series.items():
        x, seen, promised = zip(*rows, strict=True)
        label = name if any(seen) else f"{name}: none seen"
        (dots,) = axes.plot(x, [value or float("nan") for value in seen], "o", label=label)
        axes.plot(x, [value or float("nan") for value in promised], "--", color=dots.get_color())
    axes.set(
        title=title,
        xlabel=axis,
        xscale="log",
        yscale="linear" if "chain" in title or "Distortion" in title else "log",
    )
    axes.set_xticks(x, [f"{value:g}" for value in x])
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.legend(fontsize="small")
with rc_context({"svg.fonttype": "none", "svg.hashsalt": "audit"}):
    figure.savefig(
        sys.argv[2],
        metadata={"Date": None, "Creator": None} if sys.argv[2].endswith("svg") else None,
    )
