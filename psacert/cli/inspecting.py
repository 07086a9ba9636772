"""The commands that show a file, or write it in another form."""

from typing import Any

import click

from psacert.cli import parameters as shared
from psacert.cli import reports
from psacert.cli.console import Console
from psacert.cli.parameters import choice, command, option
from psacert.runtime import options

_SHARED = (shared.limit, shared.force, *shared.reporting)


@command(
    option("--plot", "FILE", "Draw its bits by section: .png, .svg or .pdf."),
    _SHARED,
    examples=["graph.psac", "graph.psac --plot sections.png"],
)
@click.argument("file", metavar="CERT|PLAN")
def info(file: str, plot: str | None, **flags: Any) -> None:
    """Show a file's header, its bits by section, and both ratios."""
    from psacert.api import describing

    console = Console(flags)
    source = console.source(file)
    console.check_plot(plot)
    report = describing.info(source, max_memory=flags["max_memory"])
    if plot is not None:
        describing.plot_info(report, plot, force=console.force)
    console.report(report, reports.described, is_data=True)


@command(
    option("-o --output", "FILE", "[default: standard output]", default="-"),
    _SHARED,
    shared.threads,
    examples=["graph.psac -o lists.json", "graph.psap"],
)
@click.argument("file", metavar="CERT|PLAN")
def export(file: str, output: str, **flags: Any) -> None:
    """Print a file's content as JSON, for other solvers."""
    from psacert.api import describing, storage

    console = Console(flags | {"json": False})  # the data is JSON already, and there is no report
    source = console.source(file)
    target = console.target(output, binary=False)
    with console.working():
        value = storage.load(source, max_memory=flags["max_memory"])
    describing.write_export(value, target, console.force)


@command(
    choice("--coding", options.CODINGS, "The new coding.", required=True),
    option("-o --output", "CERT", "The new file.", required=True),
    _SHARED,
    shared.threads,
    examples=["graph.psac --coding compact -o small.psac", "small.psac --coding paper -o -"],
)
@click.argument("cert")
def recode(cert: str, coding: str, output: str, **flags: Any) -> None:
    """Write the same certificate in another coding."""
    from psacert.api import storage

    console = Console(flags)
    source = console.source(cert)
    target = console.target(output, binary=True)
    with console.working():
        report = storage.recode(source, target, coding, flags["max_memory"], console.force)
    console.report(report | {"output": output}, reports.certificate)
