"""The command line: its entry point, and how every way of ending becomes an exit status."""

import gc
import io
import os
import signal
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from types import FrameType
from typing import NoReturn

from psacert.errors import GraphWarning, OptionError, PsacertError, TimeLimitError, as_flags


class _Signaled(BaseException):
    """Ends the command as an exception does, so that drafts and spill folders are removed."""


def run() -> NoReturn:
    """The console script. What it changes in the process, `main` leaves alone."""
    # Nothing here multiplies large matrices, and starting BLAS's threads takes time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make many objects and no garbage, and the work is done in arrays.
    gc.set_threshold(100_000)
    for number in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, _unwind)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    status = main(sys.argv[1:])
    if status > 128 and "distributed" not in sys.modules:
        os._exit(status)  # all is cleaned up, and Python would wait for threads still in a kernel
    if status:
        # Output that could not be written is still buffered, and Python would try it again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    gc.freeze()  # spares the interpreter a last collection
    sys.exit(status)


def main(arguments: Sequence[str]) -> int:
    spelling = as_flags.set(True)
    try:
        with _warnings_last():
            return _dispatch(arguments)
    except BrokenPipeError:
        return 128 + signal.SIGPIPE
    except KeyboardInterrupt:
        return _fail("interrupted", 128 + signal.SIGINT)
    except _Signaled as signaled:
        return 128 + int(signaled.args[0])
    except MemoryError:
        return _fail("out of memory; --max-memory with --method lite encodes from disk", 1)
    except (PsacertError, OSError) as error:
        statuses: dict[type, int] = {OptionError: 2, TimeLimitError: 3}
        return _fail(str(error), statuses.get(type(error), 1))
    finally:
        as_flags.reset(spelling)


@contextmanager
def _warnings_last() -> Iterator[None]:
    """A doubt about how the graph was read is too important for -q or a failure to hide."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", GraphWarning)
        try:
            yield
        finally:
            for text in dict.fromkeys(str(each.message) for each in caught):
                _fail(f"warning: {text}", 0)


def _dispatch(arguments: Sequence[str]) -> int:
    import click

    from psacert.cli.commands import psacert

    try:
        with psacert.make_context("psacert", list(arguments)) as context:
            psacert.invoke(context)
    except click.exceptions.Exit as request:
        return request.exit_code
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return 2
    except click.UsageError as error:
        command = error.ctx.command_path if error.ctx else "psacert"
        return _fail(f"{' '.join(error.format_message().split())} See {command} --help.", 2)
    return 0


def _fail(message: str, status: int) -> int:
    from psacert.runtime.files import printable

    if sys.stderr:
        with suppress(OSError):
            print(f"psacert: {printable(message)}", file=sys.stderr)
    return status


def _unwind(number: int, frame: FrameType | None) -> NoReturn:
    raise _Signaled(number)
