"""Certificates and plans to bytes and back, as spec/FORMAT.md lays down. No file paths here."""

import numpy as np

from psacert.codec import _streams, bits, container, edge_codecs, label_codecs
from psacert.codec import header as headers
from psacert.codec.container import Section
from psacert.codec.header import Header
from psacert.codec.outline import (
    EDGES,
    LABELS,
    LENGTHS,
    LISTS,
    ORDER,
    PACKED,
    RUNS,
    SEEDED,
    Outline,
    outline,
    packing,
)
from psacert.errors import DamagedError
from psacert.model import lists
from psacert.model.certificate import Certificate
from psacert.model.labels import Labels
from psacert.model.plan import Plan
from psacert.model.provenance import Extras, width
from psacert.runtime import memory
from psacert.runtime.arrays import U32, inverse, offsets_of
from psacert.runtime.progress import phase


def write(value: Certificate | Plan, coding: str) -> bytes:
    with phase("serializing"):
        if isinstance(value, Plan):
            kind, sections = container.PLAN, side_sections(value.labels, value.budgets)
            sections.append(Section(ORDER, PACKED, bits.pack(value.order, width(value.n))))
        else:
            kind, sections = container.CERTIFICATE, _certificate_sections(value, coding)
        header = headers.pack(header_of(value), plan=isinstance(value, Plan))
        return container.join(kind, header, [*sections, *map(Section._make, value.extras)])


def read(data: memoryview, limit: int) -> Certificate | Plan:
    with phase("decoding"):
        file = outline(data)
        header, (_, codec, payload) = file.header, file.sections[LABELS]
        need = memory.certificate_need(
            header.n, 0 if file.is_plan else header.list_volume, header.conflict_edges
        )
        need += len(data) + label_codecs.memory_need(codec, memoryview(payload))
        memory.require(need, limit, "decoding this file")
        memory.require_vertices(header.n)
        labels = label_codecs.read(codec, memoryview(payload), header.n)
        extras = tuple((type_, codec, bytes(payload)) for type_, codec, payload in file.extras)
        finish = _read_plan if file.is_plan else _read_certificate
        return finish(file, labels, _read_lengths(file), extras)


def header_of(value: Certificate | Plan) -> Header:
    header = Header(value.n, value.palette, value.list_volume, value.provenance)
    if isinstance(value, Plan):
        return header
    return header._replace(
        seed=value.seed, attempt=value.attempts - 1, conflict_edges=len(value.conflict_edges)
    )


def side_sections(labels: Labels, lengths: U32) -> list[Section]:
    return [
        Section(LABELS, *label_codecs.write(labels)),
        Section(LENGTHS, RUNS, _streams.write_lengths(lengths)),
    ]


def _certificate_sections(certificate: Certificate, coding: str) -> list[Section]:
    drawn, seed = certificate.lists, certificate.seed
    attempt, codecs = certificate.attempts - 1, list(edge_codecs.CODECS)
    if coding == "compact" and seed is not None and drawn.first_not_from(seed, attempt) is None:
        section = Section(LISTS, SEEDED, b"")
    else:
        # Another program's lists may come from no seed. Then only the edges can shrink.
        section = Section(LISTS, PACKED, bits.pack(drawn.colors, width(drawn.palette)))
        codecs = [number for number in codecs if (number == PACKED) == (coding == "paper")]
    edges = Section(EDGES, *edge_codecs.write(certificate.conflict_edges, drawn, codecs))
    return [*side_sections(certificate.labels, drawn.lengths()), section, edges]


def _read_lengths(file: Outline) -> U32:
    header, payload = file.header, memoryview(file.sections[LENGTHS].payload)
    lengths = np.empty(header.n, np.uint32)
    if fault := _streams.read_lengths(payload, header.palette, lengths):
        raise DamagedError(f"section lengths {fault}")
    if (total := int(lengths.sum(dtype=np.uint64))) != header.list_volume:
        raise DamagedError(f"the lengths sum to {total:,}, not the header's {header.list_volume:,}")
    return lengths


def _read_certificate(file: Outline, labels: Labels, lengths: U32, extras: Extras) -> Certificate:
    header = file.header
    if file.sections[LISTS].codec == SEEDED:
        assert header.seed is not None
        drawn = lists.draw(lengths, header.palette, header.seed, header.attempt)
    else:
        colors = bits.unpack(file.sections[LISTS].payload, *packing(LISTS, header))
        drawn = lists.Lists(header.palette, offsets_of(lengths), colors)
        if (vertex := drawn.first_invalid()) is not None:
            outside = drawn[vertex].max() >= header.palette
            fault = "a color outside the palette" if outside else "repeated or unsorted colors"
            raise DamagedError(f"the list of vertex {labels.show(vertex)} has {fault}")
    _, codec, payload = file.sections[EDGES]
    pairs = edge_codecs.CODECS[codec].read(memoryview(payload), header.conflict_edges, drawn)
    certificate = Certificate(
        labels, drawn, pairs, header.seed, header.attempt + 1, header.provenance, extras,
        file.report,
    )  # fmt: skip
    _ = certificate.schedule  # refuses a cycle
    return certificate


def _read_plan(file: Outline, labels: Labels, lengths: U32, extras: Extras) -> Plan:
    header = file.header
    order = bits.unpack(file.sections[ORDER].payload, *packing(ORDER, header))
    if not np.array_equal(np.sort(order), np.arange(header.n)):
        raise DamagedError("section order does not hold each vertex once")
    return Plan(
        labels, header.palette, lengths, inverse(order), header.provenance, order[:0], extras
    )
