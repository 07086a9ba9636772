"""The fuzzers' targets. A target takes any bytes, and raises only if it has found a fault."""

from __future__ import annotations

import bz2
import gzip
import io
import json
import lzma
import tarfile
import warnings
import zipfile
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pyarrow
import pyarrow.parquet
import zstandard

import psacert
from psacert.codec.container import Frame, join_frame, split_frame
from psacert.codec.sections import CONSTRAINTS, DRAW, KEYED, LABELS, LENGTHS, LISTS, ZONES
from psacert.readers.vertex_tables.names import read_color_names
from spec import reference_decoder, reference_updates

_LIMIT = "8M"
_SEPARATOR = b"\0\0|"  # between the names and contents of a zip archive's members
_SIDE_FORMATS = (None, "matrix", "adjlist")
_SIDE_CHOICES = ((True, None), (None, "rows"), (None, "columns"))  # two_mode and project
_CONSTRAINT_FILES = ("together", "capacity", "weights", "avoid")
_VECTORS = Path(reference_decoder.__file__).with_name("vectors")
_CODEC = ("psacert.codec", "psacert.updating")
_RESULTS: set[int] = set()


@dataclass(frozen=True)
class Target:
    """`packages` hold the Python code whose coverage guides the fuzzer."""

    run: Callable[[bytes], None]
    seeds: list[bytes]
    packages: tuple[str, ...] = ("psacert.readers",)


def _is_new(*result: object) -> bool:
    """Most inputs that are accepted give a result seen before, which needs no second check."""
    known = len(_RESULTS)
    _RESULTS.add(hash(result))
    return len(_RESULTS) > known


def fuzz_container(data: bytes) -> None:
    """Check the decoder against the reference. The checksum is repaired, to reach the codecs."""
    data = data[:-4] + zlib.crc32(data[:-4]).to_bytes(4, "little")
    with suppress(psacert.PsacertError):
        psacert.info(data, max_memory="1M")
    try:
        value = psacert.loads(data, max_memory="1M")
    except psacert.PsacertError:
        return
    content, reference = psacert.export(value), reference_decoder.decode(data)
    if isinstance(value, psacert.Update):
        for key in ("gone", "new_labels", "relisted", "lists", "dropped", "added", "presets"):
            assert json.dumps(content[key]) == json.dumps(reference[key]), key
        if _is_new(repr(content)):
            assert psacert.loads(psacert.dumps(value)) == value
        return
    for key in content.keys() - {"zones", "pinned", "constraints"}:
        assert json.dumps(content[key]) == json.dumps(reference[key]), key
    if "zones" in content:
        zoning = reference["zoning"]
        own = [zoning["zones"][number] for number in zoning["vertex_zones"]]
        assert content["zones"] == [[zone["start"], zone["size"]] for zone in own]
        assert content["pinned"] == [zone["pinned"] for zone in own]
    if isinstance(value, psacert.Certificate):
        assert value.spare == reference_decoder.spare(reference)
        assert value.digest == reference_updates.digest(reference)  # this covers the constraints
    if not _is_new(repr(content)):
        return
    try:
        rewritten = psacert.dumps(value, coding="paper")
    except psacert.OptionError:  # an unknown section has a type that the paper coding needs
        assert value.extras
        rewritten = psacert.dumps(value, coding="compact")
    assert psacert.export(rewritten) == content
    with suppress(psacert.PsacertError):
        psacert.verify(value)
    with suppress(psacert.PsacertError):
        psacert.write_coloring(psacert.decode(value, pick="random", seed=1), io.BytesIO())


def _replace_payload(frame: Frame, place: int, payload: bytes) -> bytes:
    sections = list(frame.sections)
    sections[place] = sections[place]._replace(payload=payload)
    return join_frame(frame.kind, bytes(frame.header), sections)


def _make_section_target(is_wanted: Callable[[int, int], bool]) -> Target:
    """Fuzz the payloads of one sort of section, which `is_wanted` knows by its type and codec.

    The first byte of an input chooses a valid vector, and the rest replaces its section's payload.
    """
    places = [
        (frame, place)
        for frame in map(_read_frame, sorted(_VECTORS.glob("valid/*")))
        for place, section in enumerate(frame.sections)
        if is_wanted(section.type, section.codec)
    ]

    def run(data: bytes) -> None:
        frame, place = places[data[0] % len(places) if data else 0]
        fuzz_container(_replace_payload(frame, place, data[1:]))

    payloads = [bytes(frame.sections[place].payload) for frame, place in places]
    return Target(run, _number_seeds(payloads), _CODEC)


