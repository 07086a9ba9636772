"""Small valid inputs of every format, from which the fuzzers start."""

from __future__ import annotations

import bz2
import gzip
import io
import json
import lzma
import tarfile
import zipfile
from decimal import Decimal
from typing import Any

import numpy as np
import pyarrow
import pyarrow.parquet
import zstandard

import psacert

SEPARATOR = b"\0\0|"  # between the names and contents of a zip archive's members


def make_zip(parts: list[bytes]) -> bytes:
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, content in dict(zip(parts[::2], parts[1::2], strict=False)).items():
            archive.writestr(
                zipfile.ZipInfo(name.replace(b"\0", b"?").decode("latin-1")[:999] or "x"), content
            )
    return file.getvalue()


def _make_tar(content: bytes) -> bytes:
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w") as archive:
        (entry := tarfile.TarInfo("graph")).size = len(content)
        archive.addfile(entry, io.BytesIO(content))
    return file.getvalue()[:1536]


def _make_npy(array: object) -> bytes:
    np.save(file := io.BytesIO(), np.array(array))
    return file.getvalue()


def _make_npz_members(layout: str, **arrays: object) -> bytes:
    arrays = {"format": layout.encode(), "shape": [2, 2], **arrays}
    return SEPARATOR.join(
        part for key, each in arrays.items() for part in (f"{key}.npy".encode(), _make_npy(each))
    )


def _make_parquet(columns: dict[str, Any], index: list[Any] | None = None, **options: Any) -> bytes:
    """Leave out all that is optional, so that most changed bytes fall on something that is read."""
    table, file = pyarrow.table(columns), io.BytesIO()
    options = {"compression": "none", "write_statistics": False, "store_schema": False} | options
    if index:  # pyarrow writes a table's metadata only along with its schema
        table = table.replace_schema_metadata({"pandas": json.dumps({"index_columns": index})})
        options["store_schema"] = True
    pyarrow.parquet.write_table(table, file, row_group_size=3, **options)
    return file.getvalue()


def make_colorings(certificate: psacert.Certificate) -> list[bytes]:
    files = {format: io.BytesIO() for format in ("tsv", "csv", "json", "npy")}
    for format, file in files.items():
        psacert.write_coloring(psacert.decode(certificate), file, format=format)
    return [file.getvalue() for file in files.values()]


