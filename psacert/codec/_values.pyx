from libc.stdint cimport int64_t, uint8_t


def count(const uint8_t[::1] content):
    """At least as many as the objects in this msgpack. Past a type that no label has, it is the
    bytes that are left."""
    cdef int64_t at = 0, size = content.shape[0], found = 0, length, i
    cdef int width
    cdef uint8_t kind
    with nogil:
        while at < size:
            kind = content[at]
            at, found = at + 1, found + 1
            if 0xA0 <= kind <= 0xBF:  # short text
                at += kind & 31
            elif 0xCC <= kind <= 0xD3:  # integers
                at += 1 << (kind & 3)
            elif 0xD4 <= kind <= 0xD8:  # extensions of fixed size
                at += 1 + (1 << (kind - 0xD4))
            elif kind == 0xDC or kind == 0xDD:  # arrays, whose items follow
                at += 2 << (kind & 1)
            elif 0xC7 <= kind <= 0xC9 or 0xD9 <= kind <= 0xDB:  # extensions and text
                width, length = 1 << (kind - (0xC7 if kind < 0xD9 else 0xD9)), 0
                for i in range(at, min(at + width, size)):
                    length = length << 8 | content[i]
                at += width + length + (kind < 0xD9)
            elif not (kind < 0x80 or kind >= 0xE0 or 0x90 <= kind <= 0x9F):
                # A map's dict takes about three times what another object does.
                found, at = found + 3 * (size - at), size
    return found
