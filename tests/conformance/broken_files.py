"""Files that each break one rule of FORMAT.md, and as far as can be no other."""

from dataclasses import replace

from tests.conformance import zoned_writer
from tests.conformance.writer import (
    BASE,
    BASE_LISTS,
    BASE_PLAN,
    EDGES,
    LABELS,
    LENGTHS,
    LISTS,
    ORDER,
    Stream,
    certificate,
    compress,
    draft,
    integers,
    pack_bits,
    places,
    runs,
    text,
    values,
)
from tests.conformance.zoned_writer import EXAMPLE, EXAMPLE_PLAN, ZONED_ZSTD


def break_rule(rule):
    return break_zone_rule(rule) if rule.startswith("zones-") else break_plain_rule(rule)


def digit_too_large():
    """Return five labels, coded with a digit in the sliver that `raw` rounds off the range."""

    class Overshooting(Stream):
        def raw(self, count, digit):
            super().raw(count, 2**count if self.range % 2**count else digit)

    stream = Overshooting()
    # New cells only halve the range, which leaves no sliver, so one model is used several times.
    for model in ["first", "gap", "gap", "gap", "gap"]:
        stream.number(model, 2**14)
        stream.number("run", 0)
    return bytes(stream)


def break_plain_rule(rule):
    base = draft(BASE)
    good, labels = base.write(), integers(BASE["labels"])
    colors = [color for own in BASE_LISTS for color in own]

    def edges(*ends):
        return base.section(EDGES, 1, pack_bits(ends, 3))

    def nest_tuples(depth):
        return (nest_tuples(depth - 1),) if depth else 0

    empty = draft(certificate([], [], [], [], 1))
    bare = draft(certificate([1, 2], [], [1, 1], [0, 1], 1))
    triangle = [1, 2, 3], [(0, 1), (0, 2), (1, 2)]
    fault = {
        "magic": replace(base, start=b"\x89PSBC\x01"),
        "version-new": replace(base, start=b"\x89PSAC\x02"),
        "version-zero": replace(base, start=b"\x89PSAC\x00"),
        "varint": base.write(varint_size=10),
        "truncated": good[:-1],
        "checksum": good[:-1] + bytes([good[-1] ^ 1]),
        "trailing": good + b"\x00",
        "section-order": replace(base, sections=base.sections[::-1]),
        "unknown-section": base.section(6, 1, b""),
        "unknown-codec": base.section(LABELS, 4, labels),
        "section-set": base.without(EDGES),
        "header-shape": base.fields(extra=0),
        "header-type": base.fields(method=True),
        "header-n": base.fields(n=2**32, list_volume=2**32),
        "header-degree": base.fields(max_degree=5),
        "header-palette": empty.fields(palette=0),
        "header-volume": base.fields(list_volume=4),
        "header-float": base.fields(delta=1.0),
        "header-attempt": base.fields(attempt=2**32),
        "header-conflicts": base.fields(m=2, max_degree=2),
        "packed-size": base.section(LISTS, 1, pack_bits(colors, 3) + b"\x00"),
        "packed-padding": edges(0, 1, 0, 2, 1, 2, 1),
        "stream-start": base.section(LABELS, 1, b"\xff" * 4 + labels[4:]),
        "stream-short": base.section(LABELS, 1, labels[:-1]),
        "stream-end": base.section(LABELS, 1, labels + b"\x00"),
        "stream-digit": base.section(LABELS, 1, digit_too_large()),
        "stream-width": base.section(LABELS, 1, integers([*range(2**63, 2**63 + 5)])),
        "labels-count": base.section(LABELS, 1, integers([1, 2, 3, 4, 5, 6])),
        "labels-order": base.section(LABELS, 2, text("abdce")),
        "labels-range": base.section(LABELS, 1, integers([1, 2, 3, 4, 2**63])),
        "labels-frame": base.section(LABELS, 2, text("abcde") + b"\x00"),
        "labels-utf8": bare.section(LABELS, 2, compress(b"a\xff\x80\xff")),
        "labels-type": base.section(LABELS, 3, values([1, 2, 3, 4, 5.0])),
        "labels-depth": base.section(LABELS, 3, values([1, 2, 3, 4, nest_tuples(33)])),
        "lengths-range": draft(BASE_PLAN).fields(palette=2),
        "lengths-count": draft(BASE_PLAN).section(LENGTHS, 1, runs([2] * 6)),
        "lengths-sum": draft(BASE_PLAN).fields(list_volume=11),
        "lists-range": base.section(LISTS, 1, pack_bits([*colors[:-1], 6], 3)),
        "lists-order": base.section(LISTS, 1, pack_bits([*colors[:-2], 5, 4], 3)),
        "lists-seeded": bare.section(LISTS, 2, b"").fields(seed=None),
        "edges-range": edges(0, 1, 0, 2, 1, 5),
        "edges-loop": edges(0, 1, 0, 2, 1, 1),
        "edges-repeat": edges(0, 1, 0, 2, 0, 2),
        "edges-cycle": edges(0, 1, 2, 0, 1, 2),
        "edges-order": edges(0, 2, 0, 1, 1, 2),
        "edges-bucket": base.section(EDGES, 3, places([(0, 1), (0, 2), (1, 5)])),
        "order-permutation": draft(BASE_PLAN).section(ORDER, 1, pack_bits([0, 1, 2, 3, 3], 3)),
        "stuck": draft(certificate(*triangle, [2, 2, 2], [0, 1, 2], 2)),
    }[rule]
    return fault if isinstance(fault, bytes) else fault.write()


def break_zone_rule(rule):
    good = zoned_writer.layout(EXAMPLE)

    def change_layout(**changes):
        return zoned_writer.draft(EXAMPLE_PLAN, payload=good.but(**changes).payload())

    colors = [color for own in EXAMPLE["lists"] for color in own]
    three = good.but(rows=[*good.rows, (0, 1, 1)], lengths=[3, 1], symbols=[0, 0, 1, 0, 3])
    fault = {
        "zones-counts": change_layout(promise=9),
        "zones-seeded": zoned_writer.draft(EXAMPLE).section(LISTS, 1, pack_bits(colors, 3)),
        "zones-range": change_layout(rows=[(3, 6, 1), (0, 2, 0)]),
        "zones-kinds": change_layout(lengths=[3, 3]),
        "zones-length": change_layout(rows=[(2, 2, 1), (0, 2, 0)]),
        "zones-overlap": change_layout(rows=[*good.rows, (1, 2, 0)]),
        "zones-symbols": change_layout(
            rows=[(2, 6, 5), (0, 2, 0)], lengths=[3] * 5, symbols=[0, 0, 5, 0, 0]
        ),
        "zones-map": zoned_writer.draft(EXAMPLE_PLAN, payload=three.payload()),
        "zones-pinned": change_layout(pinned=2),
        "zones-frame": zoned_writer.draft(
            EXAMPLE, codec=ZONED_ZSTD, payload=good.payload(ZONED_ZSTD) + b"\x00"
        ),
    }[rule]
    return fault.write()