_PATH = b"".join(b"%d %d\n" % (v, v + 1) for v in range(24))
GRAPHS = {
    "table": [
        b"# Edges: 25\n25 24\n" + _PATH,
        b'Title\r\n,Source,Target,w\r\n0,"a,""b",c,1\r\n1,"x\ny",c,2.5\r\n',
        b"% bip unweighted\n% 2 2 2\n1 1 3 \n2 1 4",
        b"a b {'weight': 1}\nC# b {}\n007 2.0e+00 {}\n",
        b"1;2.0;0,5\r-3;99999999999999999999999;1,5\r",
        "from\tto\nKöln\tZürich\n".encode("utf-16"),
        b"caf\xe9 th\xe9\n",
        b"3\n20::1::2\n40::2::3\n60::3::1\n",
        b"tag,:START_ID(A),:END_ID(B)\n#x,1,2\ny,2,1\n",
        b"userId,movieId,z\n1,2,0.5\n2,1,1e400\n3,1,nan\n",
    ],
    "mtx": [
        b"%%MatrixMarket matrix coordinate real symmetric\n%c\n4 4 3\n2 1 0\n3 2 1.5\n4 4 1\n",
        b"%%MatrixMarket matrix array complex hermitian\n2 2\n1 0\n0 1\n1 0\n",
    ],
    "dimacs": [b"c x\np edge 4 2\ne 1 2\ne 2 3\nn 1 5\n", b"p ocr 2 2 2\n1 3\n2 4\n"],
    "metis": [b"% c\n4 2\n2\n1 3\n2\n\n", b"3 2 111 2\n1 1 1 2 7\n1 2 2 1 7 3 4\n1 0 0 2 4\n"],
    "pajek": [
        b'*Network n\n*Vertices 3\n1 "a b"\n2 c\n3 "d"\n*Arcs :1 "r"\n1: 1 2\n*Edgeslist\n2 3 -1\n',
        b"*Vertices 4 2\n*Matrix\n1 0\n0 1\n*Partition p\n*Vertices 4\n1\n",
    ],
    "gml": [
        b'Creator "x" graph [ node [ id 1 label "a&amp;" ] node [ id 2 label "b" g [ x 1 ] ]\n'
        b"# c\nedge [ source 1 target 2 ] ]"
    ],
    "graphml": [
        b'<?xml version="1.0" encoding="latin-1"?><!DOCTYPE g><graphml><graph><node id="a&lt;"/>'
        b'<node id="1"><data><x/></data></node><edge source="a&lt;" target="1"/></graph></graphml>'
    ],
    "gexf": [
        b"<gexf><graph><nodes><node id='a'/><![CDATA[<]]><node id='&#98;'></node></nodes><!-- x -->"
        b"<edges><edge source='a' target='b'/></edges></graph></gexf>"
    ],
    "ntriples": [b'<a> <p> "x \\" y"@en .\n# c\n_:b <p> <a> <g>.\n'],
    "sif": [b"a pp b c\nd\n", b"source\ttype\ttarget\na b\tpp\tc\t\n"],
    "adjlist": [
        b"# c\n1 2 3 # x\n2\n",
        b'a: b, "c\nd"\ne:\n',
        b"1\t2,3\n",
        b"3\nA -> [B, C].\nB -> ['A'].\nC -> none\n",
    ],
    "gal": [b"0 3 wards ID\n7 1\n9\n8 0\n\n9 1\n7\n"],
    "gwt": [b"0 3 wards ID\n1 3 0.5\n3 1 0.5\n"],
    "groups": [b"003 007 012\n003 008\n", b'x,y\n1,2,,\n"3",4,5.0\n'],
    "matrix": [
        b"0 1 0\n1 0 2.5\n0 0 0\n",
        b";a;b\na;0;x\nb;1,5;\n",
        b"id,7,8\n1,0,1\n2,1,1\n3,0,0\n",
    ],
    "json": [
        b'{"nodes": [{"id": "a"}, {"id": 1}], "links": [{"source": "a", "target": 1}]}',
        b'{"elements": {"nodes": [{"data": {"id": "a"}}], "edges": [{"data": {"source": "a",'
        b' "target": "\\u00e9"}}]}}',
        b'{"nodes": 3, "edges": [[1, 2]]}',
        b'{"a": ["b", "c"], "b": {"c": {}}, "d": null}',
        b"[[1], [0, 2], [1]]",
        b'{"from": 1.0, "to": [2, 3]}\n{"from": "x", "to": null}\n',
    ],
    "graph6": [b">>graph6<<DQc\n", b":Fa@x^\n", b"~?@?" + b"?" * 336 + b"\n", b"Bw\nA_\n"],
    "npy": [
        _make_npy([[1, 2], [2, 3]]),
        _make_npy([["a", "b"]]),
        _make_npy([[1.0, 2, 3], [2, 3, 4]]),
    ],
}
PARQUET = [
    _make_parquet({"source": [1, 2, 3, 4], "target": [2, 3, 4, 1]}, use_dictionary=False),
    _make_parquet({"a": ["x", "y", "x"], "b": ["y", None, "z"], "w": [0.5, 1, 2]}),
    _make_parquet({"a": [1.0, 2.0], "b": [Decimal(2), Decimal(3)]}, compression="snappy"),
    _make_parquet({"w": [[1], []], "u": [1, 2], "v": [2, 3]}, ["u", "v"]),
    _make_parquet({"to": [1, 0]}, [{"name": "from", "start": 0, "stop": 2, "step": 1}]),
]
_PACKED = [pack(_PATH) for pack in (gzip.compress, bz2.compress, lzma.compress, zstandard.compress)]
ANY_FORMAT = [seed for seeds in GRAPHS.values() for seed in seeds] + _PACKED
ARCHIVES = [make_zip([b"README", b"x", b"g", _PATH]), _make_tar(_PATH)]
CELL_LISTS = [b"talk,speakers\nOpening,Ada;Bo\nKites,\nMaps,\"['Bo'; 'Cy']\"\n", b"1;2\t3\n4\t1\n"]
NPZ = [
    _make_npz_members("csr", data=[1], indices=[1], indptr=[0, 1, 1]),
    _make_npz_members("coo", data=[1], row=[0], col=[1]),
    _make_npz_members("dia", data=[[1, 1]], offsets=[1]),
    _make_npz_members("bsr", data=[[[0, 1]]], indices=[0], indptr=[0, 1, 1]),
]
WORKBOOK = SEPARATOR.join([
    b"_rels/.rels",
    b'<Relationships><Relationship Id="w" Type="http://schemas.openxmlformats.org/officeDocument/'
    b'2006/relationships/officeDocument" Target="xl/workbook.xml"/></Relationships>',
    b"xl/workbook.xml",
    b'<workbook><sheets><sheet name="s" r:id="a"/></sheets></workbook>',
    b"xl/_rels/workbook.xml.rels",
    b'<Relationships><Relationship Id="a" Type="x/worksheet" Target="worksheets/s.xml"/>'
    b'</Relationships>',
    b"xl/worksheets/s.xml",
    b'<worksheet><sheetData><row r="1"><c r="A1"><v>1</v></c><c r="B1" t="str"><v>b</v></c></row>'
    b'</sheetData></worksheet>',
])  # fmt: skip
CONSTRAINT_FILES = {
    "together": b"exam 1,exam 2\na,c\nb,d\n",
    "capacity": b"slot,seats\n0,2\n1,2.5\n",
    "weights": b",0\na,1\nb,2\nc,3\nd,4\n",
    "avoid": b"a\t0\na\t2\n",
}
COLOR_NAMES = [
    b'May slots\n,slot,seats\n0,"Mon, am",30\n1,Tue,4\n',
    b"Slot 1\nEvening\n",
    b'["a", 2]',
]
