# The range-coded streams: integer labels, list lengths, pairs, and the zones' table and map.

from libc.stdint cimport INT64_MAX, int64_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport free, malloc

from psacert.runtime.kernel cimport bit_length, poll
from psacert.codec._range_coder cimport (
    Cell, Model, Reader, Writer, get_bit, get_number, get_symbol, make_room, put_bit, put_number,
    put_symbol, reset, shift_in, shift_out,
)

cdef struct LabelModels:
    Model first
    Model gap
    Model run

cdef struct LengthModels:
    Model length[8]
    Model run[8]

cdef struct PairModels:
    Model lower[2]
    Model upper[2]
    Cell direction[3]


cdef bytes finish(Writer *writer):
    make_room(writer)
    for _ in range(4):
        shift_out(writer)
    return writer.data[:writer.size]


cdef Reader start(const uint8_t[::1] data) noexcept:
    cdef Reader reader = Reader(NULL, data.shape[0], 0, 0, 0, False)
    if data.shape[0]:
        reader.data = &data[0]
    for _ in range(4):
        shift_in(&reader)
    reader.range = 0xFFFFFFFFU
    reader.invalid = reader.code == reader.range
    return reader


cdef inline bint broken(Reader *reader) noexcept nogil:
    return reader.invalid or reader.at > reader.size


cdef object fault(Reader *reader, bint complete):
    """What is wrong with the stream, if anything."""
    if reader.at > reader.size:
        return "ends early"
    if reader.invalid:
        return "holds an invalid code"
    if not complete:
        return "holds a value that is out of range"
    if reader.at < reader.size or reader.code:
        return "does not end where its content does"
    return None


def write_labels(const int64_t[::1] labels):
    cdef Writer writer = Writer(NULL, 0, 0, 0, 0xFFFFFFFFU)
    cdef LabelModels models
    cdef Py_ssize_t i = 0, end, runs = 0
    reset(&models, sizeof(models))
    try:
        with nogil:
            while i < labels.shape[0]:
                poll(runs)
                runs += 1
                make_room(&writer)
                if i == 0:
                    put_number(&writer, &models.first, <uint64_t>labels[0] << 1 ^ labels[0] >> 63)
                else:
                    put_number(&writer, &models.gap, <uint64_t>labels[i] - labels[i - 1] - 2)
                end = i + 1
                while end < labels.shape[0] and labels[end] - 1 == labels[end - 1]:
                    end += 1
                put_number(&writer, &models.run, end - i - 1)
                i = end
        return finish(&writer)
    finally:
        free(writer.data)


def read_labels(const uint8_t[::1] data, int64_t[::1] labels):
    cdef Reader reader = start(data)
    cdef LabelModels models
    cdef Py_ssize_t i = 0, j, runs = 0
    cdef uint64_t number, first, room = 0  # how far the labels can still rise
    reset(&models, sizeof(models))
    with nogil:
        while i < labels.shape[0] and not broken(&reader):
            poll(runs)
            runs += 1
            if i == 0:
                number = get_number(&reader, &models.first)
                first = number >> 1 ^ -(number & 1)
            else:
                number = get_number(&reader, &models.gap)
                if room < 2 or number > room - 2:
                    break
                first = <uint64_t>labels[i - 1] + number + 2
            room = <uint64_t>INT64_MAX - first
            number = get_number(&reader, &models.run)
            if number > room or number >= <uint64_t>(labels.shape[0] - i):
                break
            for j in range(<Py_ssize_t>number + 1):
                labels[i + j] = first + j
            i += number + 1
            room -= number
    return fault(&reader, i == labels.shape[0])


def write_lengths(const uint32_t[::1] lengths):
    cdef Writer writer = Writer(NULL, 0, 0, 0, 0xFFFFFFFFU)
    cdef LengthModels models
    cdef Py_ssize_t i = 0, end, context = 0, runs = 0
    reset(&models, sizeof(models))
    try:
        with nogil:
            while i < lengths.shape[0]:
                poll(runs)
                runs += 1
                make_room(&writer)
                end = i + 1
                while end < lengths.shape[0] and lengths[end] == lengths[i]:
                    end += 1
                put_number(&writer, &models.length[context], lengths[i] - 1)
                context = min(lengths[i] - 1, 7)
                put_number(&writer, &models.run[context], end - i - 1)
                i = end
        return finish(&writer)
    finally:
        free(writer.data)


def read_lengths(const uint8_t[::1] data, uint32_t palette, uint32_t[::1] lengths):
    cdef Reader reader = start(data)
    cdef LengthModels models
    cdef Py_ssize_t i = 0, j, context = 0, runs = 0
    cdef uint64_t length, run
    reset(&models, sizeof(models))
    with nogil:
        while i < lengths.shape[0] and not broken(&reader):
            poll(runs)
            runs += 1
            length = get_number(&reader, &models.length[context])
            context = min(length, <uint64_t>7)
            run = get_number(&reader, &models.run[context])
            if length >= palette or run >= <uint64_t>(lengths.shape[0] - i):
                break
            for j in range(i, i + <Py_ssize_t>run + 1):
                lengths[j] = length + 1
            i += run + 1
    return fault(&reader, i == lengths.shape[0])


