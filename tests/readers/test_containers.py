"""Archives, folders, workbooks and Parquet's layouts."""

import gzip
import io
import struct
import tarfile
import zipfile
import zlib

import numpy as np
import openpyxl
import pandas as pd
import pyarrow
import pyarrow.parquet
import pytest

import psacert
from tests import processes
from tests.oracles import content, content_of

EDGES = [(1, 2), (2, 3), (3, 1), (3, 4), (4, 5)]
TEXT = b"".join(b"%d %d\n" % edge for edge in EDGES)


def make_zip(members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return file.getvalue()


def make_tar(members, mode="w:gz"):
    with tarfile.open(fileobj=(file := io.BytesIO()), mode=mode) as archive:
        for name, data in members.items():
            (entry := tarfile.TarInfo(name)).size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return file.getvalue()


def read(data, **options):
    return psacert.read_graph(io.BytesIO(data), **options)


@pytest.mark.parametrize("pack", [make_zip, make_tar, lambda members: make_tar(members, "w")])
def test_the_one_graph_or_a_list(pack):
    members = {"g/README.txt": b"a b", "g/out.g.gz": gzip.compress(TEXT), "__MACOSX/._g": b"\0"}
    assert content(read(pack(members))) == content_of(EDGES)
    for other in (b"7 8\n", b"\0\1"):
        both = pack({"g/labels": other} | members)
        with pytest.raises(psacert.GraphError, match=r"'g/labels', 'g/out.g.gz'.*member="):
            read(both)
        assert content(read(both, member="out.g.gz")) == content_of(EDGES)
    with pytest.raises(psacert.GraphError, match="no member 'x'"):
        read(both, member="x")
    with pytest.raises(psacert.GraphError, match="within an archive"):
        read(pack({"inner": both}))


@pytest.mark.parametrize("pack", [make_zip, make_tar])
def test_a_cut_archive_is_refused(pack):
    data = pack({"graph": TEXT * 50})
    for size in range(4, len(data)):
        with pytest.raises(psacert.GraphError, match=r"cut short|damaged"):
            read(data[:size])


def test_a_tar_cut_between_members_is_refused():
    with pytest.raises(psacert.GraphError, match="cut short"):
        read(make_tar({"a": TEXT, "b": TEXT}, "w")[:1024])


@pytest.mark.parametrize("pack", [make_zip, make_tar])
def test_members_are_held_to_the_limits(pack):
    with pytest.raises(psacert.LimitError, match="64 MiB"):
        read(pack({"graph": b"7" * (70 << 20)}))
    with pytest.raises(psacert.LimitError, match="memory"):
        read(pack({"graph": TEXT * 100_000}), max_memory="2M")


def test_bgzip_needs_its_end_marker():
    def make_block(data):
        body = zlib.compress(data, wbits=-15)
        head = b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0" + struct.pack("<H", len(body) + 25)
        return head + body + struct.pack("<II", zlib.crc32(data), len(data))

    blocks = make_block(TEXT[:8]) + make_block(TEXT[8:])
    assert content(read(blocks + make_block(b""))) == content_of(EDGES)
    with pytest.raises(psacert.GraphError, match="end marker"):
        read(blocks)


def test_a_folder_of_shards(here):
    (folder := here / "edges").mkdir()
    for name, data in {
        "part-0": TEXT[:8],
        "part-1": TEXT[8:],
        "part-2": b"",
        "_SUCCESS": b"9 9",
        ".part-0.crc": b"\0",
    }.items():
        (folder / name).write_bytes(data)
    assert processes.report("encode", "edges/")["input"]["warnings"] == []
    psacert.verify("edges.psac", EDGES)
    (folder / "extra").write_bytes(b"1 2\n")
    assert "not named as shards" in psacert.read_graph(folder).reading["warnings"][0]
    (folder / "nodes").write_bytes(b"1 ann\n")
    with pytest.raises(psacert.GraphError, match="different kinds"):
        psacert.read_graph(folder)


def make_workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def test_a_sheet_is_a_table():
    rows = [["Calls"], [], ["tag", "From", "To"], *(["#x", u, float(v)] for u, v in EDGES)]
    assert content(read(make_workbook(calls=rows))) == content_of(EDGES)
    matrix = [[None, "a", "b c"], ["a", None, 1], ["b c", 1, None]]
    with pytest.raises(psacert.GraphError, match="several sheets: 'calls', 'matrix'"):
        read(both := make_workbook(calls=rows, matrix=matrix))
    assert content(read(both, member="matrix")) == content_of([("a", "b c")])
    timed = read(make_workbook(s=[[20 * row, *edge] for row, edge in enumerate(EDGES)]))
    assert 'columns="2,3"' in timed.reading["warnings"][0]
    with pytest.raises(psacert.GraphError, match="too large to be exact"):
        read(make_workbook(s=[[1, 2**53 + 1]]))


def test_a_sheet_with_a_far_cell_is_refused_before_it_is_loaded():
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = 1, 2
    book.save(file := io.BytesIO())
    with pytest.raises(psacert.LimitError):
        read(file.getvalue(), max_memory="1G")


@pytest.mark.parametrize("names", [("source", "target"), ("p", "q")])
def test_parquet_with_an_index_or_partitions(names, here):
    frame = pd.DataFrame(EDGES, columns=names).assign(z=np.linspace(0.1, 0.9, 5))
    frame.to_parquet("by_end", partition_cols=[names[0]])
    frame.assign(batch=[7, 7, 8, 8, 8]).to_parquet("by_batch", partition_cols=["batch"])
    frame.set_index(names[0]).to_parquet("one")
    frame.set_index(list(names)).to_parquet("two")
    frame.set_index(pd.Index([9, 5, 7, 8, 6])).to_parquet("unnamed")
    for name in ("by_end", "by_batch", "one", "two", "unnamed"):
        assert content(psacert.read_graph(name)) == content_of(EDGES), name
    ranged = pd.DataFrame({names[1]: [5, 6, 7]}, index=pd.RangeIndex(1, 4, name=names[0]))
    assert content(read(ranged.to_parquet())) == content_of([(1, 5), (2, 6), (3, 7)])


@pytest.mark.skipif(int(pyarrow.__version__.split(".")[0]) < 20, reason="it needs a later pyarrow")
def test_a_damaged_column_entry_does_not_end_the_process(here):
    pyarrow.parquet.write_table(pyarrow.table({"a": [1, 2], "b": [2, 3]}), file := io.BytesIO())
    # In the schema, `a` goes from optional to required, so its counts of nulls no longer fit it.
    optional, required = b"\x25\x02\x18\x01a", b"\x25\x00\x18\x01a"
    assert file.getvalue().count(optional) == 1
    (here / "g.parquet").write_bytes(file.getvalue().replace(optional, required))
    assert "damaged as Parquet" in processes.error("encode", "g.parquet")


@pytest.mark.parametrize(
    "description",
    ["[1]", "{", "[" * 100_000, '{"index_columns": 1}', '{"index_columns": [{"name": "i"}]}'],
    ids=lambda description: description[:24],
)
def test_a_damaged_description_of_a_pandas_frame(description):
    table = pyarrow.table({"a": [1, 2], "b": [2, 3]}, metadata={"pandas": description})
    pyarrow.parquet.write_table(table, file := io.BytesIO())
    with pytest.raises(psacert.GraphError, match="damaged as Parquet"):
        read(file.getvalue())


def test_a_far_off_timestamp():
    far = pyarrow.array([2**62] * 2, pyarrow.timestamp("ms"))
    table = pyarrow.table({"a": [1, 2], "b": [2, 3], "seen": far})
    pyarrow.parquet.write_table(table, file := io.BytesIO())
    assert content(read(file.getvalue())) == content_of(EDGES[:2])


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda data: make_zip({"g": data})])
@pytest.mark.parametrize("format", ["text", "parquet", "npy"])
def test_what_fits_a_limit_is_not_refused_under_it(format, pack, here):
    edges = np.random.default_rng(1).integers(0, 50_000, (400_000, 2), np.uint32)
    frame, file = pd.DataFrame(edges, columns=["source", "target"]), io.BytesIO()
    {
        "text": lambda: frame.to_csv(file, index=False),
        "parquet": lambda: frame.to_parquet(file),
        "npy": lambda: np.save(file, edges),
    }[format]()
    (here / "graph").write_bytes(pack(file.getvalue()))
    assert psacert.read_graph("graph", max_memory="17M").reading["rows"] == len(edges)