def _make_update_target() -> Target:
    """Fuzz the application of updates. The first byte chooses the certificate.

    A changed update hardly ever gives the result that it names, so the reference works out the
    digest that the update ought to have. Then both must apply it, or both must refuse it.
    """
    vectors = json.loads((_VECTORS / "manifest.json").read_bytes())["updates"]
    vectors = [vector for vector in vectors if "result" in vector]
    frames = [_read_frame(_VECTORS / vector["file"]) for vector in vectors]
    bases = [psacert.load(_VECTORS / vector["base"]) for vector in vectors]
    references = [reference_decoder.decode((_VECTORS / v["base"]).read_bytes()) for v in vectors]

    def run(data: bytes) -> None:
        index = data[0] % len(vectors) if data else 0
        base = bases[index].digest.to_bytes(8, "little")
        file = _replace_payload(frames[index], 0, base + bytes(8) + data[1:])
        try:
            psacert.loads(file, max_memory="1M")
        except psacert.PsacertError:
            return
        try:
            expected = reference_updates.digest(
                reference_updates.change(references[index], reference_decoder.decode(file))
            )
        except reference_decoder.Refused:
            expected = None
        result = (expected or 0).to_bytes(8, "little")
        file = _replace_payload(frames[index], 0, base + result + data[1:])
        try:
            revised = psacert.apply(bases[index], file)
        except psacert.FormatError:
            assert expected is None
            return
        for coding in ("paper", "compact") if _is_new(expected) else ():
            assert psacert.loads(psacert.dumps(revised, coding=coding)).digest == expected

    payloads = [bytes(frame.sections[0].payload)[16:] for frame in frames]
    return Target(run, _number_seeds(payloads), _CODEC)


def _number_seeds(seeds: list[bytes]) -> list[bytes]:
    return [bytes([index]) + seed for index, seed in enumerate(seeds)]


def _read_frame(path: Path) -> Frame:
    return split_frame(memoryview(path.read_bytes()))


def fuzz_reader(
    format: str | None,
    data: bytes,
    two_mode: bool | None = None,
    project: Literal["rows", "columns"] | None = None,
    split: str | None = None,
) -> None:
    file = io.BytesIO(data)
    try:
        with warnings.catch_warnings(action="ignore", category=psacert.GraphWarning):
            graph = psacert.read_graph(
                file,
                format=format,
                two_mode=two_mode,
                project=project,
                split=split,
                max_memory=_LIMIT,
            )
    except psacert.PsacertError:
        return
    assert graph.degrees.sum() == 2 * graph.m
    if _is_new(graph.fingerprint):  # what a reader accepts, a file must be able to hold
        psacert.verify(psacert.encode(graph, seed=1), graph)


def fuzz_sides(data: bytes) -> None:
    """The first byte chooses the format, and what a row's two sides are."""
    format, choice = divmod(data[0] % 9 if data else 0, 3)
    fuzz_reader(_SIDE_FORMATS[format], data[1:], *_SIDE_CHOICES[choice])


def fuzz_zip(format: str | None, data: bytes) -> None:
    """Read the data as members' names and contents in turn, so that checksums stay right."""
    fuzz_reader(format, _make_zip(data.split(_SEPARATOR)))


def _make_zip(parts: list[bytes]) -> bytes:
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


def _make_npz_members(layout: str, **arrays: object) -> bytes:
    arrays = {"format": layout.encode(), "shape": [2, 2], **arrays}
    return _SEPARATOR.join(
        part for key, each in arrays.items() for part in (f"{key}.npy".encode(), _make_npy(each))
    )


def fuzz_coloring(data: bytes) -> None:
    with suppress(psacert.PsacertError):
        psacert.verify(_CERTIFICATE, coloring=io.BytesIO(data))


def fuzz_color_names(data: bytes) -> None:
    ignoring = warnings.catch_warnings(action="ignore", category=psacert.GraphWarning)
    with ignoring, suppress(psacert.PsacertError):
        read_color_names(io.BytesIO(data), None)


def fuzz_constraint_files(data: bytes) -> None:
    """The first byte chooses the constraint, and the rest is its file."""
    name = _CONSTRAINT_FILES[data[0] % len(_CONSTRAINT_FILES) if data else 0]
    given: dict[str, Any] = {"capacity": 9} if name == "weights" else {}
    given[name] = io.BytesIO(data[1:])
    ignoring = warnings.catch_warnings(action="ignore", category=psacert.GraphWarning)
    with ignoring, suppress(psacert.PsacertError):
        psacert.color(_SMALL_GRAPH, effort=0, seed=1, **given)


def _make_npy(array: object) -> bytes:
    np.save(file := io.BytesIO(), np.array(array))
    return file.getvalue()


