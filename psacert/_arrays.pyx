from libc.stdint cimport uint32_t, uint64_t


def drop_repeats(uint64_t[::1] values):
    cdef Py_ssize_t i, kept = 1
    if values.shape[0] == 0:
        return 0
    cdef uint64_t value, previous = values[0]
    with nogil:
        for i in range(1, values.shape[0]):
            value = values[i]
            values[kept] = value
            kept += value != previous
            previous = value
    return kept


def counting_ranks(const uint32_t[::1] keys, uint32_t[::1] counts, uint32_t[::1] ranks):
    cdef Py_ssize_t i
    cdef uint32_t total = 0
    with nogil:
        for i in range(keys.shape[0]):
            counts[keys[i]] += 1
        for i in range(counts.shape[0]):
            counts[i], total = total, total + counts[i]
        for i in range(keys.shape[0]):
            ranks[i] = counts[keys[i]]
            counts[keys[i]] += 1
