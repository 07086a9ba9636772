"""Runs the command line as a user does."""

import json
import subprocess
import sys
import time

PSACERT = [sys.executable, "-m", "psacert"]


def run(*arguments, status=0, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "timeout": 120} | options
    result = subprocess.run([*PSACERT, *map(str, arguments)], **options)
    assert result.returncode == status, result.stderr
    assert b"Traceback" not in (result.stderr or b"")
    return result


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
