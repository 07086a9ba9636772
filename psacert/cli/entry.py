"""The command line's entry point, and how every way of ending becomes an exit status."""

import gc
import io
import os
import signal
import sys
from collections.abc import Sequence
from types import FrameType
from typing import NoReturn

from psacert.cli.messages import print_message, print_warnings
from psacert.errors import OptionError, PsacertError, TimeLimitError, spell_as_flags

_FAILURE, _BAD_USAGE, _OUT_OF_TIME = 1, 2, 3
_SIGNALED = 128  # plus the signal's number, as in a shell


class _Terminated(BaseException):
    """Ends the command as an exception does, so that drafts and spill folders are removed."""


def run() -> NoReturn:
    """Run as the console script. Unlike `main`, this changes settings of the whole process."""
    # Nothing here multiplies large matrices, and starting BLAS's threads takes time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make many objects and no garbage, and the work is done in arrays.
    gc.set_threshold(100_000)
    for number in (signal.SIGTERM, getattr(signal, "SIGHUP", signal.SIGTERM)):
        if signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, _raise_terminated)
    _choose_encodings()
    status = main(sys.argv[1:])
    if status > _SIGNALED and "distributed" not in sys.modules:
        os._exit(status)  # all is cleaned up, and Python would wait for threads still in a kernel
    if status:
        # Output that could not be written is still buffered, and Python would try it again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    gc.freeze()  # spares the interpreter a last collection
    sys.exit(status)


def main(arguments: Sequence[str]) -> int:
    """Run one command, and return its exit status."""
    token = spell_as_flags.set(True)
    try:
        with print_warnings():
            status, message = _run_and_catch(arguments)
    finally:
        spell_as_flags.reset(token)
    if message:
        print_message(message)
    return status


def _choose_encodings() -> None:
    """Let a report show any label. Windows would give a pipe or a file a code page of 256 signs."""
    encoding = "utf-8" if os.name == "nt" and not os.environ.get("PYTHONIOENCODING") else None
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


def _run_and_catch(arguments: Sequence[str]) -> tuple[int, str]:
    """Return the exit status, and the message to print if there is one."""
    try:
        return _parse_and_run(arguments)
    except BrokenPipeError:
        return _SIGNALED + getattr(signal, "SIGPIPE", 13), ""
    except KeyboardInterrupt:
        return _SIGNALED + signal.SIGINT, "interrupted"
    except _Terminated as terminated:
        return _SIGNALED + int(terminated.args[0]), ""
    except MemoryError:
        return _FAILURE, "out of memory"
    except ImportError as error:  # as happens under a limit on address space
        last_line = str(error).strip().rpartition("\n")[2]
        return _FAILURE, f"cannot load a library: {last_line}"
    except OptionError as error:
        return _BAD_USAGE, str(error)
    except TimeLimitError as error:
        return _OUT_OF_TIME, str(error)
    except (PsacertError, OSError) as error:
        return _FAILURE, str(error)


def _parse_and_run(arguments: Sequence[str]) -> tuple[int, str]:
    # These are imported here so that Ctrl-C during start-up ends as cleanly as it does later.
    import click

    from psacert.cli.commands import psacert

    try:
        with psacert.make_context("psacert", list(arguments)) as context:
            psacert.invoke(context)
    except click.exceptions.Exit as request:
        return request.exit_code, ""
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return _BAD_USAGE, ""
    except click.UsageError as error:
        command = error.ctx.command_path if error.ctx else "psacert"
        return _BAD_USAGE, f"{' '.join(error.format_message().split())} See {command} --help."
    return 0, ""


def _raise_terminated(number: int, frame: FrameType | None) -> NoReturn:
    raise _Terminated(number)
