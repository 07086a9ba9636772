"""Fixed-width integers, packed without gaps."""

import numpy as np

from psacert.codec import _bits
from psacert.errors import DamagedError
from psacert.runtime import parallel
from psacert.runtime.arrays import U32

_STEP = 1 << 20  # a multiple of 8, so that every span starts on a byte


def pack(values: U32, width: int) -> bytes:
    def pack_span(span: slice) -> memoryview:
        size = (len(values[span]) * width + 7) // 8
        out = np.empty(size + 4, np.uint8)
        _bits.pack(values[span], width, out)
        return out[:size].data

    return b"".join(parallel.map(pack_span, parallel.spans(len(values), _STEP)))


def check(payload: bytes | memoryview, count: int, width: int, name: str) -> None:
    bits = count * width
    if len(payload) != (bits + 7) // 8:
        raise DamagedError(
            f"section {name} has {len(payload):,} bytes, but the header calls for {bits:,} bits"
        )
    if bits % 8 and payload[-1] & (0xFF >> bits % 8):
        raise DamagedError(f"section {name} has padding that is not zero")


def unpack(payload: bytes | memoryview, count: int, width: int, name: str) -> U32:
    check(payload, count, width, name)
    data, values = np.frombuffer(payload, np.uint8), np.empty(count, np.uint32)
    parallel.run(
        lambda span: _bits.unpack(data[span.start * width // 8 :], width, values[span]),
        parallel.spans(count, _STEP),
    )
    return values
