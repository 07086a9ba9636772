from libc.stdint cimport int32_t, int64_t, uint32_t

from psacert.runtime.kernel cimport first_shared, poll


def peel(
    const int64_t[::1] starts, const uint32_t[::1] neighbors, int64_t[::1] lack,
    uint32_t[::1] removed,
):
    """Remove, while there is one, a vertex with more free colors than neighbors; counts them.

    `lack` starts as each vertex's neighbors less its free colors.
    """
    cdef Py_ssize_t v, i, done = 0, count = 0
    with nogil:
        for v in range(lack.shape[0]):
            if lack[v] < 0:
                removed[count] = v
                count += 1
        while done < count:
            poll(done)
            v = removed[done]
            done += 1
            for i in range(starts[v], starts[v + 1]):
                lack[neighbors[i]] -= 1
                if lack[neighbors[i]] == -1:
                    removed[count] = neighbors[i]
                    count += 1
    return count


def clashes(
    const uint32_t[:, ::1] pairs, const int64_t[::1] offsets, const uint32_t[::1] colors,
    const int32_t[::1] variables, int32_t[:, ::1] clauses,
):
    """A clause for each color that a pair could share, as far as there is room; counts them.

    `variables` has one for each slot that is free, and 0 for the others.
    """
    cdef Py_ssize_t i, a, b, count = 0
    with nogil:
        for i in range(pairs.shape[0]):
            poll(i)
            a, b = offsets[pairs[i, 0]], offsets[pairs[i, 1]]
            while first_shared(
                &colors[0], &a, offsets[pairs[i, 0] + 1], &b, offsets[pairs[i, 1] + 1]
            ):
                if variables[a] and variables[b]:
                    if count < clauses.shape[0]:
                        clauses[count, 0], clauses[count, 1] = -variables[a], -variables[b]
                    count += 1
                a, b = a + 1, b + 1
    return count