def _make_parquet(columns: dict[str, Any], index: list[Any] | None = None, **options: Any) -> bytes:
    """Leave out all that is optional, so that most changed bytes fall on something that is read."""
    table, file = pyarrow.table(columns), io.BytesIO()
    options = {"compression": "none", "write_statistics": False, "store_schema": False} | options
    with pyarrow.parquet.ParquetWriter(file, table.schema, **options) as writer:
        writer.write_table(table, row_group_size=3)
        if index:
            writer.add_key_value_metadata({"pandas": json.dumps({"index_columns": index})})
    return file.getvalue()


def _make_colorings() -> list[bytes]:
    files = {format: io.BytesIO() for format in ("tsv", "csv", "json", "npy")}
    for format, file in files.items():
        psacert.write_coloring(psacert.decode(_CERTIFICATE), file, format=format)
    return [file.getvalue() for file in files.values()]


_CERTIFICATE = psacert.loads(psacert.encode([(1, "a\tb"), ("=x", (1, "y")), (1, "=x")], seed=1))
_SMALL_GRAPH = psacert.Graph([("a", "b"), ("b", "c"), ("c", "d")])
_PATH = b"".join(b"%d %d\n" % (v, v + 1) for v in range(24))
_GRAPHS = {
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
_PARQUET = [
    _make_parquet({"source": [1, 2, 3, 4], "target": [2, 3, 4, 1]}, use_dictionary=False),
    _make_parquet({"a": ["x", "y", "x"], "b": ["y", None, "z"], "w": [0.5, 1, 2]}),
    _make_parquet({"a": [1.0, 2.0], "b": [Decimal(2), Decimal(3)]}, compression="snappy"),
    _make_parquet({"w": [[1], []], "u": [1, 2], "v": [2, 3]}, ["u", "v"]),
    _make_parquet({"to": [1, 0]}, [{"name": "from", "start": 0, "stop": 2, "step": 1}]),
]
_PACKED = [pack(_PATH) for pack in (gzip.compress, bz2.compress, lzma.compress, zstandard.compress)]
_NPZ = [
    _make_npz_members("csr", data=[1], indices=[1], indptr=[0, 1, 1]),
    _make_npz_members("coo", data=[1], row=[0], col=[1]),
    _make_npz_members("dia", data=[[1, 1]], offsets=[1]),
    _make_npz_members("bsr", data=[[[0, 1]]], indices=[0], indptr=[0, 1, 1]),
]
_WORKBOOK = _SEPARATOR.join([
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

TARGETS = {
    "container": Target(
        fuzz_container, [p.read_bytes() for p in sorted(_VECTORS.glob("*/*.psa?"))], _CODEC
    ),
    "labels": _make_section_target(lambda type_, _: type_ == LABELS),
    "zones": _make_section_target(
        lambda type_, codec: type_ == ZONES or (type_ == LENGTHS and codec != 1)
    ),
    "constraints": _make_section_target(lambda type_, _: type_ == CONSTRAINTS),
    "keyed": _make_section_target(
        lambda type_, codec: type_ == DRAW or (type_, codec) == (LISTS, KEYED)
    ),
    "update": _make_update_target(),
    **{format: Target(partial(fuzz_reader, format), seeds) for format, seeds in _GRAPHS.items()},
    "detection": Target(
        partial(fuzz_reader, None), [s for g in _GRAPHS.values() for s in g] + _PACKED
    ),
    "sides": Target(
        fuzz_sides,
        [
            bytes([index]) + seed
            for index in range(9)
            for seed in [_GRAPHS[["table", "matrix", "adjlist"][index // 3]][-1], _GRAPHS["mtx"][0]]
        ],
    ),
    "split": Target(
        partial(fuzz_reader, None, split=";"),
        [b"talk,speakers\nOpening,Ada;Bo\nKites,\nMaps,\"['Bo'; 'Cy']\"\n", b"1;2\t3\n4\t1\n"],
    ),
    "archives": Target(
        partial(fuzz_reader, None), [_make_zip([b"README", b"x", b"g", _PATH]), _make_tar(_PATH)]
    ),
    "parquet": Target(partial(fuzz_reader, "parquet"), _PARQUET),
    "npz": Target(partial(fuzz_zip, None), _NPZ),
    "excel": Target(partial(fuzz_zip, None), [_WORKBOOK]),
    "coloring": Target(fuzz_coloring, _make_colorings()),
    "constraint_files": Target(
        fuzz_constraint_files,
        [
            b"\0exam 1,exam 2\na,c\nb,d\n",
            b"\1slot,seats\n0,2\n1,2.5\n",
            b"\2,0\na,1\nb,2\nc,3\nd,4\n",
            b"\3a\t0\na\t2\n",
        ],
    ),
    "color_names": Target(
        fuzz_color_names,
        [b'May slots\n,slot,seats\n0,"Mon, am",30\n1,Tue,4\n', b"Slot 1\nEvening\n", b'["a", 2]'],
    ),
}
