"""A writer made from FORMAT.md alone, for the files that the package's encoder never writes.

`certificate` and `plan` build content in the shape that the reference decoder returns. `draft`
codes it, taking any liberty that the format allows.
"""

import struct
import zlib
from collections import Counter
from dataclasses import dataclass, replace

import msgpack
import zstandard

from spec.reference_decoder import FIELDS, draw_list, fingerprint, label_key, width

LABELS, LENGTHS, LISTS, EDGES, ORDER = 1, 2, 3, 4, 5
CODECS = {
    LABELS: {"integers": 1, "text": 2, "values": 3, "columns": 5},
    LISTS: {"packed": 1, "seeded": 2},
    EDGES: {"packed": 1, "gaps": 2, "buckets": 3},
}


def plan(labels, edges, budgets, order, palette, **header):
    """Return a plan's content. The labels ascend, and the edges are pairs of vertex numbers."""
    assert labels == sorted(labels, key=label_key)
    degrees = Counter(end for edge in edges for end in edge)
    values = [len(labels), len(edges), max(degrees.values(), default=0)]
    values += [fingerprint(labels, edges), palette, sum(budgets), 1, 1, 0, 0.05, 1.0, None, 0.0]
    header = dict(zip(FIELDS[:13], values, strict=True)) | header
    content = {"kind": "plan", "header": header, "labels": labels, "palette": palette}
    return content | {"budgets": budgets, "order": order}


def certificate(labels, edges, budgets, order, palette, seed=1, attempt=0, lists=None, **header):
    """Return a certificate's content, which may be stuck. Given lists have no seed."""
    if lists is None:
        lists = [draw_list(seed, attempt, v, size, palette) for v, size in enumerate(budgets)]
    else:
        seed = None
    rank = {v: place for place, v in enumerate(order)}
    pairs = [(u, v) if rank[u] < rank[v] else (v, u) for u, v in edges]
    pairs = sorted(((u, v) for u, v in pairs if set(lists[u]) & set(lists[v])), key=sorted)
    drawn = {"seed": seed, "attempt": attempt, "conflict_edges": len(pairs)}
    header = plan(labels, edges, budgets, order, palette, **drawn, **header)["header"]
    content = {"kind": "certificate", "header": header, "labels": labels, "palette": palette}
    return content | {"lists": lists, "conflict_edges": pairs}


def with_checksum(data):
    """Replace the last four bytes with the CRC-32 of the others."""
    return bytes(data[:-4]) + zlib.crc32(data[:-4]).to_bytes(4, "little")


