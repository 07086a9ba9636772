"""File sizes for every graph in a folder, beside the baselines.

python -m tools.sizes FOLDER [--columns BIOGRID=5,15]
"""

from __future__ import annotations

import argparse
import lzma
import sys
from pathlib import Path
from statistics import mean

import networkx as nx
import numpy as np
import zstandard

import psacert
from psacert.codec import edge_codecs, label_codecs
from psacert.model import edges
from psacert.readers.sources.source import Source
from tools.measuring import table

_SEEDS = range(10)
_HEAD = (
    "Graph", "m", "labels, bits", "paper (lengths / lists / edges)", "compact (edges)",
    "--best (lengths / edges)", "colors", "xz", "whole graph", "one coloring (colors)",
)  # fmt: skip


def certificates(graph: psacert.Graph, sections: str, **choices: object) -> tuple[str, float]:
    """The mean bytes with some sections' mean bits, and the mean number of colors recovered."""
    coding = "compact" if choices else "paper"
    plan = psacert.plan(graph, **choices)
    drawn = [psacert.sample(graph, plan, seed=seed) for seed in _SEEDS]
    reports = [psacert.info(psacert.dumps(each, coding=coding)) for each in drawn]
    bits = [{part["name"]: part["bits"] for part in report["sections"]} for report in reports]
    parts = " / ".join(f"{mean(each[name] for each in bits):,.0f}" for name in sections.split())
    size = mean(report["file_bytes"] for report in reports)
    return f"**{size:,.0f}** ({parts})", mean(psacert.recover(each).colors_used for each in drawn)


def row(path: Path, graph: psacert.Graph) -> list[str]:
    labels = len(label_codecs.write(graph.labels)[1])
    with open(path, "rb") as file:
        text = b"".join(Source(file, str(path)).chunks())
    whole = edge_codecs.write_places(edges.directed_keys(graph.edges))
    network = nx.empty_graph(graph.n)
    network.add_edges_from(graph.edges.tolist())
    greedy = nx.greedy_color(network, "smallest_last")
    used = max(greedy.values()) + 1
    colors = np.array([greedy[v] for v in range(graph.n)], np.min_scalar_type(used))
    best, recovered = certificates(graph, "lengths edges", best=True)
    return [
        path.name if len(path.name) < 30 else path.name[:27] + "...",
        f"{graph.m:,}",
        f"{8 * labels:,}",
        certificates(graph, "lengths lists edges")[0],
        certificates(graph, "edges", coding="compact")[0],
        best,
        f"{recovered:,.0f}",
        f"{len(lzma.compress(text, preset=9)):,}",
        f"{labels + len(whole):,}",
        f"{labels + len(zstandard.compress(colors.tobytes(), 19)):,} ({used})",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="graphs are read from its subfolders too")
    parser.add_argument(
        "--columns", action="append", default=[], metavar="NAME=A,B", help="for files named NAME..."
    )
    parser.add_argument("--skip", action="append", default=[], metavar="GLOB")
    given = parser.parse_args()
    rows = []
    for path in sorted(given.folder.rglob("*")):
        if path.is_dir() or any(map(path.match, given.skip)):
            continue
        choices = (each.partition("=") for each in given.columns)
        columns = next((ends for name, _, ends in choices if path.name.startswith(name)), None)
        try:
            graph = psacert.read_graph(path, columns=columns)
        except psacert.PsacertError as error:
            print(f"left out: {error}", file=sys.stderr)
        else:
            rows.append((graph.m, row(path, graph)))
    print(table(_HEAD, [cells for _, cells in sorted(rows, reverse=True)]), end="")


if __name__ == "__main__":
    main()
