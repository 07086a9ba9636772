"""The commands for whoever has a certificate."""

from typing import Any

import click

from psacert.cli import parameters as shared
from psacert.cli import reports, summaries
from psacert.cli.console import Console
from psacert.cli.helping import CHANGES
from psacert.cli.parameters import choice, command, option, setting, values_of
from psacert.errors import OptionError
from psacert.runtime import options

_CHANGES = (shared.add_edges, shared.withdraw, shared.avoid, shared.colors)


@command(
    shared.coloring_output,
    choice(
        "--pick",
        options.PICKS,
        "Which free color of its list each vertex takes.  [default: smallest]",
        default="smallest",
    ),
    setting("--seed", "N", "The seed of --pick random.", type=int),
    option("--keep", "FILE", "Move as few vertices as it can from this coloring.", CHANGES),
    _CHANGES,
    shared.palette(
        "Let vertices take any idle color below Q that the file proves safe, or add as few as it "
        "can. New edges may then name new vertices.",
        CHANGES,
    ),
    option("--solve", None, "Where the search is stuck within the lists, decide exactly.", CHANGES),
    option(
        "--time-limit",
        "SECONDS",
        f"For --solve; past it, the exit status is 3.  [default: {options.DEFAULT_TIME_LIMIT}]",
        CHANGES,
        type=float,
    ),
    (
        *shared.reading,
        shared.limit,
        shared.threads,
        shared.force,
        *shared.reporting,
        shared.verbose,
    ),
    examples=[
        "graph.psac -o colors.tsv",
        "graph.psac --keep colors.tsv --withdraw 3 --palette min",
        "graph.psac --keep colors.tsv --add-edges new.edges --palette 64",
    ],
)
@click.argument("cert")
def decode(cert: str, output: str, **flags: Any) -> None:
    """Recover a proper coloring from a certificate alone.

    Writes a row of label and color for each vertex, with no header.
    """
    console = Console(flags)
    source, reading = console.source(cert), values_of(shared.reading, flags)
    console.open(flags, "avoid", "add_edges", "keep")
    from psacert.api import decoding, describing, storage

    format = decoding.coloring_format(output, flags["output_format"])
    target = console.target(output, binary=format == "npy")
    if flags["pick"] == "random":
        flags["seed"] = options.seed_or_fresh(flags["seed"])
    with console.working():
        certificate = storage.certificate_of(source, flags["max_memory"])
        found = decoding.run(certificate, flags, reading)
    with console.working(shown=output != "-"):
        decoding.write_coloring(found.coloring, target, format=format, force=console.force)
    facts = {"pick": flags["pick"], "pick_seed": flags["seed"], "output": output}
    facts |= {"spare": certificate.spare} | found.report() | console.moves(found.coloring)
    console.report(describing.info(certificate) | facts, reports.decoded, summaries.decoded)


@command(
    option(
        "--graph",
        "GRAPH...",
        "Prove that it is a complete certificate of this graph.",
        multiple=True,
    ),
    option("--coloring", "FILE", "Check this coloring against the certificate, and any changes."),
    option("--max-ratio", "X", "Fail if the real ratio is above X.", type=float),
    option("--min-spare", "S", "Fail if the spare is under S.", type=int),
    _CHANGES,
    shared.palette("Allow any color below Q that the file, or the graph, proves safe.", CHANGES),
    shared.max_memory(
        "Refuse a file that needs more; if given, the graph's edges stay on disk.  [default: 4G]"
    ),
    (*shared.spilling, *shared.reading, shared.threads, *shared.reporting),
    examples=[
        "graph.psac --graph graph.edges",
        "graph.psac --coloring colors.tsv --add-edges new.edges --palette 64",
    ],
)
@click.argument("cert")
@click.argument("more", metavar="", nargs=-1)
def verify(cert: str, more: tuple[str, ...], graph: tuple[str, ...], **flags: Any) -> None:
    """Check a certificate or a coloring, alone or against the graph."""
    if more and not graph:
        raise OptionError(f"verify takes one certificate; if {more[0]} is its graph, give --graph")
    from psacert.api.graphs import Placement
    from psacert.api.verifying import Told, check

    console = Console(flags)
    source, graphs = console.source(cert), console.sources((*graph, *more)) or None
    console.open(flags, "coloring", "avoid", "add_edges")
    reading, placement = (
        values_of(shared.reading, flags),
        Placement(**values_of(shared.placement, flags)),
    )
    with console.working():
        report = check(
            source, graphs, reading, placement, flags["coloring"], Told.among(flags),
            flags["max_ratio"], flags["min_spare"],
        )  # fmt: skip
    console.report(report, reports.verified)
