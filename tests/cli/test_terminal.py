"""Terminals, closed pipes and signals."""

import io
import os
import select
import signal
import subprocess
from contextlib import suppress
from pathlib import Path

import networkx as nx
import pytest

import psacert
from psacert.cli import spinner
from psacert.runtime import progress
from tests.processes import PSACERT, error, run, wait_for
from tests.systems import needs_posix

pytestmark = needs_posix("pseudoterminals and signals")


@pytest.fixture
def terminal():
    """The descriptor that a command writes to, and a function that reads the screen."""
    ours, theirs = os.openpty()
    seen = bytearray()

    def screen():
        with suppress(OSError):
            while select.select([ours], [], [], 0.05)[0]:
                seen.extend(os.read(ours, 4096))
        return bytes(seen)

    yield theirs, screen
    os.close(ours)
    os.close(theirs)


def test_no_binary_goes_to_a_terminal(edge_file, terminal):
    device, screen = terminal
    for output in ("-", os.ttyname(device)):
        result = run("encode", edge_file, "-o", output, stdout=device, status=1)
        assert b"not written to a terminal" in result.stderr
    assert screen() == b""


def test_control_characters_never_reach_a_terminal(here, terminal, monkeypatch):
    monkeypatch.setenv("TERM", "dumb")  # where a slow command draws no progress line
    device, screen = terminal
    Path("a.psac").write_bytes(psacert.encode([("\x1b[2J", "b\x07\x9b\x1b[8m")]))
    Path("b\x1b.csv").write_text("from\x1b,to\x1b\n\x1b[2J,a\n")
    for format in ("tsv", "json"):
        run("decode", "a.psac", "--output-format", format, stdout=device, stderr=device)
    run("export", "a.psac", stdout=device)
    run("encode", "b\x1b.csv", stderr=device)
    run("encode", "b\x1b.csv", "-f", "--columns", "1,3", stderr=device, status=1)
    assert b"\\x1b[2J" in screen()
    assert not set(screen().decode()) & set("\x1b\x07\x9b")


def test_progress_shows_on_a_terminal_and_not_in_a_pipe(here, terminal):
    device, screen = terminal
    environment = os.environ | {"TERM": "xterm"}
    piped, shown = (
        subprocess.Popen(
            [*PSACERT, "encode", "-", "-o", name], stdin=subprocess.PIPE, stderr=to, env=environment
        )
        for name, to in (("a.psac", subprocess.PIPE), ("b.psac", device))
    )
    wait_for(lambda: b"reading" in screen())
    assert piped.communicate(b"1 2\n")[1].startswith(b"wrote")
    shown.communicate(b"1 2\n")
    assert b"idealized" in screen()


@pytest.mark.parametrize("command", ["decode", "export", "info", "info --json"])
def test_a_closed_pipe_ends_quietly(here, hubs, command):
    Path("a.psac").write_bytes(psacert.encode(hubs))
    reader, writer = os.pipe()
    os.close(reader)
    assert run(*command.split(), "a.psac", stdout=writer, status=141).stderr == b""
    os.close(writer)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize(
    "flags", [[], ["--temp-dir", "."], ["--temp-dir", ".", "--scheduler", "local"]]
)
def test_a_signal_stops_the_work_and_leaves_nothing(here, number, flags):
    with subprocess.Popen(
        [*PSACERT, "encode", "-", "--method", "lite", "-o", "out.psac", *flags],
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        process.stdin.write(b"1 2\n" * 1_000_000)  # returns once the reading is under way
        process.stdin.flush()
        # A terminal signals the whole group, and `kill` one process.
        (os.killpg if number == signal.SIGINT else os.kill)(process.pid, number)
        process.stdin.close()
        assert process.wait(60) == 128 + number
        assert process.stderr.read() == (b"psacert: interrupted\n" * (number == signal.SIGINT))
    assert os.listdir() == []


@pytest.mark.parametrize("width", [60, 80])
def test_reports_fit_the_terminal(edge_file, width):
    wide, narrow = (os.environ | {"COLUMNS": str(columns)} for columns in (999, width))
    for command in ("encode graph.edges -f --seed 1", "verify graph.psac", "plan graph.edges"):
        whole, wrapped = (
            run(*command.split(), stderr=subprocess.STDOUT, env=env).stdout.decode()
            for env in (wide, narrow)
        )
        assert max(map(len, wrapped.splitlines())) <= width
        assert wrapped.split() == whole.split()
    assert wrapped != whole


def test_the_bar_shows_how_much_is_read(here):
    Path("graph").write_bytes(b"1 2\n" * 1_000_000)
    phases, seen = [], []

    class File(io.FileIO):
        def read(self, size):
            seen.append(spinner.format_progress(phases))
            return super().read(size)

    with progress.watch_phases(lambda phase: phase and phases.append(phase)), File("graph") as file:
        psacert.read_graph(file)
    assert [line.split()[-1] for line in seen] == ["0%", "26%", "52%", "79%", "100%"]
    assert "#####[dim]---------------" in seen[1]


def test_plan_keeps_to_the_memory_limit(edge_file):
    flags = ("--palette", 10**8, "--alpha", 1e9, "--max-memory", "200M")
    assert "over the limit of 200.0 MiB" in error("plan", edge_file, *flags)


@pytest.mark.parametrize(
    ("command", "shown"),
    [
        ("color dense.edges --effort 1000 -o out", b" colors, at least "),
        ("decode wide.psac --withdraw 29 --solve --time-limit 600", b"solving"),
    ],
)
def test_ctrl_c_stops_a_search(here, terminal, command, shown):
    device, screen = terminal
    nx.write_edgelist(nx.gnp_random_graph(300, 0.5, seed=1), "dense.edges", data=False)
    Path("wide.psac").write_bytes(psacert.encode(nx.complete_graph(30), alpha=99, seed=1))
    with subprocess.Popen(
        [*PSACERT, *command.split()],
        stdout=subprocess.PIPE,
        stderr=device,
        env=os.environ | {"TERM": "xterm"},
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        wait_for(lambda: shown in screen())
        os.killpg(process.pid, signal.SIGINT)
        assert process.communicate(timeout=30)[0] == b""
    assert process.returncode == 130
    assert sorted(os.listdir()) == ["dense.edges", "wide.psac"]
