"""The fuzzers' targets. A target takes any bytes, and raises only if it has found a fault."""

from __future__ import annotations

import io
import json
import warnings
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Literal

import psacert
from psacert.codec.container import Frame, join_frame, split_frame
from psacert.codec.sections import CONSTRAINTS, DRAW, KEYED, LABELS, LENGTHS, LISTS, ZONES
from psacert.readers.vertex_tables.names import read_color_names
from spec import reference_decoder, reference_updates
from tools import fuzz_seeds

_LIMIT = "8M"
_SIDE_FORMATS = (None, "matrix", "adjlist")
_SIDE_CHOICES = ((True, None), (None, "rows"), (None, "columns"))  # two_mode and project
_CONSTRAINT_FILES = tuple(fuzz_seeds.CONSTRAINT_FILES)
_VECTORS = Path(reference_decoder.__file__).with_name("vectors")
_CODEC = ("psacert.codec", "psacert.updating")
_RESULTS: set[int] = set()


@dataclass(frozen=True)
class Target:
    """`packages` hold the Python code whose coverage guides the fuzzer."""

    run: Callable[[bytes], None]
    seeds: list[bytes]
    packages: tuple[str, ...] = ("psacert.readers",)


def _is_new(result: object) -> bool:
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
    is_new = _is_new(repr((content, value.extras)))
    if isinstance(value, psacert.Update):
        for key in ("gone", "new_labels", "relisted", "lists", "dropped", "added", "presets"):
            assert json.dumps(content[key]) == json.dumps(reference[key]), key
        if is_new:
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
    if not is_new:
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
        frame, place = places[_read_number(data, len(places))]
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
        index = _read_number(data, len(vectors))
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


def _read_number(data: bytes, count: int) -> int:
    """Read the first byte, where `_number_seeds` puts a seed's number, as one of `count` cases."""
    return data[0] % count if data else 0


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


def _make_sides_target() -> Target:
    """Fuzz two-mode readings. The first byte chooses the format, and what a row's two sides are."""
    readings = [(format, *sides) for format in _SIDE_FORMATS for sides in _SIDE_CHOICES]

    def run(data: bytes) -> None:
        format, two_mode, project = readings[_read_number(data, len(readings))]
        fuzz_reader(format, data[1:], two_mode, project)

    own = [fuzz_seeds.GRAPHS[format or "table"][-1] for format, _, _ in readings]
    matrix_market = [fuzz_seeds.GRAPHS["mtx"][0]] * len(readings)
    return Target(run, _number_seeds(own) + _number_seeds(matrix_market))


def fuzz_zip(data: bytes) -> None:
    """Read the data as members' names and contents in turn, so that checksums stay right."""
    fuzz_reader(None, fuzz_seeds.make_zip(data.split(fuzz_seeds.SEPARATOR)))


def fuzz_coloring(data: bytes) -> None:
    with suppress(psacert.PsacertError):
        psacert.verify(_CERTIFICATE, coloring=io.BytesIO(data))


def fuzz_color_names(data: bytes) -> None:
    ignoring = warnings.catch_warnings(action="ignore", category=psacert.GraphWarning)
    with ignoring, suppress(psacert.PsacertError):
        read_color_names(io.BytesIO(data), None)


def fuzz_constraint_files(data: bytes) -> None:
    """The first byte chooses the constraint, and the rest is its file."""
    name = _CONSTRAINT_FILES[_read_number(data, len(_CONSTRAINT_FILES))]
    given: dict[str, Any] = {"capacity": 9} if name == "weights" else {}
    given[name] = io.BytesIO(data[1:])
    ignoring = warnings.catch_warnings(action="ignore", category=psacert.GraphWarning)
    with ignoring, suppress(psacert.PsacertError):
        psacert.color(_SMALL_GRAPH, effort=0, seed=1, **given)


_CERTIFICATE = psacert.loads(psacert.encode([(1, "a\tb"), ("=x", (1, "y")), (1, "=x")], seed=1))
_SMALL_GRAPH = psacert.Graph([("a", "b"), ("b", "c"), ("c", "d")])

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
    **{
        format: Target(partial(fuzz_reader, format), seeds)
        for format, seeds in fuzz_seeds.GRAPHS.items()
    },
    "detection": Target(partial(fuzz_reader, None), fuzz_seeds.ANY_FORMAT),
    "sides": _make_sides_target(),
    "split": Target(partial(fuzz_reader, None, split=";"), fuzz_seeds.CELL_LISTS),
    "archives": Target(partial(fuzz_reader, None), fuzz_seeds.ARCHIVES),
    "parquet": Target(partial(fuzz_reader, "parquet"), fuzz_seeds.PARQUET),
    "npz": Target(fuzz_zip, fuzz_seeds.NPZ),
    "excel": Target(fuzz_zip, [fuzz_seeds.WORKBOOK]),
    "coloring": Target(fuzz_coloring, fuzz_seeds.make_colorings(_CERTIFICATE)),
    "constraint_files": Target(
        fuzz_constraint_files, _number_seeds(list(fuzz_seeds.CONSTRAINT_FILES.values()))
    ),
    "color_names": Target(fuzz_color_names, fuzz_seeds.COLOR_NAMES),
}
