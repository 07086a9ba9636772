"""The writer's part for sections 13 and 14 of FORMAT.md, also made from that text alone.

`certificate` and `plan` build zoned content in the shape that the reference decoder returns.
`layout` chooses its symbols, and `draft` codes it.
"""

from collections import Counter
from dataclasses import dataclass, replace
from math import comb

from spec.reference_decoder import draw_list
from tests.conformance import writer
from tests.conformance.writer import LENGTHS

ZONES, PRESETS = 129, 130
ZONED, ZONED_ZSTD = 3, 4


def open_zone(start, size):
    return {"start": start, "size": size, "pinned": False}


def pinned_zone(start, size):
    return {"start": start, "size": size, "pinned": True}


def plan(*parts, zones, vertex_zones, promise=0, **header):
    """Return a zoned plan's content. The parts are those of `writer.plan`."""
    zoning = {"promise": promise, "zones": zones, "vertex_zones": vertex_zones, "seed": None}
    return writer.plan(*parts, **header) | {"zoning": zoning}


def certificate(*parts, zones, vertex_zones, promise=0, seed=1, attempt=0, lists=None, **header):
    """Return a zoned certificate's content. Given lists are written out, true or not."""
    zoning = {"promise": promise, "zones": zones, "vertex_zones": vertex_zones, "seed": seed}
    drawn = []
    for v, (length, number) in enumerate(zip(parts[2], vertex_zones, strict=True)):
        start, size = zones[number]["start"], zones[number]["size"]
        drawn.append([start + color for color in draw_list(seed, attempt, v, length, size)])
    content = writer.certificate(*parts, attempt=attempt, lists=lists or drawn, **header)
    content["header"]["seed"] = None if lists else seed
    return content | {"zoning": zoning}


def write_out_lists(content):
    """Return a certificate whose lists are `packed`: its seed is in `zones`, not the header."""
    return content | {"header": content["header"] | {"seed": None}}


def lengths_of(content):
    return content["budgets"] if content["kind"] == "plan" else list(map(len, content["lists"]))


@dataclass(frozen=True)
class Layout:
    """A zoned payload before coding. Nothing in it is checked."""

    promise: int
    rows: list  # Each zone's start, size and k.
    lengths: list
    pinned: int
    symbols: list

    def but(self, **changes):
        return replace(self, **changes)

    @property
    def symbol_count(self):
        return sum(max(k, 1) for _, _, k in self.rows)

    def table(self):
        stream, end = writer.Stream(), 0
        for start, size, k in self.rows:
            stream.number("step", max(2 * (start - end), 2 * (end - start) - 1))
            stream.number("extent", size - 1)
            stream.number("kinds", k)
            end = start + size
        for length in self.lengths:
            stream.number("length", length - 1)
        return bytes(stream)

    def coded_map(self, a=0, b=0):
        stream, most = writer.Stream(), (self.symbol_count - 1).bit_length()
        history = [0, 0, *self.symbols]
        for before, last, symbol in zip(history, history[1:], self.symbols, strict=False):
            model = min(last, a), min(before, b)
            for i in range(min(symbol.bit_length() + 1, most)):
                stream.bit((model, i), int(i < symbol.bit_length()))
            stream.digits(model, symbol)
        return bytes([16 * a + b]) + bytes(stream)

    def plain_map(self, size=None):
        size = size or next(size for size in (1, 2, 4) if self.symbol_count <= 256**size)
        return b"".join(symbol.to_bytes(size, "little") for symbol in self.symbols)

    def payload(self, codec=ZONED, rng=None, *, table=None, map=None, varint_size=1, **counts):
        """Return the payload. `table`, `map` and the counts Z, L and T replace the right ones."""
        table = self.table() if table is None else table
        if map is None and codec == ZONED:
            map = self.coded_map(*(rng.choices([0, 1, 2, 5, 15], k=2) if rng else ()))
        elif map is None:
            map = writer.compress(self.plain_map(), rng)
        fields = {"promise": self.promise, "Z": len(self.rows), "L": len(self.lengths)}
        fields |= {"P": self.pinned, "T": len(table)} | counts
        sizes = rng.choices([1, 1, 2, 9], k=5) if rng else [varint_size] * 5
        varints = (writer.varint(*each) for each in zip(fields.values(), sizes, strict=True))
        return b"".join(varints) + table + map


