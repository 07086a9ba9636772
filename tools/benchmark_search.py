"""The search for few colors beside GCol's tabu search, on small hard graphs.

python -m tools.benchmark_search GRAPH...    # after pip install gcol
"""

import sys
from functools import partial
from statistics import median
from time import perf_counter

import gcol
import networkx as nx

import psacert
from tools.measuring import table


def ours(graph: psacert.Graph) -> int:
    return psacert.decode(psacert.encode(graph, zones=True, palette="min")).colors_used


def tabu(network: nx.Graph) -> int:
    return 1 + max(gcol.node_coloring(network, opt_alg=2, it_limit=30_000).values())


def main() -> None:
    rows = []
    for path in sys.argv[1:]:
        graph = psacert.read_graph(path)
        cells = []
        for color in (partial(ours, graph), partial(tabu, nx.Graph(graph.edges.tolist()))):
            runs = [(perf_counter(), color(), perf_counter()) for _ in range(5)]
            seconds = median(end - start for start, _, end in runs)
            cells.append(f"{median(count for _, count, _ in runs)} in {seconds:.2f} s")
        rows.append((path.rpartition("/")[2], *cells))
    print(table(("Colors", "`--zones --palette min`", "GCol, 30,000 iterations"), rows))


if __name__ == "__main__":
    main()
