"""A message names only flags that its command takes, and names the true cause.

`tests.processes.run` holds every failure in the whole suite to the first rule. These are the
failures that several commands share.
"""

import os
from pathlib import Path

import openpyxl
import pytest

import psacert
from psacert import cli
from tests.processes import error, foreign_flags, python_path

READERS = {
    "encode": "encode graph.edges -o out",
    "plan": "plan graph.edges",
    "color": "color graph.edges --capacity 900",
    "verify": "verify --coloring table --graph graph.edges --distance 2",
}


def message_of(command, capsys):
    assert cli.main(command.split()) == 1
    message = capsys.readouterr().err
    assert not foreign_flags(command.split(), message)
    return message


def test_a_foreign_flag_is_noticed():
    assert foreign_flags(["color", "g"], "give --method layers or --max-memory") == {"--method"}


@pytest.mark.parametrize("name", READERS)
def test_a_graph_over_the_memory_limit(edge_file, name, capsys):
    message = message_of(f"{READERS[name]} --max-memory 1K", capsys)
    assert "the graph needs" in message
    assert ("--method layers" in message) == (name in ("encode", "plan"))


@pytest.mark.parametrize("command", [*READERS.values(), "decode graph.psac"])
def test_a_machine_out_of_memory(edge_file, command, monkeypatch, capsys):
    def exhaust(*_):
        raise MemoryError

    monkeypatch.setattr("psacert.runtime.files.open_binary", exhaust)
    assert "out of memory" in message_of(command, capsys)


def test_color_is_advised_to_work_from_disk(edge_file, monkeypatch, capsys):
    monkeypatch.setattr("psacert.runtime.memory._find_free_memory", lambda moment: 1000)
    assert "give --max-memory to work from disk" in message_of("color graph.edges", capsys)


def test_a_plan_in_place_of_a_certificate(edge_file, capsys):
    psacert.dump(psacert.plan(edge_file), "p")
    for command in ("decode p", "verify p", "recode p --coding paper -o out"):
        assert "this is a plan" in message_of(command, capsys)


@pytest.mark.parametrize(
    ("package", "command"),
    [("python_calamine", "color book.xlsx"), ("pysat", "decode k.psac --withdraw 0 --solve")],
)
def test_a_child_process_that_cannot_import(here, package, command):
    openpyxl.Workbook().save("book.xlsx")
    Path("k.psac").write_bytes(psacert.encode([(1, 2)], alpha=99))
    Path("broken").mkdir()
    Path(f"broken/{package}.py").write_text("raise ImportError('a missing symbol')")
    path = python_path(here / "broken")
    message = error(*command.split(), env=os.environ | {"PYTHONPATH": path})
    assert f"cannot load the package {package}: ImportError: a missing symbol" in message
