import gc
import os
import subprocess
import sys
from pathlib import Path

import hypothesis
import pytest

import psacert
from tools import generators

hypothesis.settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(hypothesis.HealthCheck),
)
hypothesis.settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The tools' tests are the longest: started last, they would run with the other cores idle."""
    items.sort(key=lambda item: item.path.name != "test_tools.py")


def pytest_collection_finish():
    """The oracles make millions of tuples, which would keep the collector busy."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(100_000)


@pytest.fixture(scope="session")
def public():
    """The folder of public graph files, which are not part of the project."""
    if not os.environ.get("PSACERT_GRAPHS"):
        pytest.skip("PSACERT_GRAPHS does not name the folder of public graph files")
    return Path(os.environ["PSACERT_GRAPHS"])


@pytest.fixture(scope="session")
def inputs():
    """The folder of public files that tempt a reader to guess."""
    if not os.environ.get("PSACERT_INPUTS"):
        pytest.skip("PSACERT_INPUTS does not name the folder of public input files")
    return Path(os.environ["PSACERT_INPUTS"])


@pytest.fixture(scope="session")
def hard():
    """The folder of public graphs that are hard to color."""
    if not os.environ.get("PSACERT_HARD"):
        pytest.skip("PSACERT_HARD does not name the folder of public hard graphs")
    return Path(os.environ["PSACERT_HARD"])


@pytest.fixture(scope="session")
def release_2():
    """Runs the command line of psacert 1.1."""
    if not os.environ.get("PSACERT_1_1"):
        pytest.skip("PSACERT_1_1 does not name a folder with a build of psacert 1.1")
    folder = os.environ["PSACERT_1_1"]

    def call(*arguments, data):
        command = [sys.executable, "-m", "psacert", *map(str, arguments)]
        return subprocess.run(command, cwd=folder, input=data, capture_output=True)

    assert call("--version", data=b"").stdout == b"psacert 1.1.0\n"
    return call


@pytest.fixture(scope="session")
def snap(public):
    names = {"enron": "email-Enron", "hepth": "ca-HepTh"}
    return {key: psacert.read_graph(public / f"snap/{name}.txt.gz") for key, name in names.items()}


@pytest.fixture(scope="session")
def hubs():
    return psacert.Graph(generators.preferential_attachment(600, 3, seed=1))


@pytest.fixture
def here(tmp_path, monkeypatch):
    """An empty working directory."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def edge_file(here, hubs):
    with open("graph.edges", "wb") as file:
        generators.write_text([hubs.edges], file)
    return here / "graph.edges"
