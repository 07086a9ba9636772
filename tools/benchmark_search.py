"""The search on public graphs: its colors beside igraph's and the records, and its moves.

python -m tools.benchmark_search colors FOLDER [EFFORT...]    # the folder of PSACERT_HARD
python -m tools.benchmark_search moves FOLDER [SECONDS]       # the most for each integer program
"""

from __future__ import annotations

import csv
import sys
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from time import perf_counter

import igraph

import psacert
from tools import optimum
from tools.measuring import machine, note, table


def timed(count: Callable[[], int]) -> tuple[int, float]:
    start = perf_counter()
    return count(), perf_counter() - start


def ours(graph: psacert.Graph, effort: float) -> int:
    return psacert.color(graph, effort=effort).colors_used


def dsatur(graph: igraph.Graph) -> int:
    return 1 + max(graph.vertex_coloring_greedy("dsatur"))


def colors(folder: Path, efforts: Sequence[float]) -> str:
    rows, results = [], []
    with open(folder / "MANIFEST.tsv", encoding="utf-8") as file:
        for row in csv.DictReader(file, delimiter="\t"):
            note(name := row["path"].partition(".col")[0].partition(".stu")[0])
            format = "groups" if ".stu" in row["path"] else None
            graph = psacert.read_graph(folder / row["path"], format=format)
            runs = [timed(partial(dsatur, igraph.Graph(graph.n, graph.edges.tolist())))]
            runs += [timed(partial(ours, graph, effort)) for effort in efforts]
            rows.append((name, *(count for count, _ in runs), row["best_known"].replace("NA", "")))
            results.append(runs)
    columns = list(zip(*results, strict=True))
    rows.append(("sum", *(sum(count for count, _ in each) for each in columns), ""))
    rows.append(("slowest, s", *(f"{max(time for _, time in each):.2f}" for each in columns), ""))
    head = ("Colors", "igraph DSATUR", *(f"`--effort {each:g}`" for each in efforts), "Record")
    return table(head, rows)


def moves(path: Path, seconds: float) -> Iterator[tuple[object, ...]]:
    """From a timetable with even slots, and a few more of them than it needs."""
    students = optimum.students_of(path)
    before = optimum.clashes(students)
    after = optimum.clashes(optimum.with_more_exams(students, 60, seed=1))
    slots = psacert.color(before).colors_used * 5 // 4
    old = psacert.color(before, palette=slots, capacity="even")
    for change, edges, left in (("60 students", after, slots), ("a slot fewer", before, slots - 1)):
        note(name := f"{path.name.partition('.')[0]}, {slots} slots, {change}")
        afresh = psacert.color(edges, palette=left)
        kept = psacert.color(edges, palette=left, keep=old)
        least, is_proven = optimum.fewest_moves(edges, old, range(left), seconds)
        moved = sum(afresh[exam] != slot for exam, slot in old.items())
        yield name, moved, kept.changed, least if is_proven else f"≥ {least}"


def main() -> None:
    what, folder, numbers = sys.argv[1], Path(sys.argv[2]), list(map(float, sys.argv[3:]))
    print(machine(), end="\n\n")
    if what == "colors":
        print(colors(folder, numbers or [1, 30]))
        return
    seconds = numbers[0] if numbers else 300
    rows = [row for path in sorted(folder.glob("*.stu.xz")) for row in moves(path, seconds)]
    print(table(("Exams moved", "Colored afresh", "`--keep`", "Optimum"), rows))


if __name__ == "__main__":
    main()
