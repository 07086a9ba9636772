"""The partitioned encoder beside the in-memory one, on 100 million edges.

    python -m tools.benchmark_large

It takes about 6 GB of disk, and 5 GB of memory for the generator and the in-memory run.
"""

from __future__ import annotations

import argparse
import json
import subprocess
from pathlib import Path

from tools.measuring import PSACERT, ROOT, generated, machine, python, side_by_side, table

_WAYS = {
    "in memory": [],
    "`--max-memory 500M`": ["--max-memory", "500M"],
    "the same, on one thread": ["--max-memory", "500M", "--threads", 1],
    "Dask, 1 worker": ["--max-memory", "500M", "--scheduler", "local", "--threads", 1],
    "Dask, 2 workers": ["--max-memory", "500M", "--scheduler", "local", "--threads", 2],
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--work", type=Path, default=ROOT / "build/benchmark")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--vertices", type=int, default=5_000_000)
    given = parser.parse_args()
    work, n, rows = given.work.resolve(), given.vertices, []
    work.mkdir(parents=True, exist_ok=True)
    for k in (5, 20):
        recipe = f"shuffled(preferential_attachment({n}, {k}, 1), 2)"
        graph = generated(work / f"large-{n}-{k}.edges", recipe)
        outputs = {way: work / f"large-{index}.psac" for index, way in enumerate(_WAYS)}
        encode = [PSACERT, "encode", graph, "--method", "lite", "--seed", 1, "-f", "-o"]
        commands = {
            way: [*encode, outputs[way], *flags, *(["--temp-dir", work] if flags else [])]
            for way, flags in _WAYS.items()
        }
        costs = side_by_side(commands, given.rounds)
        # Compared in child processes: see `measuring` on why this one must stay small.
        for output in outputs.values():
            subprocess.run(["cmp", outputs["in memory"], output], check=True)
        file = json.loads(subprocess.check_output([PSACERT, "info", "--json", output]))
        rows += [
            (
                f"{file['m']:,}",
                way,
                f"{cost.seconds:.1f}",
                f"{1e9 * cost.seconds / file['m']:.0f}",
                f"{cost.megabytes:,.0f}",
                f"{file['file_bytes'] / 1e6:.1f}",
            )
            for way, cost in costs.items()
        ]
    head = ("Edges", "Run", "seconds", "ns per edge", "peak MB", "certificate MB")
    print(f"{machine()}; {n:,} vertices\n\n{table(head, rows, left=2)}")
    print(few_colors(work, n, given.rounds))
    print(many_vertices(work, 4 * n, given.rounds))


def _colors_of(path: Path) -> int:
    count = f"numpy.load({str(path)!r})[:, 1].max() + 1"
    if path.suffix == ".psac":
        count = f"psacert.info({str(path)!r})['palette']"
    return int(subprocess.check_output(python(f"import numpy, psacert; print({count})")))


def few_colors(work: Path, n: int, rounds: int) -> str:
    rows, colors, file = [], work / "large.npy", work / "large.psac"
    for vertices, k, limit in ((n // 5, 25, "250M"), (n, 20, "500M")):
        recipe = f"shuffled(preferential_attachment({vertices}, {k}, 1), 2)"
        graph = generated(work / f"large-{vertices}-{k}.edges", recipe)
        disk, dask = ["--max-memory", limit, "--temp-dir", work], ["--scheduler", "local"]
        encode, color = (
            [PSACERT, "encode", graph, "-fo", file],
            [PSACERT, "color", graph, "-fo", colors],
        )
        commands = {
            "`encode --method lite`": [*encode, "--method", "lite", *disk],
            "`encode --method layers`": [*encode, "--method", "layers", *disk],
            "`encode --zones --palette min`": [*encode, "--zones", "--palette", "min", *disk],
            "`color`": [*color, *disk],
            "`color` on Dask, 2 workers": [*color, *disk, *dask, "--threads", 2],
            "`color` in memory, with no limit": color,
        }
        for way, command in commands.items():
            cost, used = side_by_side({way: command}, rounds)[way], ""
            if "--method" not in command:
                used = _colors_of(file if "encode" in command else colors)
            rows.append((f"{vertices * k:,} on {vertices:,}, in {limit}", way, cost, used))
    return table(("Rows on vertices", "Run", "seconds (peak MB)", "colors"), rows, left=2)


def many_vertices(work: Path, n: int, rounds: int) -> str:
    graph = generated(
        work / f"large-{n}-2.edges", f"shuffled(preferential_attachment({n}, 2, 1), 2)"
    )
    file, flags = work / "large.psac", ["--best", "--temp-dir", work, "--max-memory", "4G"]
    commands = {
        "`encode --best --temp-dir . --max-memory 4G`": [
            PSACERT,
            "encode",
            graph,
            *flags,
            "--seed",
            1,
            "-f",
            "-o",
            file,
        ],
        "`decode -o colors.npy`": [PSACERT, "decode", file, "-f", "-o", work / "colors.npy"],
    }
    head = (f"{n:,} vertices, {2 * n:,} edges", "seconds (peak MB)")
    return table(head, side_by_side(commands, rounds).items())


if __name__ == "__main__":
    main()
