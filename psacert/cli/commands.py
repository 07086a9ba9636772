"""The commands. Each imports what it needs when it runs, which keeps --help and start-up quick."""

import os
from typing import Any

import click

from psacert.cli import parameters as shared
from psacert.cli import reports
from psacert.cli.console import Console
from psacert.cli.parameters import command
from psacert.errors import OptionError
from psacert.runtime import files, options
from psacert.version import __version__


class _InOrder(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


@click.group(cls=_InOrder, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, "-V", "--version", message="psacert %(version)s")
def psacert() -> None:
    """Compress a graph into a certificate from which a proper coloring can be recovered.

    \b
      psacert encode graph.edges
      psacert decode graph.psac -o colors.tsv
      psacert verify graph.psac --graph graph.edges

    A file named - is standard input or output. The exit status is 0 for success, 1 for bad data
    or a failed check, 2 for bad usage, and 3 if --solve runs out of time.
    """


_GRAPH_GROUPS = (shared.planning, shared.reading, shared.placement)
_REPORTING = (shared.json, shared.quiet, shared.threads)
_graphs = click.argument("graphs", metavar="GRAPH...", nargs=-1, required=True)


@command(psacert, shared.force, *_GRAPH_GROUPS, *_REPORTING)
@_graphs
@click.option("-o", "--output", metavar="CERT", help="[default: GRAPH's stem + .psac]")
@click.option("--seed", type=int, metavar="N", help="The same seed gives the same file.")
@click.option("--plan", metavar="PLAN", help="Use a plan saved by 'psacert plan -o'.")
@click.option(
    "--count",
    type=int,
    default=1,
    metavar="R",
    help="Write R independent certificates, STEM-1.psac and so on, from one plan.",
)
@click.option(
    "--attempts",
    type=int,
    default=options.DEFAULT_ATTEMPTS,
    metavar="N",
    help=f"Give up after this many failed draws; {options.DEFAULT_ATTEMPTS} by default.",
)
def encode(graphs: tuple[str, ...], output: str | None, count: int, **flags: Any) -> None:
    """Write a certificate of a graph.

    Several GRAPH files together are one graph.
    """
    console = Console(flags)
    options.whole_number("count", count, 1, 100_000)
    attempts = options.attempts(flags["attempts"])
    sources, saved_plan = [console.source(name) for name in graphs], console.source(flags["plan"])
    flags["preset"] = console.source(flags["preset"])
    names = _numbered(_beside(graphs[0]) if output is None else output, count)
    targets = [console.target(name, binary=True) for name in names]
    seed = options.seed_or_fresh(flags["seed"])
    written = []
    with console.working(), _job(sources, flags, saved_plan) as job:
        for index, (name, target) in enumerate(zip(names, targets, strict=True)):
            each = job.write(target, (seed + index) % 2**64, attempts, console.force)
            written.append(each | {"output": name})
    report = written[0] | {"input": job.graph.reading, "certificates": written}
    console.report(report, reports.encoded)


@command(psacert, shared.force, shared.reading, shared.limit, *_REPORTING)
@click.argument("cert")
@click.option("-o", "--output", default="-", metavar="FILE", help="[default: standard output]")
@click.option(
    "--output-format",
    type=click.Choice(options.COLORING_FORMATS),
    help="[default: FILE's extension, or tsv]",
)
@click.option(
    "--pick",
    type=click.Choice(options.PICKS),
    default="smallest",
    help="Which free color of its list each vertex takes.  [default: smallest]",
)
@click.option("--seed", type=int, metavar="N", help="The seed of --pick random.")
@click.option("--avoid", metavar="FILE", help="Rows of a label and a color that it must not get.")
@click.option("--withdraw", metavar="C,...", help="Colors that no vertex may get.")
@click.option("--add-edges", metavar="GRAPH", help="Make the coloring proper on these edges too.")
@click.option("--keep", metavar="FILE", help="Start from this coloring, and change little.")
@click.option("--solve", is_flag=True, help="Where greedy recovery is stuck, decide exactly.")
@click.option(
    "--time-limit",
    type=float,
    metavar="SECONDS",
    help=f"For --solve; past it, the exit status is 3.  [default: {options.DEFAULT_TIME_LIMIT}]",
)
def decode(cert: str, output: str, pick: str, seed: int | None, **flags: Any) -> None:
    """Recover a proper coloring from a certificate alone.

    Writes a row of label and color for each vertex, with no header.
    """
    console = Console(flags)
    source, reading = console.source(cert), shared.reading.of(flags)
    wishes = {name: console.source(flags[name]) for name in ("avoid", "add_edges", "keep")}
    wishes |= {name: flags[name] for name in ("withdraw", "solve", "time_limit", "max_memory")}
    if flags["add_edges"] is None and any(value is not None for value in reading.values()):
        raise OptionError("options on how to read a graph have no effect without --add-edges")
    from psacert.api import decoding, describing, storage

    format = decoding.coloring_format(output, flags["output_format"])
    target = console.target(output, binary=format == "npy")
    seed = options.seed_or_fresh(seed) if pick == "random" else seed
    with console.working():
        certificate = storage.certificate_of(source, flags["max_memory"])
        if (added := wishes["add_edges"]) is not None:
            from psacert.api.recoloring import added_graph

            added = wishes["add_edges"] = added_graph(
                added, certificate.labels, reading, flags["max_memory"]
            )
        coloring = decoding.decode(certificate, pick=pick, seed=seed, **wishes)
    with console.working(shown=output != "-"):
        decoding.write_coloring(coloring, target, format=format, force=console.force)
    facts = {"colors_used": coloring.colors_used, "pick": pick, "pick_seed": seed, "output": output}
    facts |= {
        "spare": certificate.spare,
        "changed": coloring.changed,
        "input": added and added.reading,
    }
    console.report(describing.info(certificate) | facts, reports.decoded)


@command(psacert, shared.reading, shared.verify_placement, *_REPORTING)
@click.argument("cert")
@click.argument("more", metavar="", nargs=-1)
@click.option(
    "--graph",
    multiple=True,
    metavar="GRAPH...",
    help="Prove that it is a complete certificate of this graph.",
)
@click.option("--coloring", metavar="FILE", help="Check this coloring against the certificate.")
@click.option("--max-ratio", type=float, metavar="X", help="Fail if the real ratio is above X.")
@click.option("--min-spare", type=int, metavar="S", help="Fail if the spare is under S.")
def verify(cert: str, more: tuple[str, ...], graph: tuple[str, ...], **flags: Any) -> None:
    """Check a certificate, alone or against its graph."""
    if more and not graph:
        raise OptionError(f"verify takes one certificate; if {more[0]} is its graph, give --graph")
    from psacert.api.graphs import Placement
    from psacert.api.verifying import check

    console = Console(flags)
    source, coloring = console.source(cert), console.source(flags["coloring"])
    graphs = [console.source(name) for name in (*graph, *more)] or None
    reading, placement = shared.reading.of(flags), Placement(**shared.verify_placement.of(flags))
    with console.working():
        report = check(
            source, graphs, reading, placement, coloring, flags["max_ratio"], flags["min_spare"]
        )
    console.report(report, reports.verified)


@command(psacert, shared.force, shared.limit, shared.json, shared.quiet)
@click.argument("file", metavar="CERT|PLAN")
@click.option("--plot", metavar="FILE", help="Draw its bits by section: .png, .svg or .pdf.")
def info(file: str, plot: str | None, **flags: Any) -> None:
    """Show a file's header, its bits by section, and both ratios."""
    from psacert.api import describing

    console = Console(flags)
    source = console.source(file)
    _check_plot(console, plot)
    report = describing.info(source, **shared.limit.of(flags))
    if plot is not None:
        describing.plot_info(report, plot, force=console.force)
    console.report(report, reports.described, is_data=True)


@command(psacert, shared.force, shared.limit, *_REPORTING)
@click.argument("file", metavar="CERT|PLAN")
@click.option("-o", "--output", default="-", metavar="FILE", help="[default: standard output]")
def export(file: str, output: str, **flags: Any) -> None:
    """Print a file's content as JSON, for other solvers."""
    from psacert.api import describing, storage

    console = Console(flags | {"json": False})  # the data is JSON already, and there is no report
    source = console.source(file)
    target = console.target(output, binary=False)
    with console.working():
        value = storage.load(source, **shared.limit.of(flags))
    describing.write_export(value, target, console.force)


@command(psacert, shared.force, *_GRAPH_GROUPS, *_REPORTING)
@_graphs
@click.option("-o", "--output", metavar="PLAN", help="Save the plan, for 'encode --plan'.")
@click.option("--compare", is_flag=True, help="Put all methods side by side.")
@click.option("--plot", metavar="FILE", help="Draw the forecast: .png, .svg or .pdf.")
def plan(graphs: tuple[str, ...], output: str | None, plot: str | None, **flags: Any) -> None:
    """Forecast whether a graph compresses, without sampling."""
    from psacert.api import planning, storage

    console = Console(flags)
    sources = [console.source(name) for name in graphs]
    flags["preset"] = console.source(flags["preset"])
    target = None if output is None else console.target(output, binary=True)
    _check_plot(console, plot)
    with console.working(), _job(sources, flags) as job:
        report = planning.forecast(job.graph, job.plan, coding=job.coding)
        report["output"] = output
        if flags["compare"]:
            report["comparison"] = planning.beside(
                job.graph, job.plan, flags["palette"], job.coding
            )
        if plot is not None:
            planning.plot_forecast(
                job.graph, plot, job.plan, coding=job.coding, force=console.force
            )
        if target is not None:
            storage.dump(job.plan, target, force=console.force)
    console.report(report, reports.forecast, is_data=True)


@command(psacert, shared.force, shared.limit, *_REPORTING)
@click.argument("cert")
@click.option("--coding", type=click.Choice(options.CODINGS), required=True, help="The new coding.")
@click.option("-o", "--output", metavar="CERT", required=True, help="The new file.")
def recode(cert: str, coding: str, output: str, **flags: Any) -> None:
    """Write the same certificate in another coding."""
    from psacert.api import storage

    console = Console(flags)
    source = console.source(cert)
    target = console.target(output, binary=True)
    with console.working():
        report = storage.recode(source, target, coding, flags["max_memory"], console.force)
    console.report(report | {"output": output}, reports.certificate)


def _job(sources: list[files.File], flags: shared.Flags, plan: files.File | None = None) -> Any:
    from psacert.api.encoding import Choices, prepared
    from psacert.api.graphs import Placement

    placement = Placement(**shared.placement.of(flags))
    return prepared(sources, shared.reading.of(flags), Choices.among(flags), placement, plan)


def _check_plot(console: Console, plot: str | None) -> None:
    if plot is not None:
        from psacert.api.describing import plot_format

        plot_format(plot)
        console.target(plot, binary=True)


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
