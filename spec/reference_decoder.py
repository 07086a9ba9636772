"""A plain decoder that follows FORMAT.md in order. Run on a file, it prints the coloring."""

import graphlib
import hashlib
import itertools
import math
import sys
import zlib
from collections import Counter
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any

import msgpack
import zstandard
from bitarray import bitarray
from bitarray.util import ba2int

Label = int | str | tuple["Label", ...]
Pair = tuple[int, int]
Content = dict[str, Any]
Zone = dict[str, Any]  # start, size, pinned
Zoning = dict[str, Any]  # promise, zones, vertex_zones, seed

FIELDS = (
    *("n", "m", "max_degree", "fingerprint", "palette", "list_volume", "method", "order"),
    *("budgets", "delta", "alpha", "plan_seed", "failure_bound"),
    *("seed", "attempt", "conflict_edges"),
)
CODECS = {1: (1, 2, 3), 2: (1, 3, 4), 3: (1, 2), 4: (1, 2, 3), 5: (1,)}
CLASSES = {"magic": "not a certificate", "truncated": "cut short", "limit": "over a limit"}
CLASSES |= dict.fromkeys(("version-new", "unknown-section", "unknown-codec"), "too new")
CLASSES |= {"stuck": "stuck"}


class Refused(Exception):
    """The file breaks `rule`, whose class in section 10 is `kind`."""

    def __init__(self, rule: str) -> None:
        self.rule, self.kind = rule, CLASSES.get(rule, "damaged")
        super().__init__(f"{self.kind} [{rule}]")


def need(condition: bool, rule: str) -> None:
    if not condition:
        raise Refused(rule)


def width(x: int) -> int:
    return max(x - 1, 0).bit_length()


def label_key(label: Label) -> tuple[int, Any]:
    if isinstance(label, tuple):
        return 2, [label_key(item) for item in label]
    return (1, label.encode()) if isinstance(label, str) else (0, label)


# 2. Frame
class Cursor:
    def __init__(self, data: bytes, rule_if_short: str) -> None:
        self.data, self.rule_if_short, self.at = data, rule_if_short, 0

    def take(self, count: int) -> bytes:
        self.at += count
        need(self.at <= len(self.data), self.rule_if_short)
        return self.data[self.at - count : self.at]

    def byte(self) -> int:
        return self.take(1)[0]

    def varint(self) -> int:
        found = [self.byte()]
        while found[-1] >= 128:
            need(len(found) < 9, "varint")
            found.append(self.byte())
        return sum((byte & 127) << 7 * i for i, byte in enumerate(found))


def read_frame(data: bytes) -> tuple[str, bytes, dict[int, tuple[int, bytes]]]:
    need(b"\x89PSAC".startswith(data[:5]) or data[:5] == b"\x89PSAP", "magic")
    file = Cursor(data, "truncated")
    kind = "certificate" if file.take(5).endswith(b"C") else "plan"
    version = file.byte()
    need(version <= 1, "version-new")
    need(version != 0, "version-zero")
    header = file.take(file.byte())
    sections: dict[int, tuple[int, bytes]] = {}
    while section := file.byte():
        need(section > max(sections, default=0), "section-order")
        sections[section] = file.byte(), file.take(file.varint())
    need(zlib.crc32(data[: file.at]) == int.from_bytes(file.take(4), "little"), "checksum")
    need(file.at == len(data), "trailing")
    known = {section: entry for section, entry in sections.items() if section < 128}
    need(all(section in CODECS for section in known), "unknown-section")
    need(all(known[section][0] in CODECS[section] for section in known), "unknown-codec")
    need(list(known) == ([1, 2, 5] if kind == "plan" else [1, 2, 3, 4]), "section-set")
    return kind, header, sections


# 3. Header
def read_header(kind: str, data: bytes) -> dict[str, Any]:
    names = FIELDS[:13] if kind == "plan" else FIELDS
    try:
        items = msgpack.unpackb(data, raw=True, strict_map_key=False)
    except (TypeError, ValueError):
        raise Refused("header-shape") from None
    need(type(items) is list and len(items) == len(names), "header-shape")
    h = dict(zip(names, items, strict=True))
    for name, value in h.items():
        if value is not None or name not in ("plan_seed", "seed"):
            wanted = float if name in ("delta", "alpha", "failure_bound") else int
            need(type(value) is wanted and value >= 0, "header-type")
    n, m, degree = h["n"], h["m"], h["max_degree"]
    need(n < 2**32, "header-n")
    need(degree < max(n, 1) and degree <= m and 2 * m <= n * degree, "header-degree")
    need(1 <= h["palette"] < 2**32, "header-palette")
    need(n <= h["list_volume"] <= n * h["palette"], "header-volume")
    need(0 < h["delta"] < 1 and 0 < h["alpha"] < math.inf, "header-float")
    need(h["failure_bound"] < math.inf, "header-float")
    need(h.get("attempt", 0) < 2**32, "header-attempt")
    need(h.get("conflict_edges", 0) <= m, "header-conflicts")
    return h


