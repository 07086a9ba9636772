"""Runs the command line as a user does: this checkout's, or an earlier release's."""

import json
import os
import re
import subprocess
import sys
import time

from psacert.cli.commands import psacert as command_line

PSACERT = [sys.executable, "-m", "psacert"]


def python_path(first):
    """PYTHONPATH, with one more folder before the others."""
    return os.pathsep.join(filter(None, [str(first), os.environ.get("PYTHONPATH")]))


def run(*arguments, status=0, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "timeout": 120} | options
    result = subprocess.run([*PSACERT, *map(str, arguments)], **options)
    assert result.returncode == status, result.stderr
    assert b"Traceback" not in (result.stderr or b"")
    if status:
        assert not foreign_flags(arguments, (result.stderr or b"").decode(errors="replace"))
    return result


def foreign_flags(arguments, message):
    """The flags that a message advises although its command does not take them."""
    arguments = list(map(str, arguments))
    if not arguments or arguments[0] not in command_line.commands:
        return set()
    parameters = command_line.commands[arguments[0]].params
    taken = {flag for each in parameters for flag in (*each.opts, *each.secondary_opts)}
    return set(re.findall(r"(?<![\w-])--[a-z][a-z-]*", message)) - taken - {"--help", *arguments}


def report(*arguments):
    return json.loads(run(*arguments, "--json").stdout)


def error(*arguments, status=1, **options):
    """The message of a command that must fail with one line and no data."""
    result = run(*arguments, status=status, **options)
    assert not result.stdout
    [line] = result.stderr.decode().splitlines()
    return line


def wait_for(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


class Release:
    """The build of an earlier psacert in a folder. Calling it runs its command line."""

    def __init__(self, version, folder):
        self._environment = os.environ | {"PYTHONPATH": python_path(folder)}
        assert self("--version").stdout.decode() == f"psacert {version}.0\n"

    def __call__(self, *arguments, data=b""):
        return self.python("-m", "psacert", *arguments, data=data)

    def python(self, *arguments, data=b""):
        # -P keeps the working directory, which may be this checkout, off the import path.
        command = [sys.executable, "-P", *map(str, arguments)]
        return subprocess.run(command, env=self._environment, input=data, capture_output=True)
