"""The commands for whoever has the graph."""

import os
from typing import Any

from psacert.cli import parameters as shared
from psacert.cli import reports, summaries
from psacert.cli.console import Console
from psacert.cli.helping import CHANGES, OUTPUT, RESEARCH
from psacert.cli.parameters import command, option, setting, values_of
from psacert.errors import OptionError
from psacert.runtime import files, options

_WITH_A_GRAPH = (
    *shared.reading,
    *shared.placement,
    shared.threads,
    shared.force,
    *shared.reporting,
)


@command(
    option("-o --output", "CERT", "[default: GRAPH's stem + .psac]"),
    shared.planning,
    setting("--seed", "N", "The same seed gives the same file.", type=int),
    option("--plan", "PLAN", "Use a plan saved by 'psacert plan -o'.", RESEARCH),
    setting(
        "--count",
        "R",
        "Write R independent certificates from one plan: STEM-1.psac and on, or "
        "STEM-01.psac if R has two digits.",
        RESEARCH,
        type=int,
        default=1,
    ),
    setting(
        "--attempts",
        "N",
        f"Give up after this many failed draws; {options.DEFAULT_ATTEMPTS} by default.",
        RESEARCH,
        type=int,
        default=options.DEFAULT_ATTEMPTS,
    ),
    _WITH_A_GRAPH,
    shared.verbose,
    examples=[
        "graph.edges",
        "graph.edges --zones --palette min",
        "enrollments.csv --project exam --keep timetable.csv",
    ],
)
@shared.graphs
def encode(graphs: tuple[str, ...], output: str | None, count: int, **flags: Any) -> None:
    """Write a certificate of a graph.

    Several GRAPH files together are one graph.
    """
    console = Console(flags)
    options.whole_number("count", count, 1, 100_000)
    attempts = options.attempts(flags["attempts"])
    sources = console.sources(graphs)
    console.open(flags, "plan", "preset", "keep")
    names = _numbered(_beside(graphs[0]) if output is None else output, count)
    targets = [console.target(name, binary=True) for name in names]
    seed = options.seed_or_fresh(flags["seed"])
    written = []
    with console.working(), _job(sources, flags, flags["plan"]) as job:
        for index, (name, target) in enumerate(zip(names, targets, strict=True)):
            each = job.write(target, (seed + index) % 2**64, attempts, console.force)
            written.append(each | {"output": name})
        is_worth_saying = flags["palette"] == "min" and not console.quiet
        facts = {"with_zones": job.with_zones() if is_worth_saying else None}
    facts |= {"input": job.graph.reading, "certificates": written} | console.moves(job.kept)
    console.report(written[0] | facts, reports.encoded, summaries.encoded)


@command(
    shared.coloring_output,
    shared.palette("Take any coloring within Q colors, and stop there.  [default: min]"),
    setting("--effort", "N", "Search N times as long; 1 is a second or two at most.", type=float),
    setting("--seed", "N", "For the search's random choices.  [default: 0]", type=int),
    option("--keep", "FILE", "Move as few vertices as it can from this coloring.", CHANGES),
    shared.rows("--preset", "Rows of a label and the color that it must get."),
    shared.avoid,
    shared.withdraw,
    option(
        "--capacity",
        "N|even",
        "The most vertices, or weight, of one color; or classes as even as it can make them.",
        CHANGES,
    ),
    option("--weights", "FILE", "Rows of a label and its weight, for --capacity.", CHANGES),
    shared.colors,
    _WITH_A_GRAPH,
    shared.verbose,
    examples=[
        "graph.edges -o colors.tsv",
        "cells.csv --colors 1,6,11 --capacity even",
        "enrollments.csv --project exam --keep timetable.csv -v",
    ],
)
@shared.graphs
def color(graphs: tuple[str, ...], output: str, **flags: Any) -> None:
    """Find a coloring with few colors, or change one with few moves.

    Writes a row of label and color for each vertex, with no header.
    """
    from psacert.api import coloring, decoding
    from psacert.api.graphs import Placement

    console = Console(flags)
    sources = console.sources(graphs)
    console.open(flags, "keep", "preset", "avoid", "weights")
    format = decoding.coloring_format(output, flags["output_format"])
    target = console.target(output, binary=format == "npy")
    reading, placement = (
        values_of(shared.reading, flags),
        Placement(**values_of(shared.placement, flags)),
    )
    with console.working():
        found = coloring.run(sources, reading, coloring.Asked.among(flags), placement)
    with console.working(shown=output != "-"):
        decoding.write_coloring(found.coloring, target, format=format, force=console.force)
    report = found.report() | console.moves(found.coloring) | {"output": output}
    console.report(report, reports.colored, summaries.colored)


@command(
    option("-o --output", "PLAN", "Save the plan, for 'encode --plan'."),
    option("--compare", None, "Put all methods side by side."),
    option("--plot", "FILE", "Draw the forecast: .png, .svg or .pdf.", OUTPUT),
    shared.planning,
    _WITH_A_GRAPH,
    examples=["graph.edges --compare", "graph.edges --zones --plot forecast.png"],
)
@shared.graphs
def plan(graphs: tuple[str, ...], output: str | None, plot: str | None, **flags: Any) -> None:
    """Forecast whether a graph compresses, without sampling."""
    from psacert.api import planning, storage

    console = Console(flags)
    sources = console.sources(graphs)
    console.open(flags, "preset", "keep")
    target = None if output is None else console.target(output, binary=True)
    console.check_plot(plot)
    with console.working(), _job(sources, flags) as job:
        report = planning.forecast(job.graph, job.plan, coding=job.coding)
        report["output"] = output
        if flags["compare"]:
            palette = flags["palette"] if flags["colors"] is None else job.plan.palette
            report["comparison"] = planning.beside(job.graph, job.plan, palette, job.coding)
        if plot is not None:
            planning.plot_forecast(
                job.graph, plot, job.plan, coding=job.coding, force=console.force
            )
        if target is not None:
            storage.dump(job.plan, target, force=console.force)
    console.report(report, reports.forecast, is_data=True)


def _job(sources: list[files.File], flags: shared.Flags, plan: files.File | None = None) -> Any:
    from psacert.api.encoding import Choices, prepared
    from psacert.api.graphs import Placement

    placement = Placement(**values_of(shared.placement, flags))
    return prepared(
        sources, values_of(shared.reading, flags), Choices.among(flags), placement, plan
    )


def _beside(graph: str) -> str:
    if graph == "-" or graph.startswith(("/dev/fd/", "/dev/stdin", "/proc/self/fd/")):
        return "-"
    if os.path.isdir(graph):
        graph = os.path.normpath(graph)
        graph = os.path.abspath(graph) if os.path.basename(graph) in (".", "..") else graph
    stem, suffix = os.path.splitext(graph)
    if suffix.lower() in options.COMPRESSED_SUFFIXES:
        stem = os.path.splitext(stem)[0]
    return stem + ".psac"


def _numbered(name: str, count: int) -> list[str]:
    if count == 1:
        return [name]
    if name == "-":
        raise OptionError("--count writes several files, so it needs -o FILE")
    stem, suffix = os.path.splitext(name)
    return [f"{stem}-{index:0{len(str(count))}}{suffix}" for index in range(1, count + 1)]
