from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

from psacert.runtime.kernel cimport below, lower_bound, poll, prefetch, vertex_key


def greedy(
    const int64_t[::1] starts, const uint32_t[::1] later, const uint32_t[::1] order,
    const int64_t[::1] offsets, const uint32_t[::1] colors, uint8_t[::1] taken,
    bint at_random, uint64_t seed, uint64_t stream, uint32_t[::1] chosen,
):
    """Color in order; returns the vertex that got stuck, or -1.

    A vertex strikes its color from its later neighbors' lists, so no table spans the palette.
    """
    cdef Py_ssize_t step, v, i, at, end, stuck = -1
    cdef uint32_t free, skip
    cdef uint64_t used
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
            v, skip = order[step], 0
            if at_random:
                free, used = 0, 0
                for i in range(offsets[v], offsets[v + 1]):
                    free += not taken[i]
                skip = below(vertex_key(seed, stream, v), &used, free) if free else 0
            at, end = offsets[v], offsets[v + 1]
            while at < end and (taken[at] or skip):
                skip -= not taken[at]
                at += 1
            if at == end:
                stuck = v
                break
            chosen[v] = colors[at]
            for i in range(starts[v], starts[v + 1]):
                end = offsets[later[i] + 1]
                at = lower_bound(&colors[0], offsets[later[i]], end, chosen[v])
                if at < end and colors[at] == chosen[v]:
                    taken[at] = True
    return stuck
