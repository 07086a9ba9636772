from libc.stdint cimport int64_t, uint32_t

from psacert.runtime.kernel cimport poll


def fill(
    const int64_t[::1] offsets, const uint32_t[::1] colors, uint32_t[::1] ends, uint32_t[::1] owners
):
    """A counting sort by color: each slot's vertex, and where each color's slots end."""
    cdef Py_ssize_t v, i
    cdef uint32_t total = 0
    with nogil:
        for i in range(colors.shape[0]):
            ends[colors[i]] += 1
        for i in range(ends.shape[0]):
            ends[i], total = total, total + ends[i]
        for v in range(offsets.shape[0] - 1):
            poll(v)
            for i in range(offsets[v], offsets[v + 1]):
                owners[ends[colors[i]]] = v
                ends[colors[i]] += 1


def to_vertices(uint32_t[:, ::1] pairs, const uint32_t[::1] ends, const uint32_t[::1] owners):
    """Replace ascending pairs of slots by their vertices; False if a pair spans two colors."""
    cdef Py_ssize_t i, color = 0
    for i in range(pairs.shape[0]):
        poll(i)
        while ends[color] <= min(pairs[i, 0], pairs[i, 1]):
            color += 1
        if ends[color] <= max(pairs[i, 0], pairs[i, 1]):
            return False
        pairs[i, 0], pairs[i, 1] = owners[pairs[i, 0]], owners[pairs[i, 1]]
    return True
