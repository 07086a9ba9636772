# The format's one entropy coder: adaptive binary range coding, and numbers built on it.

from libc.stdint cimport uint8_t, uint16_t, uint32_t, uint64_t
from libc.stdlib cimport realloc

from psacert.runtime.kernel cimport bit_length

cdef struct Cell:
    uint16_t zero  # the chance of a 0, in 65536ths
    uint16_t seen

cdef struct Model:
    Cell width[128]
    Cell leading[65][4]

cdef struct Writer:
    uint8_t *data
    Py_ssize_t size
    Py_ssize_t capacity
    uint64_t low
    uint32_t range

cdef struct Reader:
    const uint8_t *data
    Py_ssize_t size
    Py_ssize_t at  # counts on past the end, where it reads zeros
    uint32_t code
    uint32_t range
    bint invalid


cdef inline void reset(void *cells, size_t size) noexcept nogil:
    cdef size_t i
    for i in range(size // sizeof(Cell)):
        (<Cell *>cells)[i] = Cell(32768, 0)


cdef inline void learn(Cell *cell, uint32_t bit) noexcept nogil:
    cdef int shift = bit_length(cell.seen + 1)
    cdef uint32_t zero = cell.zero, one = -bit
    cell.zero = zero + (((65536 - zero) >> shift) & ~one) - ((zero >> shift) & one)
    cell.seen += cell.seen < 63


cdef inline int make_room(Writer *writer) except -1 nogil:
    """Enough for any one run or pair: a bit shifts out two bytes at most."""
    cdef void *grown
    if writer.size + 256 > writer.capacity:
        grown = realloc(writer.data, 2 * writer.capacity + 256)
        if grown == NULL:
            raise MemoryError
        writer.data, writer.capacity = <uint8_t *>grown, 2 * writer.capacity + 256
    return 0


cdef inline void shift_out(Writer *writer) noexcept nogil:
    cdef Py_ssize_t at = writer.size - 1
    if writer.low >> 32:
        while writer.data[at] == 0xFF:
            writer.data[at] = 0
            at -= 1
        writer.data[at] += 1
    writer.data[writer.size] = <uint8_t>(writer.low >> 24)
    writer.size += 1
    writer.low = (writer.low & 0xFFFFFF) << 8
    writer.range <<= 8


cdef inline void put_bit(Writer *writer, Cell *cell, uint32_t bit) noexcept nogil:
    cdef uint32_t bound = (writer.range >> 16) * cell.zero, one = -bit
    writer.low += bound & one
    writer.range = (bound & ~one) | ((writer.range - bound) & one)
    learn(cell, bit)
    while writer.range < 1 << 24:
        shift_out(writer)


cdef inline void put_number(Writer *writer, Model *model, uint64_t value) noexcept nogil:
    cdef int width = bit_length(value), i
    for i in range(6, -1, -1):
        put_bit(writer, &model.width[(128 | width) >> (i + 1)], width >> i & 1)
    put_digits(writer, model, value, width)


cdef inline void put_symbol(Writer *writer, Model *model, uint32_t value, int most) noexcept nogil:
    """A number of at most `most` bits, with its width in unary: the commonest takes one step."""
    cdef int width = bit_length(value), i
    for i in range(min(width + 1, most)):
        put_bit(writer, &model.width[i + 1], i < width)
    put_digits(writer, model, value, width)


cdef inline void put_digits(Writer *writer, Model *model, uint64_t value, int width) noexcept nogil:
    cdef int left = width - 1, count
    while left > 0 and left > width - 3:
        left -= 1
        put_bit(writer, &model.leading[width][value >> (left + 1)], value >> left & 1)
    while left > 0:
        count = min(left, 12)
        left -= count
        writer.range >>= count
        writer.low += (value >> left & ((1 << count) - 1)) * writer.range
        while writer.range < 1 << 24:
            shift_out(writer)


cdef inline void shift_in(Reader *reader) noexcept nogil:
    reader.code = reader.code << 8 | (reader.data[reader.at] if reader.at < reader.size else 0)
    reader.at += 1
    reader.range <<= 8


cdef inline uint32_t get_bit(Reader *reader, Cell *cell) noexcept nogil:
    cdef uint32_t bound = (reader.range >> 16) * cell.zero
    cdef uint32_t bit = reader.code >= bound, one = -bit
    reader.code -= bound & one
    reader.range = (bound & ~one) | ((reader.range - bound) & one)
    learn(cell, bit)
    while reader.range < 1 << 24:
        shift_in(reader)
    return bit


cdef inline uint64_t get_number(Reader *reader, Model *model) noexcept nogil:
    cdef int width = 1
    while width < 128:
        width = 2 * width + get_bit(reader, &model.width[width])
    return get_digits(reader, model, width - 128)


cdef inline uint64_t get_symbol(Reader *reader, Model *model, int most) noexcept nogil:
    cdef int width = 0
    while width < most and get_bit(reader, &model.width[width + 1]):
        width += 1
    return get_digits(reader, model, width)


cdef inline uint64_t get_digits(Reader *reader, Model *model, int width) noexcept nogil:
    cdef int left, count
    cdef uint64_t value = 1
    cdef uint32_t digit
    if width == 0 or width > 64:
        reader.invalid |= width > 64
        return 0
    left = width - 1
    while left > 0 and value < 4:
        left -= 1
        value = 2 * value + get_bit(reader, &model.leading[width][value])
    while left > 0:
        count = min(left, 12)
        left -= count
        reader.range >>= count
        digit = reader.code // reader.range
        reader.invalid |= digit >> count != 0
        reader.code -= digit * reader.range
        value = value << count | digit
        while reader.range < 1 << 24:
            shift_in(reader)
    return value
