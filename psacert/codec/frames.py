"""Zstandard frames, as the format allows them. The library is imported only if one is met."""

from psacert.errors import DamagedError

_MAX_WINDOW = 1 << 27
_ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"


def compress(content: bytes | memoryview, level: int) -> bytes:
    import zstandard

    return zstandard.ZstdCompressor(level=level).compress(content)


def content_size(payload: memoryview, section: str) -> int:
    import zstandard

    try:
        frame = zstandard.get_frame_parameters(payload) if payload[:4] == _ZSTD_MAGIC else None
    except zstandard.ZstdError:
        frame = None
    # The library does not check a frame that claims to be empty, so the format has none.
    if frame is None or frame.content_size in (0, zstandard.CONTENTSIZE_UNKNOWN):
        raise DamagedError(f"section {section} is not a zstd frame that declares a size above 0")
    if frame.window_size > max(frame.content_size, _MAX_WINDOW):
        raise DamagedError(f"section {section} has a zstd window that is too large")
    # Not every version of the library holds blocks that are stored or repeated to this limit.
    at, is_last = zstandard.frame_header_size(payload), False
    while not is_last and at + 3 <= len(payload):
        size, flags = divmod(int.from_bytes(payload[at : at + 3], "little"), 8)
        is_last, kind = bool(flags & 1), flags >> 1
        if kind < 2 and size > min(frame.window_size, 1 << 17):
            raise DamagedError(f"section {section} has a zstd block that is larger than its window")
        at += 3 + (1 if kind == 1 else size)
    return frame.content_size


def decompress(payload: memoryview, section: str) -> bytes:
    import zstandard

    # This allocates the declared size, which the caller has checked, and fails if
    # the frame holds more or less.
    try:
        return zstandard.ZstdDecompressor().decompress(payload, allow_extra_data=False)
    except zstandard.ZstdError as error:
        raise DamagedError(f"section {section} has a bad zstd frame ({error})") from None
