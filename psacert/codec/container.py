"""The frame of a file: magic, version, header, typed sections, checksum."""

import zlib
from collections.abc import Callable, Iterable
from typing import NamedTuple

from psacert.errors import DamagedError, NotACertificateError, TooNewError, TruncatedError

MAGIC = b"\x89PSA"
VERSION = 1
CERTIFICATE, PLAN = b"C", b"P"

SKIPPABLE = 128  # the first section type that a reader may pass over
_END = 0


class Section(NamedTuple):
    type: int
    codec: int
    payload: bytes | memoryview


class Frame(NamedTuple):
    kind: bytes
    header: memoryview
    sections: list[Section]
    size: int


def join(kind: bytes, header: bytes, sections: Iterable[Section]) -> bytes:
    parts: list[bytes | memoryview] = [MAGIC, kind, bytes([VERSION, len(header)]), header]
    for section in sections:
        parts += [bytes([section.type, section.codec]), varint(len(section.payload))]
        parts.append(section.payload)
    parts.append(bytes([_END]))
    checksum = 0
    for part in parts:
        checksum = zlib.crc32(part, checksum)
    return b"".join([*parts, checksum.to_bytes(4, "little")])


def check_start(data: bytearray | memoryview) -> None:
    """Refuse, from its first six bytes, what is not a file of this format and version."""
    start = bytes(data[:6])
    if not any((MAGIC + kind).startswith(start[:5]) for kind in (CERTIFICATE, PLAN)):
        raise NotACertificateError("not a psacert certificate or plan: its first bytes are wrong")
    if len(start) < 6:
        raise TruncatedError(f"the file is cut short: it has only {len(start)} bytes")
    if start[5] > VERSION:
        raise TooNewError(
            f"the file has format version {start[5]}, newer than this release's {VERSION}; "
            "upgrade psacert (or else the file is damaged)"
        )
    if start[5] == 0:
        raise DamagedError("there is no format version 0")


def split(data: memoryview) -> Frame:
    """Take a file apart, having checked its frame and checksum."""
    check_start(data)
    at = 6

    def take(count: int) -> memoryview:
        nonlocal at
        at += count
        if at > len(data):
            raise TruncatedError(
                f"the file is cut short: it has {len(data):,} bytes and needs at least {at:,}"
            )
        return data[at - count : at]

    header = take(take(1)[0])
    sections: list[Section] = []
    while (type_ := take(1)[0]) != _END:
        if sections and type_ <= sections[-1].type:
            raise DamagedError(f"section type {type_} is repeated or out of order")
        sections.append(Section(type_, take(1)[0], take(read_varint(lambda: take(1)[0]))))
    stated = int.from_bytes(take(4), "little")
    if zlib.crc32(data[: at - 4]) != stated:
        raise DamagedError("its checksum does not match")
    if at < len(data):
        raise DamagedError(f"{len(data) - at:,} bytes follow its end")
    return Frame(bytes(data[4:5]), header, sections, len(data))


def read_varint(next_byte: Callable[[], int]) -> int:
    value = 0
    for shift in range(0, 63, 7):
        byte = next_byte()
        value |= (byte & 0x7F) << shift
        if byte < 0x80:
            return value
    raise DamagedError("a varint runs over nine bytes")


def varint(value: int) -> bytes:
    out = bytearray()
    while value >= 0x80:
        out.append(value & 0x7F | 0x80)
        value >>= 7
    return bytes([*out, value])
