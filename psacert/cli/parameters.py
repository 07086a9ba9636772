"""The groups of options that commands share."""

from collections.abc import Callable
from typing import Any

import click

from psacert.runtime import options

Flags = dict[str, Any]  # a command's options, as click parsed them


class Group:
    """Some options, whose values `of` picks out of a command's arguments."""

    def __init__(self, *members: click.Option) -> None:
        self.members = members

    def of(self, values: Flags) -> Flags:
        return {str(member.name): values[str(member.name)] for member in self.members}


def _option(*names: str, **settings: Any) -> click.Option:
    return click.Option(names, **settings)


def _palette(text: str) -> int | str:
    if text != "min" and not (text.isascii() and text.isdecimal()):
        raise ValueError(f"{text!r} is not a number of colors or 'min'.")
    return text if text == "min" else int(text)


planning = Group(
    _option(
        "--method",
        type=click.Choice(options.METHODS),
        metavar="NAME",
        help="The order: peel (default), lite (by degree, fastest), core, or select (the best of "
        "those). Or a baseline: apst, apst-proof, uniform.",
    ),
    _option(
        "--budgets",
        type=click.Choice(options.BUDGETS),
        help="List lengths: the paper's formula (default), its exact optimum, or tuned for size.",
    ),
    _option(
        "--coding",
        type=click.Choice(options.CODINGS),
        help="The paper's fixed-width integers (default), or the same certificate compressed.",
    ),
    _option("--best", is_flag=True, help="The smallest file: select, tuned and compact."),
    _option("--delta", type=float, help="The chance that one draw may fail.  [default: 0.05]"),
    _option(
        "--alpha", type=float, help="Scales list lengths; below 1 voids --delta.  [default: 1]"
    ),
    _option(
        "--palette",
        type=_palette,
        metavar="Q|min",
        help="The number of colors.  [default: maximum degree + 1, plus any spare]",
    ),
    _option("--plan-seed", type=int, metavar="N", help="Break the order's ties at random."),
    _option(
        "--zones",
        is_flag=True,
        help="Few colors in a small file: each vertex draws from its own part of the palette.",
    ),
    _option(
        "--spare",
        type=int,
        metavar="S",
        help="Promise that every vertex may lose any S colors. Implies --zones.",
    ),
    _option(
        "--preset",
        metavar="FILE",
        help="Rows of a label and the color that it must get. Implies --zones.",
    ),
)

reading = Group(
    _option(
        "--format",
        type=click.Choice(options.GRAPH_FORMATS),
        metavar="NAME",
        help=f"The graph's format, if it is not recognized: {', '.join(options.GRAPH_FORMATS)}.",
    ),
    _option("--columns", metavar="A,B", help="A table's two id columns, by name or from 1."),
    _option("--delimiter", metavar="MARK", help="A table's delimiter: marks, 'tab' or 'space'."),
    _option("--header/--no-header", default=None, help="Whether a table's first row is a header."),
    _option("--encoding", metavar="NAME", help="The text encoding, such as cp1251."),
    _option("--comments", metavar="MARKS", help="What starts a comment line.  [default: #%]"),
    _option(
        "--two-mode/--no-two-mode",
        default=None,
        help="Whether the two columns, or a matrix's rows and columns, are two kinds of vertex.",
    ),
    _option(
        "--project",
        metavar="COLUMN",
        help="Make this column's values the vertices, joined if they share a value of the other. "
        "For a matrix, 'rows' or 'columns'.",
    ),
    _option("--member", metavar="NAME", help="Which file of an archive, or sheet of a workbook."),
)

_spilling = (
    _option("--temp-dir", metavar="DIR", help="Keep the graph's edges on disk, in this folder."),
    _option(
        "--scheduler",
        metavar="ADDRESS",
        help="Work on this Dask cluster; 'local' starts one. Workers share --temp-dir.",
    ),
)
placement = Group(
    _option(
        "--max-memory",
        metavar="SIZE",
        help="Such as 500M. With --method lite, --best or a saved plan, the graph's edges stay on "
        "disk.  [default: what is free]",
    ),
    *_spilling,
)
verify_placement = Group(
    _option(
        "--max-memory",
        metavar="SIZE",
        help="Refuse a file that needs more; if given, the graph's edges stay on disk.  "
        "[default: 4G]",
    ),
    *_spilling,
)
limit = Group(
    _option("--max-memory", metavar="SIZE", help="Refuse a file that needs more.  [default: 4G]")
)

force = Group(_option("-f", "--force", is_flag=True, help="Overwrite a file that exists."))
json = Group(_option("--json", is_flag=True, help="Print the report as JSON on standard output."))
quiet = Group(_option("-q", "--quiet", is_flag=True, help="No report and no progress."))
threads = Group(_option("--threads", type=int, metavar="N", help="[default: the cores available]"))


def command(group: click.Group, *shared: Group) -> Callable[[Callable[..., None]], click.Command]:
    """Make a subcommand, with the shared options after its own."""

    def register(function: Callable[..., None]) -> click.Command:
        made = group.command(no_args_is_help=True)(function)
        made.params += [member for each in shared for member in each.members]
        return made

    return register
