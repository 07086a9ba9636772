"""For one graph: its bytes against colors, and the colors that it takes to survive a change.

python -m tools.dial GRAPH [PICTURE]
"""

import sys

import numpy as np
from matplotlib.figure import Figure

import psacert
from tools.measuring import table
from tools.sizes import measure

_KINDS = {
    "--best": {"best": True},
    "--zones": {"zones": True},
    **{f"--spare {spare}": {"spare": spare} for spare in (0, 1, 3)},
}
_SENT = {
    "--zones --palette min": {"zones": True},
    "--spare 1 --palette min": {"spare": 1},
    "--spare 3 --palette min": {"spare": 3},
}
_LOST, _NEW = (1, 3), (100, 1000, 10_000)
_COLORS = ("#0072B2", "#E69F00", "#009E73")


def curve(graph: psacert.Graph, palettes: list[int], choices: dict) -> dict[int, float]:
    """From the least palette to the default one."""
    least, most = (psacert.plan(graph, palette=each, **choices).palette for each in ("min", None))
    tried = sorted({least, most, *(each for each in palettes if least < each < most)})
    return {each: measure(graph, palette=each, **choices)[0] for each in tried}


def survival(graph: psacert.Graph, data: bytes) -> dict[str, int]:
    """The colors that it takes after each change, at worst in ten tries."""
    certificate = psacert.loads(data)
    before, labels = psacert.decode(certificate), np.array(graph.labels.tolist(), object)
    used, found = np.unique(before.array), {"none": [certificate.palette]}
    for seed in range(10):
        rng = np.random.default_rng(seed)
        changes = {
            **{f"{k} withdrawn": {"withdraw": rng.permutation(used)[:k].tolist()} for k in _LOST},
            **{
                f"{k:,} new edges": {"add_edges": rng.choice(labels, (k, 2)).tolist()} for k in _NEW
            },
        }
        for name, change in changes.items():
            after = psacert.decode(certificate, keep=before, palette="min", **change)
            found.setdefault(name, []).append(max(certificate.palette, int(after.array.max()) + 1))
    return {name: max(counts) for name, counts in found.items()}


def draw(graph: psacert.Graph, found: dict[str, tuple[int, dict[str, int]]], path: str) -> None:
    figure = Figure(figsize=(8, 4.4), layout="constrained")
    axes = figure.subplots()
    for index, (name, (size, counts)) in enumerate(found.items()):
        places = np.arange(len(counts)) + (index + 0.5 - len(found) / 2) * 0.8 / len(found)
        label = f"{name}: {size:,} bytes"
        bars = axes.bar(
            places, list(counts.values()), 0.8 / len(found), color=_COLORS[index], label=label
        )
        axes.bar_label(bars, fontsize="small")
    axes.set_xticks(range(len(counts)), [name.replace(" ", "\n", 1) for name in counts])
    axes.set(xlabel="change", ylabel="colors needed in all")
    axes.set_title(f"Colors to survive a change: n = {graph.n:,}, m = {graph.m:,}")
    axes.margins(y=0.1)
    figure.legend(loc="outside lower center", ncols=2, frameon=False, fontsize="small")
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
    files = {
        name: psacert.encode(graph, palette="min", seed=1, **each) for name, each in _SENT.items()
    }
    found = {name: (len(data), survival(graph, data)) for name, data in files.items()}
    rows = [(f"`{name}`", f"{size:,}", *counts.values()) for name, (size, counts) in found.items()]
    print(table(("Colors in all", "bytes", *next(iter(found.values()))[1]), rows))
    if sys.argv[2:]:
        draw(graph, found, sys.argv[2])


if __name__ == "__main__":
    main()
