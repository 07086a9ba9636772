"""What a user would do instead of psacert: color greedily with a graph library, and store that."""

from __future__ import annotations

import igraph
import numpy as np
import rustworkx
import zstandard

import psacert


def colorings(graph: psacert.Graph) -> dict[str, np.ndarray]:
    """By each greedy strategy of igraph and rustworkx."""
    pairs = list(map(tuple, graph.edges.tolist()))
    one = igraph.Graph(graph.n, pairs)
    found = {
        f"igraph {method}": one.vertex_coloring_greedy(method)
        for method in ("colored_neighbors", "dsatur")
    }
    other = rustworkx.PyGraph()
    other.add_nodes_from(range(graph.n))
    other.add_edges_from_no_data(pairs)
    for name in ("Degree", "Saturation", "IndependentSet"):
        strategy = getattr(rustworkx.ColoringStrategy, name)
        colors = rustworkx.graph_greedy_color(other, strategy=strategy)
        found[f"rustworkx {name}"] = [colors[v] for v in range(graph.n)]
    return {name: np.array(colors) for name, colors in found.items()}


def stored(graph: psacert.Graph) -> tuple[int, int]:
    """The fewest colors of those, and the bytes of the smallest coloring that has so few.

    It is counted under zstd -19, with psacert's header, frame and labels.
    """
    colors, size = min(
        (int(each.max()) + 1, len(zstandard.compress(_narrow(each).tobytes(), 19)))
        for each in colorings(graph).values()
    )
    sections = psacert.info(psacert.encode(graph, method="lite", seed=1))["sections"]
    common = (each["bits"] for each in sections if each["name"] in ("header", "labels", "framing"))
    return colors, size + sum(common) // 8


def _narrow(colors: np.ndarray) -> np.ndarray:
    return colors.astype(np.min_scalar_type(colors.max()))
