from libc.stdint cimport int32_t, uint32_t, uint64_t

from psacert.runtime.kernel cimport prefetch, upcoming, word


def survey(const uint64_t[::1] keys, uint32_t[::1] degrees):
    cdef Py_ssize_t i
    cdef uint64_t total = 0
    with nogil:
        for i in range(keys.shape[0]):
            prefetch(&degrees[upcoming(keys, i)])
            degrees[keys[i] >> 32] += 1
            degrees[<uint32_t>keys[i]] += 1
            total += word(0, keys[i])
    return total


def first_clash(const uint64_t[::1] keys, const uint32_t[::1] colors):
    cdef Py_ssize_t i, found = -1
    with nogil:
        for i in range(keys.shape[0]):
            if colors[keys[i] >> 32] == colors[<uint32_t>keys[i]]:
                found = i
                break
    return found


def pack_directed(const uint32_t[:, ::1] pairs, uint64_t[::1] keys):
    cdef Py_ssize_t i
    cdef uint64_t a, b
    with nogil:
        for i in range(keys.shape[0]):
            a, b = pairs[i, 0], pairs[i, 1]
            keys[i] = min(a, b) << 33 | max(a, b) << 1 | (a > b)


def unpack_directed(const uint64_t[::1] keys, uint32_t[:, ::1] pairs):
    cdef Py_ssize_t i, downward
    with nogil:
        for i in range(keys.shape[0]):
            downward = keys[i] & 1
            pairs[i, downward] = keys[i] >> 33
            pairs[i, 1 - downward] = <uint32_t>(keys[i] >> 1)


def direct(const uint64_t[::1] keys, const uint32_t[::1] ranks, uint32_t[:, ::1] pairs):
    cdef Py_ssize_t i, downward
    with nogil:
        for i in range(keys.shape[0]):
            downward = ranks[keys[i] >> 32] > ranks[<uint32_t>keys[i]]
            pairs[i, downward] = keys[i] >> 32
            pairs[i, 1 - downward] = <uint32_t>keys[i]


def renumber(const uint64_t[::1] keys, const int32_t[::1] numbers, uint64_t[::1] kept):
    """Keep the edges whose two ends have a number that is not negative; returns how many."""
    cdef Py_ssize_t i, count = 0
    cdef int32_t u, v
    with nogil:
        for i in range(keys.shape[0]):
            prefetch(&numbers[upcoming(keys, i)])
            u, v = numbers[keys[i] >> 32], numbers[<uint32_t>keys[i]]
            kept[count] = <uint64_t><uint32_t>u << 32 | <uint32_t>v
            count += (u | v) >= 0
    return count
