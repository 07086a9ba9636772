"""Files that strain the readers, and spreadsheets as they are shown."""

import io
import subprocess
import sys
import tarfile
import uuid
import zipfile

import openpyxl
import pandas as pd
import pyarrow
import pyarrow.parquet
import pytest
import zstandard

import psacert
from tests.oracles import content, content_of
from tests.processes import PSACERT
from tests.systems import caps_memory
from tools import generators

# A small process starts the command, since Linux starts a child's peak at its parent's.
MEASURED = """import resource, subprocess, sys
print(subprocess.call(sys.argv[1:]), resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""


def assert_within_the_limit(*arguments):
    command = [*PSACERT, "encode", *map(str, arguments), "--max-memory", "100M", "-qfo", "out"]
    result = subprocess.run([sys.executable, "-c", MEASURED, *command], capture_output=True)
    status, kilobytes = map(int, result.stdout.split())
    assert status == 0 or (status == 1 and b"limit of 100.0 MiB" in result.stderr), result.stderr
    assert kilobytes < 250_000


@pytest.mark.skipif(
    not caps_memory(), reason="it needs Linux without emulation, to cap and count memory"
)
class TestMemory:
    @pytest.mark.parametrize(
        "name",
        [
            "far.ods",
            "far.xls",
            "sst.xlsx",
            "longdict.parquet",
            "wide.parquet",
            "ones.npz",
            "dense.mtx.gz",
        ],
    )
    def test_a_small_file_that_would_grow(self, outside, here, name):
        assert_within_the_limit(
            outside("inputs") / "limits" / name, *["--columns", "1,2"] * ("sst" in name)
        )

    def test_a_large_zstd_window(self, here):
        settings = zstandard.ZstdCompressionParameters.from_level(1, window_log=30)
        with zstandard.ZstdCompressor(compression_params=settings).stream_writer(
            open("a", "wb")
        ) as file:
            for _ in range(300):
                file.write((b"#" * 1023 + b"\n") * 1024 + b"1 2\n" * 200)
        assert_within_the_limit("a")

    def test_planning_a_spare(self, here):
        with open("a", "wb") as file:
            generators.write_text([generators.erdos_renyi(800_000, 1_000_000, 1)], file)
        assert_within_the_limit("a", "--spare", 1)


def test_styles_and_other_sheets_cost_nothing(outside):
    for name, member in (("styled.xlsx", None), ("other.xlsx", "Sheet")):
        assert (
            psacert.read_graph(
                outside("inputs") / "limits" / name, member=member, max_memory="100M"
            ).m
            == 20
        )
    with pytest.raises(psacert.GraphError, match="several sheets"):
        psacert.read_graph(outside("inputs") / "limits/other.xlsx", max_memory="100M")


def make_sheet(rows, top=3, left=2):
    book = openpyxl.Workbook()
    for number, row in enumerate(rows, top):
        for column, value in enumerate(row, left):
            book.active.cell(number, column, value)
    book.create_sheet("notes").append(["a", "b"])
    book["notes"].sheet_state = "hidden"
    book.save(file := io.BytesIO())
    return io.BytesIO(file.getvalue())


def test_columns_and_lines_count_as_the_sheet_shows_them():
    rows = [["p", "q", "r"], [1, 2, 0.5], [2, 3, 1.5]]
    for flags in ({}, {"columns": "2,3"}):
        graph = psacert.read_graph(make_sheet(rows), **flags)
        assert (content(graph), graph.reading["files"][0]["columns"]) == (
            content_of([(1, 2), (2, 3)]),
            [2, 3],
        )
    with pytest.raises(psacert.GraphError, match="line 6"):
        psacert.read_graph(make_sheet([*rows, [None, 4, 1]]), columns="2,3")
    assert content(psacert.read_graph(make_sheet(rows), member="notes")) == content_of(["ab"])


def test_lists_and_matrices_away_from_the_corner():
    wanted = content_of(["ab", "bc", "ca", "cd"])
    lists = ["abc", "bac", "cabd", "dc"]
    matrix = [[None, *"abcd"], *([row[0], *(int(v in row[1:]) for v in "abcd")] for row in lists)]
    for rows, format in ((lists, "adjlist"), (matrix, "matrix")):
        assert content(psacert.read_graph(make_sheet(rows))) == wanted
        assert content(psacert.read_graph(make_sheet(rows), format=format)) == wanted


def test_the_older_kinds_of_spreadsheet(here):
    import xlwt

    rows = [("source", "target"), ("a", 2), (2, "c")]
    pd.DataFrame(rows[1:], columns=rows[0]).to_excel("a.ods", index=False)
    cells = (book := xlwt.Workbook()).add_sheet("edges")
    for number, row in enumerate(rows):
        for column, value in enumerate(row):
            cells.write(number, column, value)
    book.save("a.xls")
    for name in ("a.ods", "a.xls"):
        assert content(psacert.read_graph(name)) == content_of(["a2", "2c"])


def test_a_members_exact_path_wins(here):
    members = {"old/g.txt": b"1 2\n", "g.txt": b"3 4\n"}
    with zipfile.ZipFile("a.zip", "w") as zipped, tarfile.open("a.tgz", "w:gz") as tar:
        for name, data in members.items():
            zipped.writestr(name, data)
            (entry := tarfile.TarInfo(name)).size = len(data)
            tar.addfile(entry, io.BytesIO(data))
    for name in ("a.zip", "a.tgz"):
        assert content(psacert.read_graph(name, member="g.txt")) == content_of([(3, 4)])
    with pytest.raises(psacert.GraphError, match="before"):
        psacert.read_graph(io.BytesIO((here / "a.tgz").read_bytes()), member="g.txt")


@pytest.mark.skipif(not hasattr(pyarrow, "uuid"), reason="this pyarrow has no UUID type")
def test_parquet_uuids_are_ids(here):
    a, b, c = (uuid.UUID(int=7**power) for power in (40, 41, 42))
    columns = [pyarrow.array([v.bytes for v in ends], pyarrow.uuid()) for ends in ((a, b), (b, c))]
    pyarrow.parquet.write_table(pyarrow.table(columns, ["source", "target"]), "a.parquet")
    assert content(psacert.read_graph("a.parquet")) == content_of(
        [(str(a), str(b)), (str(b), str(c))]
    )
