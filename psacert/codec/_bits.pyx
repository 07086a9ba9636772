from libc.stdint cimport uint8_t, uint32_t, uint64_t


def pack(const uint32_t[::1] values, int width, uint8_t[::1] out):
    """Most significant bit first. `out` has four spare bytes at its end."""
    cdef Py_ssize_t i, at = 0
    cdef uint64_t held = 0
    cdef int count = 0
    with nogil:
        for i in range(values.shape[0]):
            held = held << width | values[i]
            count += width
            if count >= 32:
                count -= 32
                store(&out[at], held >> count)
                at += 4
        store(&out[at], held << (32 - count))


cdef inline void store(uint8_t *out, uint32_t value) noexcept nogil:
    out[0], out[1], out[2], out[3] = value >> 24, value >> 16, value >> 8, value


def unpack(const uint8_t[::1] data, int width, uint32_t[::1] values):
    cdef Py_ssize_t i, at = 0
    cdef uint64_t held = 0, mask = (1ULL << width) - 1
    cdef int count = 0
    with nogil:
        for i in range(values.shape[0]):
            while count < width:
                held = held << 8 | data[at]
                at += 1
                count += 8
            count -= width
            values[i] = held >> count & mask
