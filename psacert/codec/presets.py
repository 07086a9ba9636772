"""The skippable section that names the preset vertices: a count, and then their numbers."""

import numpy as np

from psacert.codec import container, label_codecs
from psacert.codec.container import Section
from psacert.errors import DamagedError
from psacert.model.labels import IntegerLabels
from psacert.runtime import memory
from psacert.runtime.arrays import U32

PRESETS, INTEGERS = 130, 1


def write(vertices: U32) -> Section:
    _, stream = label_codecs.write(IntegerLabels(vertices.astype(np.int64)))
    return Section(PRESETS, INTEGERS, container.varint(len(vertices)) + bytes(stream))


def read(extras: list[Section], n: int, limit: int) -> U32 | None:
    """None if no section counts, since a skippable one cannot make a file invalid."""
    for type_, codec, payload in extras:
        if (type_, codec) == (PRESETS, INTEGERS):
            try:
                return _vertices(memoryview(payload), n, limit)
            except (DamagedError, StopIteration):
                return None
    return None


def _vertices(payload: memoryview, n: int, limit: int) -> U32 | None:
    places = iter(range(len(payload)))
    count = container.read_varint(lambda: payload[next(places)])
    if not 1 <= count <= n:
        return None
    memory.require(20 * count, limit, "reading this file's presets")
    stream = payload[next(places) :]
    numbers = label_codecs.read(INTEGERS, stream, count, lambda more: None)
    assert isinstance(numbers, IntegerLabels)
    return numbers.values.astype(np.uint32) if numbers[0] >= 0 and numbers[-1] < n else None
