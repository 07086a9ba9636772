from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

from psacert.runtime.kernel cimport poll, prefetch, upcoming

cdef uint32_t REMOVED = 0xFFFFFFFFU


def count_exposure(const uint64_t[::1] keys, const uint32_t[::1] ranks, uint32_t[::1] exposure):
    cdef Py_ssize_t i
    cdef uint32_t u, v, downward
    with nogil:
        for i in range(keys.shape[0]):
            u, v = keys[i] >> 32, <uint32_t>keys[i]
            prefetch(&ranks[upcoming(keys, i)])
            prefetch(&exposure[upcoming(keys, i)])
            downward = ranks[u] > ranks[v]
            exposure[u] += downward
            exposure[v] += 1 - downward


def count_among(const uint64_t[::1] keys, const uint8_t[::1] bits, uint32_t[::1] degrees):
    """The degrees among the vertices whose bits are set."""
    cdef Py_ssize_t i
    cdef uint32_t u, v
    with nogil:
        for i in range(keys.shape[0]):
            u, v = keys[i] >> 32, <uint32_t>keys[i]
            if (bits[u >> 3] >> (u & 7)) & (bits[v >> 3] >> (v & 7)) & 1:
                degrees[u] += 1
                degrees[v] += 1


def peel(
    const int64_t[::1] starts, const uint32_t[::1] neighbors, uint32_t[::1] residual,
    int64_t[::1] heads, int64_t[::1] tails, uint32_t[::1] queues,
    uint32_t[::1] ranks, uint32_t[::1] profile,
):
    """Remove a vertex of least degree until none is left; the one that waited longest goes first.

    Each degree has a queue. A vertex whose degree falls joins the next queue down and leaves a
    stale entry behind, which is cheaper than finding that entry. Degrees without a queue are
    too high ever to be the least.
    """
    cdef Py_ssize_t n = ranks.shape[0], top = heads.shape[0], left = n, least = 0, i, at
    cdef uint32_t v, u, degree
    with nogil:
        for i in range(n):
            if residual[i] < top:
                queues[tails[residual[i]]] = i
                tails[residual[i]] += 1
        while left:
            while heads[least] == tails[least]:
                least += 1
            at = heads[least]
            heads[least] += 1
            if at + 12 < tails[least]:
                prefetch(&starts[queues[at + 12]])
                prefetch(&residual[queues[at + 12]])
                prefetch(&neighbors[starts[queues[at + 8]]])
                v = queues[at + 4]
                if residual[v] != REMOVED:
                    for i in range(starts[v], min(starts[v + 1], starts[v] + 16)):
                        prefetch(&residual[neighbors[i]])
            v = queues[at]
            if residual[v] == REMOVED:
                continue
            poll(left)
            left -= 1
            ranks[v], profile[v], residual[v] = left, least, REMOVED
            for i in range(starts[v], starts[v + 1]):
                u = neighbors[i]
                degree = residual[u] - (residual[u] != REMOVED)
                residual[u] = degree
                if degree < top:
                    queues[tails[degree]] = u
                    tails[degree] += 1
                    if degree < least:
                        prefetch(&neighbors[starts[u]])
            least -= least > 0


cdef inline void settle(
    uint64_t *heap, uint32_t *where, Py_ssize_t at, uint64_t key
) noexcept nogil:
    while at and heap[(at - 1) >> 1] > key:
        heap[at] = heap[(at - 1) >> 1]
        where[<uint32_t>heap[at]] = at
        at = (at - 1) >> 1
    heap[at] = key
    where[<uint32_t>key] = at


def peel_by_priority(
    const int64_t[::1] starts, const uint32_t[::1] neighbors, const uint32_t[::1] priority,
    const uint32_t[::1] by_priority, uint64_t[::1] heap, uint32_t[::1] where,
    uint32_t[::1] ranks, uint32_t[::1] profile,
):
    """`peel` with ties going to the lowest priority: a binary heap of degree·2³² + priority."""
    cdef Py_ssize_t size, i, at, child
    cdef uint64_t degree
    cdef uint32_t v
    with nogil:
        for i in range(ranks.shape[0]):
            degree = starts[i + 1] - starts[i]
            settle(&heap[0], &where[0], i, degree << 32 | priority[i])
        for size in range(ranks.shape[0] - 1, -1, -1):
            poll(size)
            v = by_priority[<uint32_t>heap[0]]
            ranks[v], profile[v] = size, heap[0] >> 32
            at, child = 0, 1
            while child < size:
                child += child + 1 < size and heap[child + 1] < heap[child]
                heap[at] = heap[child]
                where[<uint32_t>heap[at]] = at
                at, child = child, 2 * child + 1
            settle(&heap[0], &where[0], at, heap[size])
            where[priority[v]] = REMOVED
            for i in range(starts[v], starts[v + 1]):
                at = where[priority[neighbors[i]]]
                if at != REMOVED:
                    settle(&heap[0], &where[0], at, heap[at] - (1ULL << 32))
