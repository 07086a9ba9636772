"""The commands. Each imports what it needs when it runs, which keeps --help and start-up quick."""

import click

from psacert.cli.inspecting import export, info, recode
from psacert.cli.receiving import decode, verify
from psacert.cli.sending import color, encode, plan
from psacert.version import __version__


class _InOrder(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


@click.group(
    cls=_InOrder,
    commands=[encode, decode, color, verify, info, plan, export, recode],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, "-V", "--version", message="psacert %(version)s")
def psacert() -> None:
    """Color a graph, send the coloring in a small file, and change it at either end.

    \b
      psacert encode graph.edges
      psacert decode graph.psac -o colors.tsv
      psacert color graph.edges -o colors.tsv

    A file named - is standard input or output. The exit status is 0 for success, 1 for bad data
    or a failed check, 2 for bad usage, and 3 if --solve runs out of time.
    """
