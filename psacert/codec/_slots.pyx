# A slot is a list entry's place once all are sorted by color, and then by vertex.

from libc.stdint cimport int64_t, uint8_t, uint32_t

from psacert.runtime.kernel cimport lower_bound, poll


def first_slots(const uint32_t[::1] colors, uint32_t[::1] cursors):
    """Where each color's slots start."""
    cdef Py_ssize_t i
    cdef uint32_t total = 0
    with nogil:
        for i in range(colors.shape[0]):
            cursors[colors[i]] += 1
        for i in range(cursors.shape[0]):
            cursors[i], total = total, total + cursors[i]


def slots_at(
    const uint32_t[::1] colors, uint32_t[::1] cursors, const int64_t[::1] positions,
    uint32_t[::1] slots,
):
    """The slots of the entries at these ascending positions."""
    cdef Py_ssize_t i, at = 0
    with nogil:
        for i in range(positions.shape[0]):
            while at < positions[i]:
                cursors[colors[at]] += 1
                at += 1
            slots[i] = cursors[colors[at]]


def fill(
    const int64_t[::1] offsets, const uint32_t[::1] colors, uint32_t[::1] cursors,
    const uint32_t[::1] wanted, uint8_t[::1] bits, uint32_t[::1] owners,
):
    """Each slot's vertex; or, given room for a bit a slot, that of each ascending `wanted` one.

    It leaves each cursor where its color's slots end.
    """
    cdef Py_ssize_t v, i
    cdef uint32_t slot
    with nogil:
        for i in range(wanted.shape[0]):
            bits[wanted[i] >> 3] |= 1 << (wanted[i] & 7)
        for v in range(offsets.shape[0] - 1):
            poll(v)
            for i in range(offsets[v], offsets[v + 1]):
                slot = cursors[colors[i]]
                cursors[colors[i]] += 1
                if not bits.shape[0]:
                    owners[slot] = v
                elif bits[slot >> 3] >> (slot & 7) & 1:
                    owners[lower_bound(&wanted[0], 0, wanted.shape[0], slot)] = v


def share_colors(const uint32_t[:, ::1] pairs, const uint32_t[::1] ends):
    """Whether each of these ascending pairs of slots lies within one color."""
    cdef Py_ssize_t i, color = 0
    for i in range(pairs.shape[0]):
        poll(i)
        while ends[color] <= min(pairs[i, 0], pairs[i, 1]):
            color += 1
        if ends[color] <= max(pairs[i, 0], pairs[i, 1]):
            return False
    return True