def add_needless_meanings(meanings, zones, n, rng):
    """Append (zone, length) pairs that repeat or go unused, to at most n pairs in all."""
    for _ in range(rng.choice([0, rng.randint(0, n - len(meanings))])):
        z, length = rng.choice(meanings)
        if not zones[z]["pinned"]:
            meanings.append((z, rng.choice([length, rng.randint(1, zones[z]["size"])])))


def layout(content, rng=None):
    """Choose the symbols. Given `rng`, they come in any order, and some repeat or go unused."""
    zones, vertex_zones = content["zoning"]["zones"], content["zoning"]["vertex_zones"]
    wanted = list(zip(vertex_zones, lengths_of(content), strict=True))
    meanings = sorted(set(wanted))
    meanings += [(z, zone["size"]) for z, zone in enumerate(zones) if z not in vertex_zones]
    if rng:
        add_needless_meanings(meanings, zones, len(wanted), rng)
        rng.shuffle(meanings)
    meanings.sort(key=lambda meaning: meaning[0])
    listed = [(z, length) for z, length in meanings if not zones[z]["pinned"]]
    rows = [
        (zone["start"], zone["size"], sum(z == number for z, _ in listed))
        for number, zone in enumerate(zones)
    ]
    choose = rng.choice if rng else min
    symbols = [choose([s for s, each in enumerate(meanings) if each == own]) for own in wanted]
    pinned = sum(zones[z]["pinned"] for z in vertex_zones)
    lengths = [length for _, length in listed]
    return Layout(content["zoning"]["promise"], rows, lengths, pinned, symbols)


def draft(content, rng=None, *, codec=None, payload=None, **codecs):
    """Code zoned content, with a `zones` section if it is a certificate with a nil seed."""
    codec = codec or (rng.choice([ZONED, ZONED_ZSTD]) if rng else ZONED)
    payload = layout(content, rng).payload(codec, rng) if payload is None else payload
    if content["kind"] == "certificate" and content["header"]["seed"] is None:
        seed = content["zoning"]["seed"].to_bytes(8, "little")
        return writer.draft(content, rng, **codecs).section(ZONES, codec, seed + payload)
    return writer.draft(content, rng, lists="seeded", **codecs).section(LENGTHS, codec, payload)


def presets(vertices, count=None, varint_size=1):
    """Return a payload of `presets`. `count` replaces the right P."""
    count = len(vertices) if count is None else count
    return writer.varint(count, varint_size) + writer.integers(vertices)


def example(make):
    """Return the content of section 13's example, or of its plan."""
    graph = [1, 2, 3, 4, 5], [(0, 1), (0, 2), (1, 2), (2, 3), (2, 4)]
    zoning = {"zones": [open_zone(2, 6), pinned_zone(0, 2)], "vertex_zones": [0, 0, 1, 0, 0]}
    content = make(*graph, [3, 3, 2, 3, 3], [2, 0, 1, 3, 4], 8, promise=2, **zoning)
    content["header"] |= {"method": 3, "budgets": 2}
    return content


EXAMPLE, EXAMPLE_PLAN = example(certificate), example(plan)


def failure_bound(content, edges):
    """Return section 13's bound for a plan with no promise."""
    zoning, rank = content["zoning"], {v: place for place, v in enumerate(content["order"])}
    zones = [zoning["zones"][number] for number in zoning["vertex_zones"]]
    earlier = Counter(
        max(edge, key=rank.get)
        for edge in edges
        if max(zones[v]["start"] for v in edge)
        < min(zones[v]["start"] + zones[v]["size"] for v in edge)
    )
    return sum(
        comb(earlier[v], length) / comb(zones[v]["size"], length)
        for v, length in enumerate(content["budgets"])
        if not zones[v]["pinned"]
    )
