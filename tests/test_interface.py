"""Everything in interface.txt has been released, so it must go on existing."""

import inspect
from pathlib import Path

import psacert
from psacert.cli.commands import psacert as command_line
from tests.processes import report

COMMANDS = {
    "encode": "graph.edges",
    "decode": "graph.psac -o colors",
    "color": "graph.edges -o colored",
    "verify": "graph.psac",
    "info": "graph.psac",
    "recode": "graph.psac --coding compact -o other",
    "plan": "graph.edges --compare",
}


def keys(value, path):
    if isinstance(value, list) and value:
        yield from keys(value[0], path)
    elif isinstance(value, dict):
        yield path, list(value)
        for key, inner in value.items():
            yield from keys(inner, f"{path}.{key}")


def interface():
    """Each name, and its arguments, attributes, flags or keys."""
    graph = psacert.Graph([(1, 2)])
    certificate = psacert.loads(psacert.encode(graph))
    for value in (graph, psacert.plan(graph), certificate, psacert.recover(certificate)):
        yield type(value).__name__, [name for name in dir(value) if not name.startswith("_")]
    yield "Graph()", list(inspect.signature(psacert.Graph).parameters)
    yield "labels", dir(graph.labels)
    yield "NoColoringError attributes", dir(psacert.NoColoringError)
    for name in psacert.__all__:
        if inspect.isfunction(value := getattr(psacert, name)):
            yield f"{name}()", list(inspect.signature(value).parameters)
        elif issubclass(value, Exception):
            yield name, [base.__name__ for base in value.__bases__]
    for name, command in command_line.commands.items():
        flags = (flag for each in command.params for flag in (*each.opts, *each.secondary_opts))
        yield f"psacert {name}", [flag for flag in flags if flag.startswith("-")]
    for name, arguments in COMMANDS.items():
        yield from keys(report(name, *arguments.split()), f"{name} --json")


def test_nothing_released_is_gone(edge_file):
    present = dict(interface())
    lines = Path(__file__).with_name("interface.txt").read_text().splitlines()
    assert lines
    for name, _, members in (line.partition(": ") for line in lines):
        assert set(members.split()) <= set(present[name]), name
