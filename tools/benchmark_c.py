"""Times the C decoder beside `psacert decode`, as whole processes.

    python -m tools.benchmark_c [GRAPH...] [--vertices N]

It takes each GRAPH and one generated graph, in three codings. Needs cc, libzstd and GNU time.
"""

from __future__ import annotations

import argparse
import subprocess
from collections.abc import Iterator
from pathlib import Path

from tools.measuring import PSACERT, ROOT, Command, generated, machine, run, side_by_side, table

CODINGS = {"paper": [], "compact": ["--coding", "compact"], "zoned": ["--zones"]}


def build(work: Path) -> Path:
    run(["cc", "-std=c99", "-O2", *ROOT.glob("spec/c/*.c"), "-lzstd", "-o", work / "psac"])
    return work / "psac"


def code_bytes(work: Path) -> int:
    """The text and data of the whole program, without Zstandard."""
    program = work / "psac-no-zstd"
    run(["cc", "-std=c99", "-O2", "-DPSAC_NO_ZSTD", *ROOT.glob("spec/c/*.c"), "-o", program])
    text, data, *_ = subprocess.check_output(["size", program]).splitlines()[1].split()
    return int(text) + int(data)


def rows_and_megabytes(command: Command) -> tuple[bytes, float]:
    """A child's peak starts at its parent's, which for Python is more than the C decoder takes."""
    done = subprocess.run(["time", "-f", "%M", *map(str, command)], capture_output=True, check=True)
    return done.stdout, int(done.stderr.split()[-1]) * 1024 / 1e6


def measure(graph: Path, program: Path, rounds: int) -> Iterator[list[str]]:
    file = program.with_name("graph.psac")
    commands: dict[str, Command] = {"c": [program, file], "python": [PSACERT, "decode", file]}
    for coding, options in CODINGS.items():
        run([PSACERT, "encode", graph, *options, "--seed", 1, "-f", "-o", file])
        (c_rows, c_peak), (rows, peak) = map(rows_and_megabytes, commands.values())
        if c_rows != rows:
            raise SystemExit(f"the decoders disagree on {file}")
        c, python = (cost.seconds for cost in side_by_side(commands, rounds).values())
        yield [
            graph.name.split(".")[0],
            coding,
            f"{file.stat().st_size:,}",
            f"{1000 * c:,.1f} ({c_peak:,.1f})",
            f"{1000 * python:,.0f} ({peak:,.0f})",
            f"{python / c:.1f}",
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graphs", nargs="*", type=Path, metavar="GRAPH")
    parser.add_argument("--vertices", type=int, default=10**6, help="of the generated graph")
    parser.add_argument("--rounds", type=int, default=11)
    parser.add_argument("--work", type=Path, default=ROOT / "build/benchmark")
    options = parser.parse_args()
    work = options.work.resolve()
    work.mkdir(parents=True, exist_ok=True)

    edges = f"[preferential_attachment({options.vertices}, 5, seed=1)]"
    large = generated(work / f"attachment-{options.vertices}.edges", edges)
    graphs, program = [*map(Path.resolve, options.graphs), large], build(work)
    rows = [row for graph in graphs for row in measure(graph, program, options.rounds)]
    head = ["graph", "coding", "bytes", "C, ms (MB)", "psacert, ms (MB)", "times as fast"]
    print(table(head, rows, left=2))
    print(f"{code_bytes(work):,} bytes of code without Zstandard; {machine()}")


if __name__ == "__main__":
    main()