def varint(value, size=1):
    size = max(size, -(-value.bit_length() // 7))
    return bytes((value >> 7 * i & 127) | (128 if i < size - 1 else 0) for i in range(size))


def pack(value, rng=None):
    """Return MessagePack in its shortest form or, given `rng`, in any form that holds the value."""
    if isinstance(value, bytes):  # Already packed, so that a caller can put anything anywhere.
        return value
    if isinstance(value, list | tuple):
        start = msgpack.Packer().pack_array_header(len(value))
        if rng and rng.random() < 0.5:
            start = choose_head(rng, len(value), (0xDC, 2), (0xDD, 4))
        return start + b"".join(pack(item, rng) for item in value)
    if type(value) is int and not -(2**63) <= value < 2**64:
        return extension(value)
    if rng is None or value is None or rng.random() < 0.5:
        return msgpack.packb(value)
    return pack_in_any_form(value, rng)


def choose_head(rng, size, *forms):
    """Return the head of an array or a text, in any of these (tag, width) forms that fits."""
    return rng.choice([bytes([tag]) + size.to_bytes(n) for tag, n in forms if size < 256**n])


def pack_in_any_form(value, rng):
    """Return a text, a float or an integer in a form that need not be its shortest."""
    if isinstance(value, str):
        data = value.encode()
        return choose_head(rng, len(data), (0xD9, 1), (0xDA, 2), (0xDB, 4)) + data
    if isinstance(value, float):
        single = struct.pack(">f", value)
        return b"\xca" + single if struct.unpack(">f", single) == (value,) else pack(value)
    forms = []
    for i, size in enumerate((1, 2, 4, 8)):
        if 0 <= value < 256**size:
            forms.append(bytes([0xCC + i]) + value.to_bytes(size))
        if -(256**size) <= 2 * value < 256**size:
            forms.append(bytes([0xD0 + i]) + value.to_bytes(size, signed=True))
    return rng.choice(forms)


def extension(value, padding=0):
    size = min(max(value, ~value).bit_length() // 8 + 1 + padding, 512)
    return msgpack.packb(msgpack.ExtType(0, value.to_bytes(size, signed=True)))


def pack_bits(numbers, w):
    bits = "".join(format(number, f"0{w}b") for number in numbers) if w else ""
    bits += "0" * (-len(bits) % 8)
    return int(bits or "0", 2).to_bytes(len(bits) // 8)


class Stream:
    """The range coder's writer. Cells go by name."""

    def __init__(self):
        self.low, self.range, self.size, self.cells = 0, 2**32 - 1, 4, {}

    def __bytes__(self):
        return self.low.to_bytes(self.size)

    def narrow(self, skipped, kept):
        self.low, self.range = self.low + skipped, kept
        while self.range < 2**24:
            self.low, self.range, self.size = self.low << 8, self.range << 8, self.size + 1

    def bit(self, cell, bit):
        zero, seen = self.cells.get(cell, (32768, 0))
        bound, shift = (self.range >> 16) * zero, (seen + 1).bit_length()
        zero += -(zero >> shift) if bit else (65536 - zero) >> shift
        self.cells[cell] = zero, min(seen + 1, 63)
        self.narrow(*((bound, self.range - bound) if bit else (0, bound)))

    def raw(self, count, digit):
        self.narrow(digit * (self.range >> count), self.range >> count)

    def number(self, model, value):
        size = format(value.bit_length(), "07b")
        for i, digit in enumerate(size):
            self.bit((model, size[:i]), int(digit))
        self.digits(model, value)

    def digits(self, model, value):
        """Write what follows a number's bit length."""
        digits = format(value, "b")
        for i, digit in enumerate(digits[1:3], 1):
            self.bit((model, len(digits), digits[:i]), int(digit))
        for i in range(3, len(digits), 12):
            self.raw(len(digits[i : i + 12]), int(digits[i : i + 12], 2))


def integers(labels):
    stream = Stream()
    starts = [i for i in range(len(labels)) if i == 0 or labels[i] != labels[i - 1] + 1]
    for start, end in zip(starts, [*starts[1:], len(labels)], strict=False):
        if start:
            stream.number("gap", labels[start] - labels[start - 1] - 2)
        else:
            stream.number("first", max(2 * labels[0], -2 * labels[0] - 1))
        stream.number("run", end - start - 1)
    return bytes(stream)


def compress(content, rng=None):
    level, checksum = (rng.choice([-5, 1, 3, 12]), rng.random() < 0.5) if rng else (3, False)
    return zstandard.ZstdCompressor(level=level, write_checksum=checksum).compress(content)


def text(labels, rng=None):
    return compress(b"".join(label.encode() + b"\xff" for label in labels), rng)


def values(labels, rng=None):
    def loosen(label):
        if isinstance(label, tuple):
            return [loosen(item) for item in label]
        if isinstance(label, int) and rng.random() < 0.2:
            return extension(label, rng.choice([0, 1, 7, 512]))
        return label

    return compress(pack([loosen(label) for label in labels] if rng else labels, rng), rng)


def choose_kind(label, rng=None):
    """Return the most specific kind for a label. Given `rng`, any label may get the kind 2."""
    if rng and rng.random() < 0.25:
        return 2
    if isinstance(label, int) and -(2**63) <= label < 2**63:
        return 0
    return 1 if isinstance(label, str) else 2


def lay_out_labels(name, labels, kinds, rng=None):
    """Return the columns of `labels`. A label that is `bytes` is taken as its string."""
    columns = {"kinds": kinds, "deltas": [], "shares": [], "sizes": [], "bytes": []}
    integer, last = 0, b""
    for label, kind in zip(labels, kinds, strict=True):
        if kind == 0:
            delta = (label - integer + 2**63) % 2**64 - 2**63
            columns["deltas"].append(max(2 * delta, -2 * delta - 1))
            integer = label
            continue
        string = label.encode() if kind == 1 and isinstance(label, str) else pack(label, rng)
        share = max(i for i in range(len(string) + 1) if last.startswith(string[:i]))
        if rng:
            share = rng.choice([share, rng.randint(0, share)])
        columns["shares"].append(share)
        columns["sizes"].append(len(string) - share)
        columns["bytes"] += string[share:]
        last = string
    return {f"{name}.{column}": numbers for column, numbers in columns.items()}


def code_columns(fields):
    """Return a stream of section 15. An integer field is a single number, and a list a column."""
    stream = Stream()
    for name, value in fields.items():
        if isinstance(value, int):
            stream.number("single", value)
        else:
            for number in value:
                stream.number(name, number)
    return bytes(stream)


def lay_out_columns(labels, rng=None):
    """Return the fields of the codec `columns`. Given `rng`, they are often the plain ones too."""
    rng = rng and rng.choice([rng, None])
    return lay_out_labels("labels", labels, [choose_kind(label, rng) for label in labels], rng)


def runs(lengths, rng=None):
    found = []
    for length in lengths:
        if found and found[-1][0] == length and not (rng and rng.random() < 0.3):
            found[-1][1] += 1
        else:
            found.append([length, 1])
    stream, context = Stream(), 0
    for length, count in found:
        stream.number(("length", context), length - 1)
        context = min(length - 1, 7)
        stream.number(("run", context), count - 1)
    return bytes(stream)


def places(pairs):
    stream = Stream()
    lower = upper = same = down = 0
    for pair in sorted(pairs, key=sorted):
        stream.number(("step", same), min(pair) - lower)
        same, lower = int(min(pair) == lower), min(pair)
        stream.number(("span", same), max(pair) - (upper if same else lower) - 1)
        cell = "direction", same * (1 + down)
        upper, down = max(pair), int(pair[0] > pair[1])
        stream.bit(cell, down)
    return bytes(stream)


def buckets(pairs, lists, choose=min):
    entries = sorted((color, v) for v, own in enumerate(lists) for color in own)
    place = {entry: j for j, entry in enumerate(entries)}
    colors = [choose(sorted(set(lists[u]) & set(lists[v]))) for u, v in pairs]
    return places([(place[c, u], place[c, v]) for c, (u, v) in zip(colors, pairs, strict=True)])


@dataclass(frozen=True)
class Draft:
    """A file before framing. Nothing in it is checked, and its checksum always comes out right."""

    start: bytes
    header: dict
    sections: list

    def fields(self, **changes):
        return replace(self, header=self.header | changes)

    def section(self, number, codec, payload):
        sections = [*self.without(number).sections, (number, codec, payload)]
        return replace(self, sections=sorted(sections))

    def without(self, number):
        return replace(self, sections=[entry for entry in self.sections if entry[0] != number])

    def write(self, rng=None, *, header=None, varint_size=1):
        header = pack(list(self.header.values()), rng) if header is None else header
        data = self.start + bytes([len(header)]) + header
        for number, codec, payload in self.sections:
            size = rng.choice([1, 2, 9]) if rng else varint_size
            data += bytes([number, codec]) + varint(len(payload), size) + payload
        return with_checksum(data + bytes(5))


def label_codecs(labels):
    """Return the names of the codecs that can hold these labels, the most specific first."""
    if all(isinstance(label, int) and -(2**63) <= label < 2**63 for label in labels):
        return ["integers", "values", "columns"]
    if all(isinstance(label, str) for label in labels):
        return ["text", "values", "columns"]
    return ["values", "columns"]


def draft(content, rng=None, *, labels=None, lists=None, edges=None):
    """Code the content in the named codecs. Every other choice is plain, or else left to `rng`."""

    def codec(number, name, allowed):
        return CODECS[number][name or (rng.choice(allowed) if rng else allowed[0])]

    header, names = content["header"], content["labels"]
    number = codec(LABELS, labels, label_codecs(names))
    if number == 1:
        payload = integers(names)
    elif number == 2:
        payload = text(names, rng)
    elif number == 3:
        payload = values(names, rng)
    else:
        payload = code_columns(lay_out_columns(names, rng))
    sections = [(LABELS, number, payload)]
    if content["kind"] == "plan":
        sections.append((LENGTHS, 1, runs(content["budgets"], rng)))
        sections.append((ORDER, 1, pack_bits(content["order"], width(len(names)))))
        return Draft(b"\x89PSAP\x01", header, sections)

    sections.append((LENGTHS, 1, runs(map(len, content["lists"]), rng)))
    number = codec(LISTS, lists, ["packed"] if header["seed"] is None else ["packed", "seeded"])
    colors = [color for own in content["lists"] for color in own]
    payload = pack_bits(colors, width(header["palette"])) if number == 1 else b""
    sections.append((LISTS, number, payload))
    pairs = content["conflict_edges"]
    number = codec(EDGES, edges, ["packed", "gaps", "buckets"])
    if number == 1:
        payload = pack_bits([end for pair in pairs for end in pair], width(len(names)))
    elif number == 2:
        payload = places(pairs)
    else:
        payload = buckets(pairs, content["lists"], rng.choice if rng else min)
    return Draft(b"\x89PSAC\x01", header, [*sections, (EDGES, number, payload)])


# A triangle with a tail, whose lists leave room for every fault in `broken_files`.
BASE_GRAPH = [1, 2, 3, 4, 5], [(0, 1), (0, 2), (1, 2), (2, 3), (3, 4)]
BASE_LISTS = [[0, 1], [0, 1], [0, 1, 2], [3], [4, 5]]
BASE_PLAN = plan(*BASE_GRAPH, [2, 2, 3, 1, 2], [0, 1, 2, 3, 4], 6)
BASE = certificate(*BASE_GRAPH, [2, 2, 3, 1, 2], [0, 1, 2, 3, 4], 6, lists=BASE_LISTS)
