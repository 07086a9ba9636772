"""The options that commands share, and how a command is made of them."""

from collections.abc import Callable
from typing import Any

import click

from psacert.cli.helping import CHANGES, LARGE, MAIN, OUTPUT, READING, RESEARCH, Command, Option
from psacert.runtime import options

Flags = dict[str, Any]  # a command's options, as click parsed them
Group = tuple[Option, ...]


def option(
    names: str, metavar: str | None, text: str, section: str = MAIN, **settings: Any
) -> Option:
    """With no `metavar`, it is a switch."""
    if metavar is None and "/" not in names:
        settings["is_flag"] = True
    return Option(names.split(), section, metavar=metavar, help=text, **settings)


def setting(names: str, metavar: str, text: str, section: str = MAIN, **settings: Any) -> Option:
    """One that names no file and no constraint, so that a later value may override an earlier."""
    return option(names, metavar, text, section, last_wins=True, **settings)


def choice(names: str, choices: Any, text: str, section: str = MAIN, **settings: Any) -> Option:
    metavar = "|".join(choices) if len(choices) < 5 else "NAME"
    return setting(names, metavar, text, section, type=click.Choice(choices), **settings)


def values_of(group: Group, flags: Flags) -> Flags:
    return {str(member.name): flags[str(member.name)] for member in group}


def command(
    *members: Option | Group, examples: list[str]
) -> Callable[[Callable[..., None]], Command]:
    def make(function: Callable[..., None]) -> Command:
        made = click.command(cls=Command, no_args_is_help=True, epilog="\n".join(examples))(
            function
        )
        for member in members:
            made.params += member if isinstance(member, tuple) else [member]
        return made

    return make


def palette(text: str, section: str = MAIN) -> Option:
    return option("--palette", "Q|min", text, section, type=_palette)


def _palette(text: str) -> int | str:
    if text != "min" and not (text.isascii() and text.isdecimal()):
        raise ValueError(f"{text!r} is not a number of colors or 'min'.")
    return text if text == "min" else int(text)


def rows(name: str, text: str) -> Option:
    return option(name, "FILE", text + " Several add up.", CHANGES, multiple=True)


colors = option(
    "--colors", "A,B,C|FILE", "The palette by name, for every file read and written.", CHANGES
)
avoid = rows("--avoid", "Rows of a label and a color that it must not get.")
withdraw = option(
    "--withdraw", "C,C-C", "Colors that no vertex may get. Several add up.", CHANGES, multiple=True
)
add_edges = option(
    "--add-edges",
    "GRAPH",
    "New edges, to be proper on too. Several add up.",
    CHANGES,
    multiple=True,
)

planning = (
    palette("The number of colors, or the least that works.  [default: maximum degree + 1]"),
    option(
        "--zones",
        None,
        "Let each vertex draw from its own part of the palette: a small file, and with "
        "--palette min few colors too.",
    ),
    option("--best", None, "The smallest file without zones: select, tuned and compact."),
    setting("--effort", "N", "With zones, search N times as long for few colors.", type=float),
    option(
        "--spare",
        "S",
        "Promise that every vertex may lose any S colors. Implies --zones.",
        CHANGES,
        type=int,
    ),
    rows("--preset", "Rows of a label and the color that it must get. Implies --zones."),
    option(
        "--keep", "FILE", "Ship this coloring, or the nearest proper one. Implies --zones.", CHANGES
    ),
    colors,
    choice(
        "--method",
        options.METHODS,
        "The order: peel (default), lite (by degree, fastest), layers (peeling from disk), core, "
        "or select (the best of peel, lite and core). Or a baseline: apst, apst-proof, uniform.",
        RESEARCH,
    ),
    choice(
        "--budgets",
        options.BUDGETS,
        "List lengths: the paper's formula (default), its exact optimum, or tuned for size.",
        RESEARCH,
    ),
    choice(
        "--coding",
        options.CODINGS,
        "The paper's fixed-width integers (default), or the same certificate compressed.",
        RESEARCH,
    ),
    option(
        "--delta", "X", "The chance that one draw may fail.  [default: 0.05]", RESEARCH, type=float
    ),
    setting(
        "--alpha",
        "X",
        "Scales list lengths; below 1 voids --delta.  [default: 1]",
        RESEARCH,
        type=float,
    ),
    setting("--plan-seed", "N", "Break the order's ties at random.", RESEARCH, type=int),
)

reading = (
    choice(
        "--format",
        options.GRAPH_FORMATS,
        f"The graph's format, if it is not recognized: {', '.join(options.GRAPH_FORMATS)}.",
        READING,
    ),
    option("--columns", "A,B", "A table's two id columns, by name or from 1.", READING),
    option(
        "--project",
        "COLUMN",
        "Make this column's values the vertices, joined if they share a value of the other. For a "
        "matrix, 'rows' or 'columns'.",
        READING,
    ),
    option(
        "--two-mode/--no-two-mode",
        None,
        "Whether the two columns, or a matrix's rows and columns, are two kinds of vertex.",
        READING,
        default=None,
    ),
    option(
        "--header/--no-header",
        None,
        "Whether a table's first row is a header.",
        READING,
        default=None,
    ),
    setting("--delimiter", "MARK", "A table's delimiter: marks, 'tab' or 'space'.", READING),
    setting("--encoding", "NAME", "The text encoding of every file, such as cp1251.", READING),
    option("--comments", "MARKS", "What starts a comment line.  [default: #%]", READING),
    option(
        "--fill-down", None, "An empty first end repeats the one above it.", READING, default=None
    ),
    option("--distance", "2", "Join vertices that share a neighbor, too.", READING, type=int),
    option(
        "--line-graph",
        None,
        "Make the edges the vertices, joined where they meet.",
        READING,
        default=None,
    ),
    option("--member", "NAME", "Which file of an archive, or sheet of a workbook.", READING),
)


def max_memory(text: str) -> Option:
    return setting("--max-memory", "SIZE", text, LARGE)


spilling = (
    option("--temp-dir", "DIR", "Keep the graph's edges on disk, in this folder.", LARGE),
    option(
        "--scheduler",
        "ADDRESS",
        "Work on this Dask cluster; 'local' starts one. Workers share --temp-dir.",
        LARGE,
    ),
)
placement = (
    max_memory(
        "Such as 500M. The graph's edges then stay on disk, where the other options allow it.  "
        "[default: what is free]"
    ),
    *spilling,
)
limit = max_memory("Refuse a file that needs more.  [default: 4G]")
threads = setting("--threads", "N", "[default: the cores available]", LARGE, type=int)

coloring_output = (
    option("-o --output", "FILE", "[default: standard output]", default="-"),
    choice(
        "--output-format", options.COLORING_FORMATS, "[default: FILE's extension, or tsv]", OUTPUT
    ),
)
force = option("-f --force", None, "Overwrite a file that exists.", OUTPUT)
verbose = option("-v --verbose", None, "Report in detail, and list any moves.", OUTPUT)
reporting = (
    option("--json", None, "Print the report as JSON on standard output.", OUTPUT),
    option("-q --quiet", None, "No report and no progress.", OUTPUT),
)
graphs = click.argument("graphs", metavar="GRAPH...", nargs=-1, required=True)
