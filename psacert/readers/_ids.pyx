from libc.stdint cimport INT64_MAX, int64_t, uint8_t, uint32_t, uint64_t

from psacert.runtime.kernel cimport bit_length, prefetch

cpdef enum:
    WHOLE = 0
    BIG = 1  # whole, but beyond 64 bits
    PADDED = 2  # digits with a leading zero, such as 007
    TEXT = 3

cdef enum:
    MAX_DIGITS = 1000


def mark(const uint32_t[::1] ids, uint64_t[::1] bitmap):
    cdef Py_ssize_t i
    with nogil:
        for i in range(ids.shape[0]):
            bitmap[ids[i] >> 6] |= 1ULL << (ids[i] & 63)


def marked(const uint64_t[::1] bitmap, int64_t[::1] ids):
    cdef Py_ssize_t i, count = 0
    cdef uint64_t bits
    with nogil:
        for i in range(bitmap.shape[0]):
            bits = bitmap[i]
            while bits:
                ids[count] = 64 * i + bit_length(bits & -bits) - 1
                count += 1
                bits &= bits - 1


def locate(
    const int64_t[::1] ids, const int64_t[::1] known, const uint32_t[::1] directory, int shift,
    uint32_t[::1] places,
):
    """Each id's place in `known`, which has them all. `directory` narrows the search."""
    cdef Py_ssize_t i, low, high, middle
    cdef uint64_t base = known[0], slot
    with nogil:
        for i in range(ids.shape[0]):
            if i + 16 < ids.shape[0]:
                prefetch(&directory[(ids[i + 16] - base) >> shift])
                prefetch(&known[directory[(ids[i + 8] - base) >> shift]])
            slot = (ids[i] - base) >> shift
            low, high = directory[slot], directory[slot + 1] - 1
            while low < high:
                middle = (low + high) >> 1
                if known[middle] < ids[i]:
                    low = middle + 1
                else:
                    high = middle
            places[i] = low


def to_keys(
    const uint32_t[:, ::1] pairs, int64_t base, const uint32_t[::1] table, uint64_t[::1] keys
):
    """Vertex `table[id - base]`, or `id - base` with no table. A loop gets key 0; counts them."""
    cdef Py_ssize_t i, loops = 0
    cdef uint64_t u, v
    with nogil:
        for i in range(keys.shape[0]):
            u, v = pairs[i, 0] - base, pairs[i, 1] - base
            if table.shape[0]:
                u, v = table[u], table[v]
            keys[i] = 0 if u == v else min(u, v) << 32 | max(u, v)
            loops += u == v
    return loops


cdef inline Py_ssize_t skip_digits(
    const uint8_t *text, Py_ssize_t at, Py_ssize_t size
) noexcept nogil:
    while at < size and c"0" <= text[at] <= c"9":
        at += 1
    return at


cdef int classify(const uint8_t *text, Py_ssize_t size, int64_t *value) noexcept nogil:
    """Read sign, digits, fraction and exponent exactly, with no float in between."""
    cdef Py_ssize_t first = text[0] == c"-" or text[0] == c"+"
    cdef Py_ssize_t point = skip_digits(text, first, size), stop = point, at, i
    cdef Py_ssize_t exponent = 0, whole_digits
    cdef uint64_t total = 0, digit
    cdef bint big = False
    if point == first:
        return TEXT
    if text[first] == c"0" and point > first + 1:
        return PADDED if point == size else TEXT
    if stop < size and text[stop] == c".":
        stop = skip_digits(text, stop + 1, size)
    if stop < size:
        if text[stop] | 32 != c"e" or stop + 1 == size:
            return TEXT
        at = stop + 1 + (text[stop + 1] == c"-" or text[stop + 1] == c"+")
        if not 0 < size - at <= 4 or skip_digits(text, at, size) < size:
            return TEXT
        for i in range(at, size):
            exponent = 10 * exponent + text[i] - c"0"
        if text[stop + 1] == c"-":
            exponent = -exponent
    whole_digits = point - first + exponent
    if whole_digits > MAX_DIGITS:
        return TEXT
    at = first
    while at < stop or whole_digits > 0:
        at += at == point and at < stop
        digit = text[at] - c"0" if at < stop else 0
        if whole_digits > 0:
            big |= total > 1000000000000000000ULL
            total = 10 * total + digit
        elif digit:
            return TEXT
        at += 1
        whole_digits -= 1
    if big or total > <uint64_t>INT64_MAX + (text[0] == c"-"):
        return BIG
    value[0] = -total if text[0] == c"-" else total
    return WHOLE


def read_numbers(
    const uint8_t[::1] blob, const int64_t[::1] offsets, uint8_t[::1] kinds, int64_t[::1] values
):
    cdef Py_ssize_t i, size
    with nogil:
        for i in range(kinds.shape[0]):
            size = offsets[i + 1] - offsets[i]
            kinds[i] = classify(&blob[offsets[i]], size, &values[i]) if size else TEXT
