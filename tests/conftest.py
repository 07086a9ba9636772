import functools
import gc
import os
import tempfile
from pathlib import Path

import hypothesis
import pytest

import psacert
from tests.processes import Release, python_path
from tests.seeding import sitecustomize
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


def pytest_configure(config):
    folder = tempfile.TemporaryDirectory()
    config.add_cleanup(folder.cleanup)
    os.environ[sitecustomize.VARIABLE] = os.path.join(folder.name, "seeds")
    os.environ["PYTHONPATH"] = python_path(Path(sitecustomize.__file__).parent)
    restart_seeds("collection")


def restart_seeds(name):
    """Where a test gives no seed, psacert's fresh ones still differ, but not from run to run."""
    Path(os.environ[sitecustomize.VARIABLE]).write_text(name, "utf-8")


@pytest.hookimpl(tryfirst=True)
def pytest_fixture_setup(fixturedef):
    restart_seeds(fixturedef.argname)  # a shared fixture is the same whichever test comes first


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_call(item):
    restart_seeds(item.nodeid)


@pytest.fixture(scope="session")
def outside():
    """Find a folder that is not part of the project: outside("graphs") is $PSACERT_GRAPHS."""

    def find(name):
        variable = f"PSACERT_{name.upper()}"
        if not os.environ.get(variable):
            pytest.skip(f"{variable} is not set; docs/development.md says which folder it names")
        return Path(os.environ[variable])

    return find


@pytest.fixture(scope="session")
def release(outside):
    """Find the build of an earlier psacert, such as release("1.0")."""
    return functools.cache(lambda version: Release(version, outside(version.replace(".", "_"))))


@pytest.fixture(scope="session")
def snap(outside):
    names = {"enron": "email-Enron", "hepth": "ca-HepTh"}
    folder = outside("graphs") / "snap"
    return {key: psacert.read_graph(folder / f"{name}.txt.gz") for key, name in names.items()}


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
