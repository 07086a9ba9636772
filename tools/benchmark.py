"""Speed and memory beside the peers, as whole processes.

python -m tools.benchmark [--enron email-Enron.txt.gz]
"""

from __future__ import annotations

import argparse
import gzip
import json
import shutil
import statistics
import subprocess
import sys
from pathlib import Path

from tools.measuring import (
    PSACERT,
    ROOT,
    Command,
    Cost,
    generated,
    machine,
    python,
    run,
    side_by_side,
    table,
)

_FURTHER = 4  # certificates beyond the first, in the --count run
_SMALL = 15_000_000  # bytes of input that NetworkX is given
_PHASES = ("reading", "order", "budget", "sampling", "conflict", "coloring", "serializing")
_PEERS = {
    "rustworkx": "import rustworkx as r; r.graph_greedy_color(r.PyGraph.read_edge_list({!r}))",
    "igraph": "import igraph; "
    "igraph.Graph.Read_Edgelist({!r}, directed=False).vertex_coloring_greedy()",
    "NetworkX": "import networkx as nx; "
    "nx.greedy_color(nx.read_edgelist({!r}, nodetype=int), 'smallest_last')",
}
_TIMED = """
import json, sys
from psacert import cli
from tools.measuring import timing
with timing() as seconds:
    cli.main(sys.argv[1:])
print(json.dumps(seconds))
"""


def inputs(work: Path, scale: float, enron: Path | None) -> dict[str, Path]:
    n = int(2_000_000 * scale)
    side = int((n / 2) ** 0.5)
    recipes = {
        "main": f"preferential_attachment({n}, 5, 1)",
        "tenth": f"preferential_attachment({n // 10}, 5, 1)",
        "Erdős-Rényi": f"erdos_renyi({n // 4}, {n * 5 // 4}, 1)",
        "grid": f"grid({side}, {side})",
        "dense": f"dense({2 * side}, 0.25, 1)",
    }
    paths = {
        name: generated(work / f"{index}-{n}.edges", f"shuffled({recipe}, 2)")
        for index, (name, recipe) in enumerate(recipes.items())
    }
    if enron:
        paths["Enron"] = work / "enron.edges"
        opener = gzip.open if enron.suffix == ".gz" else open
        with opener(enron, "rt") as lines, open(paths["Enron"], "w") as out:
            # igraph's reader takes no comments.
            out.writelines(line for line in lines if line[0] != "#")
    return paths


def commands(graph: Path, work: Path) -> dict[str, Command]:
    def encode(name: str, *flags: object) -> Command:
        return [PSACERT, "encode", graph, "-f", "--seed", 1, "-o", work / f"{name}.psac", *flags]

    def decode(name: str) -> Command:
        return [PSACERT, "decode", work / f"{name}.psac", "-f", "-o", work / "colors.tsv"]

    run(encode("compact", "--coding", "compact"))
    peers = {name: python(code.format(str(graph))) for name, code in _PEERS.items()}
    if graph.stat().st_size > _SMALL:
        del peers["NetworkX"]
    return {
        "encode": encode("paper"),
        "encode --method lite": encode("lite", "--method", "lite"),
        "encode --best": encode("best", "--best"),
        f"encode --count {1 + _FURTHER}": encode("count", "--count", 1 + _FURTHER),
        "decode, paper": decode("paper"),
        "decode, compact": decode("compact"),
        "zstd -3": ["zstd", "-3", "--single-thread", "-qf", graph, "-o", work / "graph.zst"],
        **peers,
    }


def phases(command: Command, rounds: int) -> list[str]:
    arguments = [*map(str, python(_TIMED)), *map(str, command[1:]), "-q"]
    runs = [json.loads(subprocess.check_output(arguments, cwd=ROOT)) for _ in range(rounds)]
    return [f"{statistics.median(each[name] for each in runs):.3f}" for name in _PHASES]


