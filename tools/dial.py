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
_SENT = {  # how a file is made, and the receiver's palette
    "a stored coloring, with twins": ({"zones": True}, "min"),
    "a spare of 1 alone": ({"spare": 1}, None),
    "a spare of 1, with twins": ({"spare": 1}, "min"),
}
_LOST, _NEW = (1, 3), (100, 1000, 10_000)
_COLORS = ("#0072B2", "#E69F00", "#009E73")


def curve(graph: psacert.Graph, palettes: list[int], choices: dict) -> dict[int, float]:
    """From the least palette to the default one."""
    least, most = (psacert.plan(graph, palette=each, **choices).palette for each in ("min", None))
    tried = sorted({least, most, *(each for each in palettes if least < each < most)})
    return {each: measure(graph, palette=each, **choices)[0] for each in tried}


def survival(graph: psacert.Graph, choices: dict, palette: str | None) -> tuple[int, dict]:
    """The bytes; and the palette after each change, at worst in ten tries, or 0 if one is stuck."""
    data = psacert.encode(graph, palette="min", seed=1, **choices)
    certificate, labels = psacert.loads(data), np.array(graph.labels.tolist(), object)
    before, found = psacert.decode(certificate), {"no change": certificate.palette}
    for seed in range(10):
        rng, used = np.random.default_rng(seed), np.unique(before.array)
        changes = {
            f"{k} withdrawn": {"withdraw": rng.permutation(used)[:k].tolist()} for k in _LOST
        }
        for k in _NEW:
            changes[f"{k:,} new edges"] = {"add_edges": rng.choice(labels, (k, 2)).tolist()}
        for name, change in changes.items():
            try:
                if found.setdefault(name, certificate.palette):
                    after = psacert.decode(certificate, keep=before, palette=palette, **change)
                    found[name] = max(found[name], int(after.array.max()) + 1)
            except psacert.RecoveryError:
                found[name] = 0
    return len(data), found


def draw(graph: psacert.Graph, found: dict[str, tuple[int, dict[str, int]]], path: str) -> None:
    figure = Figure(figsize=(8, 4.4), layout="constrained")
    axes = figure.subplots()
    for index, (name, (size, counts)) in enumerate(found.items()):
        places = np.arange(len(counts)) + (index + 0.5 - len(found) / 2) * 0.8 / len(found)
        label = f"{name}: {size:,} bytes"
        bars = axes.bar(
            places, list(counts.values()), 0.8 / len(found), color=_COLORS[index], label=label
        )
        axes.bar_label(bars, [count or "stuck" for count in counts.values()], fontsize="x-small")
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
    found = {name: survival(graph, *each) for name, each in _SENT.items()}
    rows = [
        (name, f"{size:,}", *(count or "stuck" for count in counts.values()))
        for name, (size, counts) in found.items()
    ]
    print(table(("Colors in all", "bytes", *next(iter(found.values()))[1]), rows))
    if sys.argv[2:]:
        draw(graph, found, sys.argv[2])


if __name__ == "__main__":
    main()
