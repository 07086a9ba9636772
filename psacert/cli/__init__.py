"""The command line: flags in, reports out. The work is done by `api`."""

from psacert.cli.entry import main, run

__all__ = ["main", "run"]
