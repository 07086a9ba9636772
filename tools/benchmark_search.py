"""The search for few colors beside GCol's tabu search, on small hard graphs.

python -m tools.benchmark_search GRAPH...    # after pip install gcol
"""

import random
import sys
from collections import Counter
from functools import partial
from statistics import median
from time import perf_counter

import gcol
import networkx as nx

import psacert
from tools.measuring import table


def ours(graph: psacert.Graph, seed: int) -> int:
    return psacert.decode(psacert.encode(graph, zones=True, palette="min", seed=seed)).colors_used


def tabu(network: nx.Graph, seed: int) -> int:
    random.seed(seed)
    return 1 + max(gcol.node_coloring(network, opt_alg=2, it_limit=30_000).values())


def main() -> None:
    rows = []
    for path in sys.argv[1:]:
        graph = psacert.read_graph(path)
        cells = []
        for color in (partial(ours, graph), partial(tabu, nx.Graph(graph.edges.tolist()))):
            runs = [(perf_counter(), color(seed), perf_counter()) for seed in range(20)]
            seconds = median(end - start for start, _, end in runs)
            counts = sorted(Counter(count for _, count, _ in runs).items())
            found = ", ".join(f"{count} ({times})" for count, times in counts)
            cells.append(f"{found} in {seconds:.2f} s")
        rows.append((path.rpartition("/")[2], *cells))
    print(table(("Colors (runs)", "`--zones --palette min`", "GCol, 30,000 iterations"), rows))


if __name__ == "__main__":
    main()