def reading_speeds(graph: Path, work: Path, rounds: int) -> str:
    """Seconds in the reading phase, for one graph spelled three ways."""
    spellings = {"integers": "{} {}\n", "text labels": "user{}\tuser{}\n"}
    spellings["quoted CSV"] = '"User {}, Jr.","User {}, Jr."\n'
    rows = []
    for name, row in spellings.items():
        with open(graph) as lines, open(path := work / "spelled.txt", "w") as out:
            out.writelines(row.format(*line.split()) for line in lines)
        encode = [PSACERT, "encode", path, "--method", "lite", "-f", "-o", work / "spelled.psac"]
        size, seconds = path.stat().st_size, float(phases(encode, rounds)[0])
        rows.append((name, f"{size / 1e6:.0f}", f"{seconds:.2f}", f"{1e9 * seconds / size:.1f}"))
    return table(("Ids", "MB", "seconds", "ns per byte"), rows)


def targets(costs: dict[str, dict[str, Cost]], edges: int, start: dict[str, Cost] | None) -> str:
    main = {name: cost.seconds for name, cost in costs["main"].items()}
    peel, lite = main["encode"], main["encode --method lite"]
    peer = min(main[name] for name in _PEERS if name in main)
    memory, tenth = costs["main"]["encode"].megabytes, costs["tenth"]["encode"]
    further = (main[f"encode --count {1 + _FURTHER}"] - peel) / _FURTHER
    rows = [
        ("fastest peer / encode", peer / peel, "≥", 8),
        ("fastest peer / lite", peer / lite, "≥", 15),
        ("lite / zstd -3", lite / main["zstd -3"], "≤", 1),
        ("--best / encode", main["encode --best"] / peel, "≤", 3),
        ("decode, paper / lite", main["decode, paper"] / lite, "≤", 0.5),
        ("decode, compact / lite", main["decode, compact"] / lite, "≤", 0.5),
        ("each further certificate / lite", further / lite, "≤", 0.5),
        ("encode's bytes per edge, beyond 100 MB", (memory - 100) * 1e6 / edges, "≤", 40),
        ("time, main / tenth", peel / tenth.seconds, "≤", 15),
        ("memory, main / tenth", memory / tenth.megabytes, "≤", 11),
    ]
    if start:
        rows.append(("Enron / import numpy", start["Enron"][0] / start["numpy"][0], "≤", 2))
    return table(
        ("Ratio", "measured", "target", "met"),
        [
            (name, f"{value:.2f}", f"{sign} {bound}", "no" if missed else "yes")
            for name, value, sign, bound in rows
            for missed in [value < bound if sign == "≥" else value > bound]
        ],
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--enron", type=Path, help="SNAP's email-Enron.txt, gzipped or not")
    parser.add_argument("--work", type=Path, default=ROOT / "build/benchmark")
    parser.add_argument("--rounds", type=int, default=11)
    parser.add_argument("--scale", type=float, default=1, help="shrinks the generated inputs")
    given = parser.parse_args()
    if not shutil.which("zstd"):
        sys.exit("the benchmark needs the zstd command")
    work = given.work.resolve()
    work.mkdir(parents=True, exist_ok=True)
    paths = inputs(work, given.scale, given.enron)
    costs, counts, split, start = {}, {}, [], None
    for name, path in paths.items():
        each = commands(path, work)
        costs[name] = side_by_side(each, given.rounds)
        counts[name] = json.loads(
            subprocess.check_output([PSACERT, "info", "--json", work / "paper.psac"])
        )
        if name == "main":
            split = [(f"`{key}`", *phases(each[key], given.rounds)) for key in list(each)[:3]]
        if name == "Enron":
            pair = {"Enron": each["encode"], "numpy": python("import numpy")}
            start = side_by_side(pair, 5 * given.rounds)

    def cell(cost: Cost | None) -> str:
        return f"{cost.seconds:.2f} ({cost.megabytes:.0f})" if cost else ""

    sizes = [(key, *(f"{each[key]:,}" for each in counts.values())) for key in ("n", "m")]
    rows = [(key, *(cell(each.get(key)) for each in costs.values())) for key in costs["tenth"]]
    print(machine() + "\n")
    print(table(("Seconds (peak MB)", *costs), sizes + rows))
    print(targets(costs, counts["main"]["m"], start))
    print(table(("Seconds by phase", *_PHASES), split))
    print(reading_speeds(paths["main"], work, given.rounds))


if __name__ == "__main__":
    main()