def write_pairs(const uint64_t[::1] keys):
    """`keys` are ascending directed keys."""
    cdef Writer writer = Writer(NULL, 0, 0, 0, 0xFFFFFFFFU)
    cdef PairModels models
    cdef Py_ssize_t i
    cdef uint64_t lower = 0, upper = 0, step
    cdef uint32_t same = 0, downward = 0
    reset(&models, sizeof(models))
    try:
        with nogil:
            for i in range(keys.shape[0]):
                poll(i)
                make_room(&writer)
                step = (keys[i] >> 33) - lower
                put_number(&writer, &models.lower[same], step)
                same = step == 0
                lower += step
                upper = upper if same else lower
                put_number(&writer, &models.upper[same], <uint32_t>(keys[i] >> 1) - upper - 1)
                upper = <uint32_t>(keys[i] >> 1)
                put_bit(&writer, &models.direction[same * (1 + downward)], keys[i] & 1)
                downward = keys[i] & 1
        return finish(&writer)
    finally:
        free(writer.data)


def read_pairs(const uint8_t[::1] data, uint64_t places, uint32_t[:, ::1] pairs):
    cdef Reader reader = start(data)
    cdef PairModels models
    cdef Py_ssize_t i = 0
    cdef uint64_t lower = 0, upper = 0, step, gap
    cdef uint32_t same = 0, downward = 0
    reset(&models, sizeof(models))
    with nogil:
        while i < pairs.shape[0] and not broken(&reader):
            poll(i)
            step = get_number(&reader, &models.lower[same])
            same = step == 0
            gap = get_number(&reader, &models.upper[same])
            lower += step
            upper = (upper if same else lower) + gap + 1
            if step >= places or gap >= places or upper >= places:
                break
            downward = get_bit(&reader, &models.direction[same * (1 + downward)])
            pairs[i, downward], pairs[i, 1 - downward] = lower, upper
            i += 1
    return fault(&reader, i == pairs.shape[0])


def write_table(const uint64_t[::1] numbers, Py_ssize_t zones):
    """Three numbers for each zone, then the open zones' lengths: a model for each of the four."""
    cdef Writer writer = Writer(NULL, 0, 0, 0, 0xFFFFFFFFU)
    cdef Model models[4]
    cdef Py_ssize_t i
    reset(models, sizeof(models))
    try:
        for i in range(numbers.shape[0]):
            make_room(&writer)
            put_number(&writer, &models[i % 3 if i < 3 * zones else 3], numbers[i])
        return finish(&writer)
    finally:
        free(writer.data)


def read_table(const uint8_t[::1] data, Py_ssize_t zones, uint64_t[::1] numbers):
    cdef Reader reader = start(data)
    cdef Model models[4]
    cdef Py_ssize_t i = 0
    reset(models, sizeof(models))
    with nogil:
        while i < numbers.shape[0] and not broken(&reader):
            poll(i)
            numbers[i] = get_number(&reader, &models[i % 3 if i < 3 * zones else 3])
            i += 1
    return fault(&reader, True)


cdef Model *new_models(Py_ssize_t count) except NULL:
    cdef Model *models = <Model *>malloc(count * sizeof(Model))
    if models == NULL:
        raise MemoryError
    reset(models, count * sizeof(Model))
    return models


def write_map(const uint32_t[::1] symbols, uint64_t count, uint32_t near, uint32_t far):
    """Symbols under `count`. The last two, capped at `near` and `far`, choose each one's model."""
    cdef Writer writer = Writer(NULL, 0, 0, 0, 0xFFFFFFFFU)
    cdef Model *models = new_models((near + 1) * (far + 1))
    cdef Model *model
    cdef Py_ssize_t i
    cdef uint32_t last = 0, before = 0
    cdef int most = bit_length(count - 1)
    try:
        with nogil:
            for i in range(symbols.shape[0]):
                poll(i)
                make_room(&writer)
                model = &models[min(last, near) * (far + 1) + min(before, far)]
                put_symbol(&writer, model, symbols[i], most)
                last, before = symbols[i], last
        return finish(&writer)
    finally:
        free(writer.data)
        free(models)


def read_map(
    const uint8_t[::1] data, uint64_t count, uint32_t near, uint32_t far, uint32_t[::1] symbols
):
    cdef Reader reader = start(data)
    cdef Model *models = new_models((near + 1) * (far + 1))
    cdef Model *model
    cdef Py_ssize_t i = 0
    cdef uint32_t last = 0, before = 0
    cdef int most = bit_length(count - 1)
    try:
        with nogil:
            while i < symbols.shape[0] and not broken(&reader):
                poll(i)
                model = &models[min(last, near) * (far + 1) + min(before, far)]
                last, before = get_symbol(&reader, model, most), last
                if last >= count:
                    break
                symbols[i] = last
                i += 1
    finally:
        free(models)
    return fault(&reader, i == symbols.shape[0])
