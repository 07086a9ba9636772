# A slot is a place in the lists' one array of colors. `taken` marks the slots that may not be used.

from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

from psacert.runtime.kernel cimport below, lower_bound, poll, prefetch, vertex_key

cdef enum:
    TAKEN = 1
    WANTED = 2  # free, but a neighbor would like to keep it


cdef inline void mark(
    const uint32_t *colors, Py_ssize_t start, Py_ssize_t end, uint32_t color, uint8_t *taken,
    uint8_t how,
) noexcept nogil:
    cdef Py_ssize_t at = lower_bound(colors, start, end, color)
    if at < end and colors[at] == color:
        taken[at] |= how


cdef inline Py_ssize_t pick(
    const uint8_t *taken, Py_ssize_t at, Py_ssize_t end, const uint64_t *key, const uint32_t *bins,
    const uint32_t *uses,
) noexcept nogil:
    """An unmarked slot, or `end`: any, given a key; the least used, given counts; or the first."""
    cdef Py_ssize_t i, best = end
    cdef uint32_t free = 0, skip = 0
    cdef uint64_t used = 0
    if uses:
        for i in range(at, end):
            if not taken[i] and (best == end or uses[bins[i]] < uses[bins[best]]):
                best = i
        return best
    if key:
        for i in range(at, end):
            free += not taken[i]
        skip = below(key[0], &used, free) if free else 0
    while at < end and (taken[at] or skip):
        skip -= not taken[at]
        at += 1
    return at


def strike(const uint32_t[::1] colors, const uint32_t[::1] struck, uint8_t[::1] taken):
    """Mark every slot of these ascending colors."""
    cdef Py_ssize_t i, at, count = struck.shape[0]
    cdef uint8_t maybe[4096]
    with nogil:
        for i in range(4096):
            maybe[i] = False
        for i in range(count):
            maybe[struck[i] & 4095] = True
        for i in range(colors.shape[0]):
            if maybe[colors[i] & 4095]:
                at = lower_bound(&struck[0], 0, count, colors[i])
                taken[i] |= at < count and struck[at] == colors[i]


def smallest(
    const int64_t[::1] offsets, const uint32_t[::1] colors, const uint32_t[::1] struck,
    uint32_t[::1] chosen,
):
    """Give each vertex its smallest color that is not struck; False if one has none."""
    cdef Py_ssize_t v, i, at, count = struck.shape[0], left = 0
    with nogil:
        for v in range(chosen.shape[0]):
            i = offsets[v]
            while count and i < offsets[v + 1]:
                at = lower_bound(&struck[0], 0, count, colors[i])
                if at == count or struck[at] != colors[i]:
                    break
                i += 1
            left += i < offsets[v + 1]
            chosen[v] = colors[min(i, offsets[v + 1] - 1)]
    return left == chosen.shape[0]


def greedy(
    const int64_t[::1] starts, const uint32_t[::1] later, const uint32_t[::1] order,
    const int64_t[::1] offsets, const uint32_t[::1] colors, uint8_t[::1] taken,
    const uint32_t[::1] kept, bint at_random, uint64_t seed, uint64_t stream,
    const uint32_t[::1] bins, uint32_t[::1] uses, uint32_t[::1] chosen,
):
    """Color in order; returns the vertex that got stuck, or -1.

    A vertex strikes its color from its later neighbors' lists, so no table spans the palette.
    `kept`, unless it is empty, has a color for each vertex to take if it can. `uses`, unless it
    is empty, counts the vertices of each color, under the number that `bins` has for its slots.
    """
    cdef Py_ssize_t step, v, i, at, start, end, stuck = -1
    cdef uint64_t key = 0
    cdef uint64_t *keyed = &key if at_random else NULL
    cdef uint32_t *counts = &uses[0] if uses.shape[0] else NULL
    with nogil:
        for step in range(order.shape[0]):
            poll(step)
            if step + 16 < order.shape[0] and later.shape[0] > order.shape[0] // 2:
                # Fetch, a link of the chain at a time, what the next 16 vertices will touch.
                # In a function of its own, GCC would drop this as having no effect.
                prefetch(&starts[order[step + 16]])
                prefetch(&offsets[order[step + 16]])
                v = order[step + 12]
                prefetch(&later[0] + starts[v])
                prefetch(&colors[offsets[v]])
                prefetch(&taken[offsets[v]])
                for i in range(starts[order[step + 8]], starts[order[step + 8] + 1]):
                    prefetch(&offsets[later[i]])
                for i in range(starts[order[step + 4]], starts[order[step + 4] + 1]):
                    prefetch(&colors[offsets[later[i]]])
            v = order[step]
            start, end = offsets[v], offsets[v + 1]
            at = end
            if at_random:
                key = vertex_key(seed, stream, v)
            if kept.shape[0]:
                at = lower_bound(&colors[0], start, end, kept[v])
                if at == end or colors[at] != kept[v] or taken[at]:
                    for i in range(starts[v], starts[v + 1]):
                        mark(&colors[0], start, end, kept[later[i]], &taken[0], WANTED)
                    at = pick(&taken[0], start, end, keyed, &bins[0], counts)
                    for i in range(start, end):
                        taken[i] &= TAKEN
            if at == end:
                at = pick(&taken[0], start, end, keyed, &bins[0], counts)
            if at == end:
                stuck = v
                break
            chosen[v] = colors[at]
            if counts:
                counts[bins[at]] += 1
            for i in range(starts[v], starts[v + 1]):
                start, end = offsets[later[i]], offsets[later[i] + 1]
                mark(&colors[0], start, end, chosen[v], &taken[0], TAKEN)
    return stuck
