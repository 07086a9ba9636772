"""Bytes against colors for one graph, at several spares: a table, and a picture if one is named.

python -m tools.dial GRAPH [PICTURE]
"""

import sys

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, NullFormatter

import psacert
from tools import peers
from tools.measuring import table
from tools.sizes import measure, whole_graph

_KINDS = {
    "--best": {"best": True},
    "--zones": {"zones": True},
    **{f"--spare {spare}": {"spare": spare} for spare in (0, 1, 3)},
}
_COLORS = {"--spare 0": "#0072B2", "--spare 1": "#D55E00", "--spare 3": "#009E73"}


def curve(graph: psacert.Graph, palettes: list[int], choices: dict) -> dict[int, float]:
    """From the least palette to the default one."""
    least, most = (psacert.plan(graph, palette=each, **choices).palette for each in ("min", None))
    tried = sorted({least, most, *(each for each in palettes if least < each < most)})
    return {each: measure(graph, palette=each, **choices)[0] for each in tried}


def draw(graph: psacert.Graph, curves: dict[str, dict[int, float]], path: str) -> None:
    figure = Figure(figsize=(8, 4.8), layout="constrained")
    axes = figure.subplots()
    for name, color in _COLORS.items():
        axes.plot(*zip(*curves[name].items(), strict=True), "o-", color=color, label=name, ms=4)
    colors, stored = peers.stored(graph)
    axes.plot(colors, stored, "k*", ms=12, label="a stored greedy coloring")
    axes.axhline(whole_graph(graph), color="#777777", linestyle="--", label="the whole graph")
    axes.set(xscale="log", yscale="log", xlabel="palette Q (colors)", ylabel="file size")
    axes.set_xticks(ticks := 2 ** np.arange(5, 11), map(str, ticks))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.yaxis.set_major_formatter(EngFormatter("B"))
    axes.set_title(f"Bytes against colors: n = {graph.n:,}, m = {graph.m:,}")
    axes.grid(alpha=0.25)
    figure.legend(loc="outside lower center", ncols=5, frameon=False, fontsize="small")
    figure.savefig(path, dpi=110)


def main() -> None:
    graph, shown = psacert.read_graph(sys.argv[1]), [64, 128, 256]
    palettes = [32, 48, 96, 192, 384, 512, 768, *shown]
    curves = {name: curve(graph, palettes, choices) for name, choices in _KINDS.items()}
    rows = [
        (
            f"`{name}`",
            f"{sizes[min(sizes)]:,.0f} ({min(sizes)})",
            *(f"{sizes[each]:,.0f}" if each in sizes else "" for each in shown),
            f"{sizes[max(sizes)]:,.0f} ({max(sizes):,})",
        )
        for name, sizes in curves.items()
    ]
    print(table(("Bytes (Q)", "`min`", *map(str, shown), "default"), rows))
    if sys.argv[2:]:
        draw(graph, curves, sys.argv[2])


if __name__ == "__main__":
    main()
