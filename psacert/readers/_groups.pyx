from libc.stdint cimport int64_t, uint32_t

from psacert.runtime.kernel cimport poll


def join(
    const int64_t[::1] starts, const uint32_t[::1] members, const int64_t[::1] places,
    const uint32_t[::1] groups, Py_ssize_t u, int64_t[::1] cursors, uint32_t[::1] seen,
    uint32_t[:, ::1] out,
):
    """Join each vertex from `u` on to the later members of its groups, while `out` has room.

    Members ascend, and so do the vertices, so a group's cursor is always on the one at hand.
    Returns the next vertex and the number of edges.
    """
    cdef Py_ssize_t n = seen.shape[0], count = 0, steps = 0, i, j
    cdef uint32_t group, v
    with nogil:
        while u < n and count + n <= out.shape[0]:
            for i in range(places[u], places[u + 1]):
                group = groups[i]
                cursors[group] += 1
                for j in range(cursors[group], starts[group + 1]):
                    v = members[j]
                    out[count, 0], out[count, 1] = u, v
                    count += seen[v] != u + 1
                    seen[v] = u + 1
                    steps += 1
                    poll(steps)
            u += 1
    return u, count
