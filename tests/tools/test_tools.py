import shutil
import subprocess
import sys

import pandas as pd
import pytest
from scipy import stats

from tests.systems import needs_posix
from tools import benchmark_search
from tools.measuring import ROOT
from tools.sapbench import instances, tables, trials


def tool(name, *arguments):
    command = [sys.executable, "-m", f"tools.{name}", *map(str, arguments)]
    return subprocess.check_output(command, cwd=ROOT, text=True)


def test_sapbench_schedules_the_papers_trials(tmp_path):
    for name in ("ca-HepTh.txt", "email-Enron.txt"):
        (tmp_path / name).touch()
    plans = [
        p for each in instances.instances(tmp_path, False) for p in trials.schedule(each, False)
    ]
    assert sum(draws for method, _, _, draws in plans if method != trials.BEST) == 40_320


def test_sapbench_quick(tmp_path):
    tool("sapbench", "--quick", "--out", tmp_path)
    records = pd.read_csv(tmp_path / "records.csv")
    assert len(records) == 2 * (14 * 7 * 5 + 16 * 6 + 4 * 3)
    peel = records[records.method == "peel"].groupby("alpha").success.mean()
    assert peel[0.5] < 0.95 < peel[1.0]
    assert (tmp_path / "report.md").read_text(encoding="utf-8").count("| method |") == 9
    assert len(list(tmp_path.glob("*.png"))) == 8


@pytest.mark.parametrize(("successes", "count"), [(0, 30), (29, 30), (1020, 1020)])
def test_wilson_intervals(successes, count):
    interval = stats.binomtest(successes, count).proportion_ci(method="wilson")
    assert tables.wilson(successes, count) == pytest.approx(tuple(interval), abs=1e-12)


def test_the_size_table():
    assert "| hubs.edges | 7,910 |" in tool("sizes", "examples")


def test_the_dial(tmp_path):
    (tmp_path / "ring").write_text("1 2\n2 3\n3 4\n4 1\n")
    assert "| `--spare 3` |" in tool("dial", tmp_path / "ring", tmp_path / "dial.png")
    assert (tmp_path / "dial.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.skipif(not shutil.which("zstd"), reason="the benchmark needs the zstd command")
@needs_posix("the memory that a child process took")
def test_the_benchmark_runs(tmp_path):
    assert "the same with 100,000 new edges" in tool(
        "benchmark", "--scale", 0.0001, "--rounds", 1, "--only-main", "--work", tmp_path
    )


def test_the_table_of_small_graphs():
    assert "| `color`, `effort=0` |" in benchmark_search.small(count=3, rounds=1)