# 4. Drawing lists
def mix(z: int) -> int:
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9 % 2**64
    z = (z ^ (z >> 27)) * 0x94D049BB133111EB % 2**64
    return z ^ (z >> 31)


def word(key: int, i: int) -> int:
    return mix((key + (i + 1) * 0x9E3779B97F4A7C15) % 2**64)


def draw_list(seed: int, attempt: int, vertex: int, length: int, palette: int) -> list[int]:
    key, counter = word(word(mix(seed), attempt), vertex), itertools.count()
    chosen: set[int] = set()
    for top in range(palette - length, palette):
        products = ((word(key, i) >> 32) * (top + 1) for i in counter)
        color = next(p >> 32 for p in products if p % 2**32 >= 2**32 % (top + 1))
        chosen.add(top if color in chosen else color)
    return sorted(chosen)


# 5. Two ways to store numbers
def read_packed(payload: bytes, count: int, w: int) -> list[int]:
    need(len(payload) == (count * w + 7) // 8, "packed-size")
    bits = bitarray(buffer=payload, endian="big")
    need(not bits[count * w :].any(), "packed-padding")
    return [ba2int(bits[i * w : (i + 1) * w]) if w else 0 for i in range(count)]


class Stream:
    """A range decoder. A cell goes by a name, and starts afresh the first time it is named."""

    def __init__(self, payload: bytes) -> None:
        self.source = Cursor(payload, "stream-short")
        self.range, self.code = 2**32 - 1, int.from_bytes(self.source.take(4), "big")
        need(self.code != 2**32 - 1, "stream-start")
        self.cells: dict[object, Pair] = {}

    def refill(self) -> None:
        while self.range < 2**24:
            self.code, self.range = (self.code << 8) + self.source.byte(), self.range << 8

    def bit(self, *cell: object) -> int:
        zero, seen = self.cells.get(cell, (32768, 0))
        bound, shift = (self.range >> 16) * zero, (seen + 1).bit_length()
        if self.code < bound:
            result, self.range = 0, bound
            zero += (65536 - zero) >> shift
        else:
            result, self.range, self.code = 1, self.range - bound, self.code - bound
            zero -= zero >> shift
        self.cells[cell] = zero, min(seen + 1, 63)
        self.refill()
        return result

    def raw(self, count: int) -> int:
        self.range >>= count
        digit, self.code = divmod(self.code, self.range)
        need(digit < 2**count, "stream-digit")
        self.refill()
        return digit

    def number(self, *model: object) -> int:
        node = 1
        for _ in range(7):
            node = 2 * node + self.bit(model, "tree", node)
        size = node - 128
        need(size <= 64, "stream-width")
        return self.sized(size, *model)

    def sized(self, size: int, *model: object) -> int:
        value, left = min(size, 1), size - 1
        while left > 0 and value < 4:
            value, left = 2 * value + self.bit(model, "leading", size, value), left - 1
        while left > 0:
            count = min(left, 12)
            value, left = (value << count) + self.raw(count), left - count
        return value

    def finish(self) -> None:
        need(self.source.at == len(self.source.data) and self.code == 0, "stream-end")


# 6. Sections
def read_integers(payload: bytes, n: int) -> list[int]:
    stream = Stream(payload)
    labels: list[int] = []
    while len(labels) < n:
        if labels:
            start = labels[-1] + 2 + stream.number("gap")
        else:
            z = stream.number("first")
            start = -(z + 1) // 2 if z % 2 else z // 2
        run = 1 + stream.number("run")
        need(len(labels) + run <= n, "labels-count")
        need(start + run <= 2**63, "labels-range")
        labels += range(start, start + run)
    stream.finish()
    return labels


def read_values(content: bytes) -> list[Label]:
    def read(depth: int) -> Any:
        # Arrays are walked here because msgpack would allocate whatever length one claims.
        form = content[source.tell()]
        if 0x90 <= form <= 0x9F or form in (0xDC, 0xDD):
            need(depth <= 32, "labels-depth")
            return tuple(read(depth + 1) for _ in range(source.read_array_header()))
        need(depth > 0, "labels-type")
        item = source.unpack()
        if isinstance(item, msgpack.ExtType) and item.code == 0 and 1 <= len(item.data) <= 512:
            return int.from_bytes(item.data, "big", signed=True)
        need(type(item) in (int, str), "labels-type")
        return item

    source = msgpack.Unpacker(max_buffer_size=len(content), max_map_len=0)
    source.feed(content)
    try:
        labels = list(read(0))
    except (IndexError, ValueError, msgpack.OutOfData):
        raise Refused("labels-type") from None
    need(source.tell() == len(content), "labels-type")
    return labels


def declared_size(payload: bytes, rule: str) -> int:
    need(payload.startswith(b"\x28\xb5\x2f\xfd"), rule)
    try:
        frame = zstandard.get_frame_parameters(payload)
    except zstandard.ZstdError:
        raise Refused(rule) from None
    need(frame.content_size not in (0, zstandard.CONTENTSIZE_UNKNOWN), rule)
    need(frame.window_size <= max(frame.content_size, 2**27), rule)
    return frame.content_size


def decompress(payload: bytes, rule: str) -> bytes:
    zstd = zstandard.ZstdDecompressor(max_window_size=2**31)
    try:
        content = zstd.decompress(payload, allow_extra_data=False)
        # Again as a stream, so that no libzstd takes a shortcut past the limit on a block.
        reader = zstd.decompressobj()
        reader.decompress(payload[:4])
        reader.decompress(payload[4:])
    except zstandard.ZstdError:
        raise Refused(rule) from None
    return content


def read_compressed(codec: int, payload: bytes, n: int, limit: int) -> list[Label]:
    need(declared_size(payload, "labels-frame") <= limit, "limit")
    content = decompress(payload, "labels-frame")
    try:
        if codec == 3:
            labels = read_values(content)
        else:
            need(content.endswith(b"\xff"), "labels-count")
            labels = [text.decode() for text in content[:-1].split(b"\xff")]
    except UnicodeDecodeError:
        raise Refused("labels-utf8") from None
    need(len(labels) == n, "labels-count")
    need(all(a < b for a, b in pairwise(map(label_key, labels))), "labels-order")
    return labels


def read_lengths(payload: bytes, h: dict[str, Any]) -> list[int]:
    stream, context = Stream(payload), 0
    lengths: list[int] = []
    while len(lengths) < h["n"]:
        x = stream.number("length", context)
        context = min(x, 7)
        run = 1 + stream.number("run", context)
        need(x + 1 <= h["palette"], "lengths-range")
        need(len(lengths) + run <= h["n"], "lengths-count")
        lengths += [x + 1] * run
    stream.finish()
    need(sum(lengths) == h["list_volume"], "lengths-sum")
    return lengths


def read_lists(
    codec: int, payload: bytes, h: dict[str, Any], lengths: list[int], zoning: Zoning | None
) -> list[Any]:
    seed, palette = h["seed"], h["palette"]
    if codec == 2:
        need(not payload and seed is not None, "lists-seeded")
        if zoning:
            return draw_zoned_lists(zoning, h["attempt"], lengths)
        return [draw_list(seed, h["attempt"], v, size, palette) for v, size in enumerate(lengths)]
    need(not zoning, "zones-seeded")
    colors = read_packed(payload, h["list_volume"], width(palette))
    need(all(color < palette for color in colors), "lists-range")
    lists = [colors[start:end] for start, end in pairwise(accumulate(lengths, initial=0))]
    need(all(a < b for own in lists for a, b in pairwise(own)), "lists-order")
    return lists


def read_places(payload: bytes, count: int, places: int) -> list[Pair]:
    stream, pairs = Stream(payload), []
    lower = upper = same = down = 0
    for _ in range(count):
        x = stream.number("step", same)
        same, lower = int(x == 0), lower + x
        upper = (upper if same else lower) + 1 + stream.number("span", same)
        need(upper < places, "edges-range")
        down = stream.bit("direction", same * (1 + down))
        pairs.append((upper, lower) if down else (lower, upper))
    stream.finish()
    return pairs


def read_edges(codec: int, payload: bytes, count: int, lists: list[list[int]]) -> list[Pair]:
    n = len(lists)
    if codec == 1:
        ends = read_packed(payload, 2 * count, width(n))
        need(all(end < n for end in ends), "edges-range")
        pairs = list(zip(ends[::2], ends[1::2], strict=True))
    elif codec == 2:
        pairs = read_places(payload, count, n)
    else:
        entries = sorted((color, v) for v, own in enumerate(lists) for color in own)
        places = read_places(payload, count, len(entries))
        need(all(entries[i][0] == entries[j][0] for i, j in places), "edges-bucket")
        pairs = [(entries[i][1], entries[j][1]) for i, j in places]
    need(all(u != v for u, v in pairs), "edges-loop")
    need(len(set(map(frozenset, pairs))) == count, "edges-repeat")
    need(codec != 1 or pairs == sorted(pairs, key=sorted), "edges-order")
    schedule(n, pairs)  # Refuses a cycle.
    return sorted(pairs, key=sorted)


def schedule(n: int, pairs: list[Pair]) -> list[tuple[int, list[int]]]:
    """Return each vertex with its earlier neighbors, in an order that puts those first."""
    before: dict[int, list[int]] = {v: [] for v in range(n)}
    for earlier, later in pairs:
        before[later].append(earlier)
    try:
        return [(v, before[v]) for v in graphlib.TopologicalSorter(before).static_order()]
    except graphlib.CycleError:
        raise Refused("edges-cycle") from None


def decode(data: bytes, limit: int = 10**7) -> Content:
    """Return a file's content. `limit` bounds n, S, K and the labels' decompressed size."""
    kind, header, sections = read_frame(data)
    h = read_header(kind, header)
    n, count = h["n"], h.get("conflict_edges", 0)
    need(max(n, h["list_volume"], count) <= limit, "limit")
    codec, payload = sections[1]
    labels = read_integers(payload, n) if codec == 1 else read_compressed(codec, payload, n, limit)
    content = {"kind": kind, "header": h, "labels": labels, "palette": h["palette"]}
    codec, payload = sections[2]
    if codec == 1:
        lengths = read_lengths(payload, h)
    else:
        lengths, content["zoning"] = read_zoned(codec, payload, h, h.get("seed"))
    if 130 in sections:
        content |= read_presets_section(*sections[130], n)
    if kind == "plan":
        order = read_packed(sections[5][1], n, width(n))
        need(sorted(order) == list(range(n)), "order-permutation")
        return content | {"budgets": lengths, "order": order}
    lists = read_lists(*sections[3], h, lengths, content.get("zoning"))
    if codec == 1 and h["seed"] is None and 129 in sections:
        content |= read_zones_section(*sections[129], h, lengths)
    return content | {"lists": lists, "conflict_edges": read_edges(*sections[4], count, lists)}


# 7. Recovery
def recover(content: Content) -> list[int]:
    colors = [0] * len(content["lists"])
    for v, before in schedule(len(colors), content["conflict_edges"]):
        free = set(content["lists"][v]) - {colors[u] for u in before}
        need(bool(free), "stuck")
        colors[v] = min(free)
    return colors


def spare(content: Content) -> int | None:
    """Return a certificate's spare, or None if it has no vertex."""
    pairs = Counter(later for _, later in content["conflict_edges"])
    return min((len(own) - 1 - pairs[v] for v, own in enumerate(content["lists"])), default=None)


# 8. Fingerprint
def fingerprint(labels: list[Any], edges: list[Pair]) -> int:
    def extension(x: int) -> msgpack.ExtType:
        return msgpack.ExtType(0, x.to_bytes(max(x, ~x).bit_length() // 8 + 1, "big", signed=True))

    if all(isinstance(x, int) and -(2**63) <= x < 2**63 for x in labels):
        canonical = b"".join(x.to_bytes(8, "little", signed=True) for x in labels)
    elif all(isinstance(x, str) for x in labels):
        canonical = b"".join(x.encode() + b"\xff" for x in labels)
    else:
        canonical = msgpack.packb(labels, default=extension)
    total = int.from_bytes(hashlib.sha256(canonical).digest()[:8], "big")
    return (total + sum(word(0, (min(edge) << 32) + max(edge)) for edge in edges)) % 2**64


# 9. Ratios
def ratios(content: Content, file_bytes: int) -> tuple[float, float] | None:
    """Return a certificate's idealized and real ratios, or None if its graph has no edge."""
    h = content["header"]
    bits = h["list_volume"] * width(h["palette"]) + 2 * h["conflict_edges"] * width(h["n"])
    whole = 2 * h["m"] * width(h["n"])
    return (bits / whole, 8 * file_bytes / whole) if whole else None


# 13. Zones
def draw_zoned_lists(zoning: Zoning, attempt: int, lengths: list[int]) -> list[list[int]]:
    lists = []
    for v, length in enumerate(lengths):
        zone = zoning["zones"][zoning["vertex_zones"][v]]
        colors = draw_list(zoning["seed"], attempt, v, length, zone["size"])
        lists.append([zone["start"] + color for color in colors])
    return lists


def read_zoned(
    codec: int, payload: bytes, h: dict[str, Any], seed: int | None
) -> tuple[list[int], Zoning]:
    """Return each vertex's length, and the zoning."""
    n, source = h["n"], Cursor(payload, "zones-counts")
    promise, count, listed, pinned, table_bytes = (source.varint() for _ in range(5))
    table, rest = source.take(table_bytes), payload[source.at :]
    need(len(rest) >= 1 and promise <= h["palette"], "zones-counts")
    need(1 <= count <= n and listed <= n and pinned <= n, "zones-counts")
    zones, symbols = read_table(table, count, listed, h["palette"])
    need(len(symbols) <= n, "zones-symbols")
    found = (read_map if codec == 3 else read_zstd_map)(rest, n, len(symbols))
    need(all(symbol < len(symbols) for symbol in found), "zones-map")
    vertex_zones, lengths = [symbols[s][0] for s in found], [symbols[s][1] for s in found]
    need(sum(zones[zone]["pinned"] for zone in vertex_zones) == pinned, "zones-pinned")
    need(sum(lengths) == h["list_volume"], "lengths-sum")
    return lengths, {"promise": promise, "zones": zones, "vertex_zones": vertex_zones, "seed": seed}


def read_table(table: bytes, count: int, listed: int, q: int) -> tuple[list[Zone], list[Pair]]:
    """Return the zones, and each symbol's zone number and length."""
    stream, zones, kinds, end = Stream(table), [], [], 0
    for _ in range(count):
        z = stream.number("step")
        start = end + (-(z + 1) // 2 if z % 2 else z // 2)
        size = 1 + stream.number("extent")
        end = start + size
        kinds.append(stream.number("kinds"))
        zones.append({"start": start, "size": size, "pinned": kinds[-1] == 0})
        need(start >= 0 and end <= q, "zones-range")
    lengths = iter([1 + stream.number("length") for _ in range(listed)])
    stream.finish()
    need(sum(kinds) == listed, "zones-kinds")
    symbols = []
    for number, (zone, k) in enumerate(zip(zones, kinds, strict=True)):
        own = list(itertools.islice(lengths, k)) if k else [zone["size"]]
        need(max(own) <= zone["size"], "zones-length")
        symbols += [(number, length) for length in own]
    pins = sorted((zone["start"], zone["start"] + zone["size"]) for zone in zones if zone["pinned"])
    need(all(end <= start for (_, end), (start, _) in pairwise(pins)), "zones-overlap")
    return zones, symbols


def read_map(payload: bytes, n: int, y: int) -> list[int]:
    a, b = divmod(payload[0], 16)
    stream, symbols = Stream(payload[1:]), []
    last = before = 0
    for _ in range(n):
        model, size = ("map", min(last, a), min(before, b)), 0
        while size < (y - 1).bit_length() and stream.bit(model, "tree", size + 1):
            size += 1
        before, last = last, stream.sized(size, *model)
        symbols.append(last)
    stream.finish()
    return symbols


def read_zstd_map(payload: bytes, n: int, y: int) -> list[int]:
    size = 1 if y <= 2**8 else 2 if y <= 2**16 else 4
    need(declared_size(payload, "zones-frame") == n * size, "zones-frame")
    content = decompress(payload, "zones-frame")
    return [int.from_bytes(content[i * size : (i + 1) * size], "little") for i in range(n)]


def read_zones_section(codec: int, payload: bytes, h: dict[str, Any], runs: list[int]) -> Content:
    """Return what a section of type 129 adds to the content: nothing, unless it counts."""
    if codec not in (3, 4):
        return {}
    try:
        lengths, zoning = read_zoned(codec, payload[8:], h, int.from_bytes(payload[:8], "little"))
    except Refused:
        return {}
    return {"zoning": zoning} if lengths == runs else {}


# 14. Presets
def read_presets_section(codec: int, payload: bytes, n: int) -> Content:
    """Return what a section of type 130 adds to the content: nothing, unless it counts."""
    source = Cursor(payload, "varint")
    try:
        count = source.varint()
        if codec != 1 or not 1 <= count <= n:
            return {}
        vertices = read_integers(payload[source.at :], count)
    except Refused:
        return {}
    return {"presets": vertices} if all(0 <= v < n for v in vertices) else {}


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("usage: python reference_decoder.py FILE")
    try:
        found = decode(Path(sys.argv[1]).read_bytes())
        if found["kind"] == "plan":
            sys.exit(f"{sys.argv[1]}: a valid plan, which holds no coloring")
        for label, color in zip(found["labels"], recover(found), strict=True):
            print(label, color, sep="\t")
    except (OSError, Refused) as error:
        sys.exit(f"{sys.argv[1]}: {error}")
