import os

import numpy as np

from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcmp, memcpy

from psacert.runtime.kernel cimport mix, poll, prefetch

cdef enum:
    # Strings looked up together, so that their cache misses overlap.
    BATCH = 32

cdef struct Slot:
    uint32_t tag  # the top half of the string's hash
    uint32_t code  # one more than the string's code; 0 in an empty slot

cdef struct Item:
    uint64_t key
    uint64_t index


cdef inline uint64_t hash_of(const uint8_t *text, int64_t size, uint64_t state) noexcept nogil:
    cdef uint64_t piece
    state += size
    while size >= 8:
        memcpy(&piece, text, 8)
        state = mix(state ^ piece)
        text += 8
        size -= 8
    piece = 0
    while size:
        size -= 1
        piece = piece << 8 | text[size]
    return mix(state ^ piece)


cdef class Table:
    """An open-addressing hash table of strings. A random salt keeps input from clustering it."""

    cdef readonly Py_ssize_t count
    cdef uint8_t[::1] blob
    cdef int64_t[::1] offsets
    cdef uint64_t[::1] storage
    cdef int bits
    cdef uint64_t salt

    def __init__(self):
        self.blob = np.empty(64, np.uint8)
        self.offsets = np.zeros(64, np.int64)
        self.bits = 6
        self.storage = np.zeros(1 << self.bits, np.uint64)
        self.salt = int.from_bytes(os.urandom(8))

    def contents(self):
        offsets = np.asarray(self.offsets)[:self.count + 1]
        return np.asarray(self.blob)[:self.offsets[self.count]], offsets

    cdef reserve(self, Py_ssize_t strings, Py_ssize_t size):
        cdef Py_ssize_t used = self.offsets[self.count]
        if used + size >= self.blob.shape[0]:
            self.blob = grown(self.blob[:used], 2 * (used + size))
        if self.count + strings >= self.offsets.shape[0]:
            self.offsets = grown(self.offsets[:self.count + 1], 2 * (self.count + strings))
        if self.count + strings >= 1LL << 31:
            raise MemoryError("too many distinct labels")
        while 3 * (self.count + strings) > 2 * self.storage.shape[0]:
            self.rehash()

    cdef rehash(self):
        cdef uint64_t[::1] storage = np.zeros(2 * self.storage.shape[0], np.uint64)
        cdef Slot *old = <Slot *>&self.storage[0]
        cdef Slot *new = <Slot *>&storage[0]
        cdef Py_ssize_t i, at
        self.bits += 1
        with nogil:
            for i in range(self.storage.shape[0]):
                if old[i].code:
                    at = old[i].tag >> (32 - self.bits)
                    while new[at].code:
                        at = (at + 1) & (storage.shape[0] - 1)
                    new[at] = old[i]
        self.storage = storage

    cdef inline uint32_t code_of(
        self, const uint8_t *text, int64_t size, uint32_t tag
    ) noexcept nogil:
        cdef Slot *slots = <Slot *>&self.storage[0]
        cdef Py_ssize_t at = tag >> (32 - self.bits)
        cdef int64_t start
        while slots[at].code:
            if slots[at].tag == tag:
                start = self.offsets[slots[at].code - 1]
                if self.offsets[slots[at].code] - start == size:
                    if memcmp(&self.blob[start], text, size) == 0:
                        return slots[at].code - 1
            at = (at + 1) & (self.storage.shape[0] - 1)
        start = self.offsets[self.count]
        memcpy(&self.blob[start], text, size)
        self.count += 1
        self.offsets[self.count] = start + size
        slots[at] = Slot(tag, self.count)
        return self.count - 1

    def add(self, const uint8_t[::1] blob, const int64_t[::1] offsets, uint32_t[::1] codes):
        cdef const uint8_t *data = start_of(blob)
        cdef const int64_t *at
        cdef uint32_t tags[BATCH]
        cdef uint32_t likely[BATCH]
        cdef Py_ssize_t first = 0, i, size, slot
        cdef Slot *slots
        self.reserve(codes.shape[0], blob.shape[0])
        slots = <Slot *>&self.storage[0]
        with nogil:
            while first < codes.shape[0]:
                size = min(BATCH, codes.shape[0] - first)
                at = &offsets[first]
                for i in range(size):
                    tags[i] = hash_of(data + at[i], at[i + 1] - at[i], self.salt) >> 32
                    prefetch(&slots[tags[i] >> (32 - self.bits)])
                for i in range(size):
                    slot = tags[i] >> (32 - self.bits)
                    while slots[slot].code and slots[slot].tag != tags[i]:
                        slot = (slot + 1) & (self.storage.shape[0] - 1)
                    likely[i] = slots[slot].code - (slots[slot].code > 0)
                    prefetch(&self.offsets[likely[i]])
                for i in range(size):
                    prefetch(&self.blob[self.offsets[likely[i]]])
                for i in range(size):
                    codes[first + i] = self.code_of(data + at[i], at[i + 1] - at[i], tags[i])
                first += size


cdef grown(old, Py_ssize_t size):
    old = np.asarray(old)
    new = np.empty(size, old.dtype)
    new[:len(old)] = old
    return new


cdef inline const uint8_t *start_of(const uint8_t[::1] blob) noexcept nogil:
    return &blob[0] if blob.shape[0] else <const uint8_t *>b""


cdef void load_keys(
    Item *items, Py_ssize_t count, const uint8_t *data, const int64_t *offsets, int64_t depth
) noexcept nogil:
    """Seven bytes of each string from `depth` on, then how many bytes it has left, up to 8."""
    cdef Py_ssize_t i, j
    cdef int64_t start, left
    cdef uint64_t key
    for i in range(count):
        start = offsets[items[i].index] + depth
        left = offsets[items[i].index + 1] - start
        key = min(left, 8)
        for j in range(min(left, 7)):
            key |= <uint64_t>data[start + j] << (56 - 8 * j)
        items[i].key = key


cdef inline Py_ssize_t partition(Item *items, Py_ssize_t count, uint64_t bound) noexcept nogil:
    """Move the keys under `bound` to the front, without a branch to mispredict."""
    cdef Py_ssize_t i, low = 0
    cdef Item item
    for i in range(count):
        item = items[i]
        items[i] = items[low]
        items[low] = item
        low += item.key < bound
    return low


cdef int multikey_quicksort(
    Item *items, Py_ssize_t count, const uint8_t *data, const int64_t *offsets,
    int64_t depth, uint64_t *state,
) except -1 nogil:
    cdef Py_ssize_t low, equal
    cdef uint64_t pivot
    while count > 1:
        state[0] += 1
        poll(state[0])
        pivot = items[mix(state[0]) % count].key
        low = partition(items, count, pivot)
        equal = partition(items + low, count - low, pivot + 1)
        multikey_quicksort(items, low, data, offsets, depth, state)
        multikey_quicksort(items + low + equal, count - low - equal, data, offsets, depth, state)
        if equal == 1 or pivot & 0xFF < 8:
            break
        items, count, depth = items + low, equal, depth + 7
        load_keys(items, count, data, offsets, depth)
    return 0


def argsort(const uint8_t[::1] blob, const int64_t[::1] offsets, uint32_t[::1] order):
    cdef Py_ssize_t i, count = order.shape[0]
    cdef uint64_t[::1] storage = np.empty(2 * count + 1, np.uint64)
    cdef Item *items = <Item *>&storage[0]
    cdef uint64_t state = int.from_bytes(os.urandom(4))
    with nogil:
        for i in range(count):
            items[i].index = i
        load_keys(items, count, start_of(blob), &offsets[0], 0)
        multikey_quicksort(items, count, start_of(blob), &offsets[0], 0, &state)
        for i in range(count):
            order[i] = items[i].index


def is_ascending(const uint8_t[::1] blob, const int64_t[::1] offsets):
    cdef const uint8_t *data = start_of(blob)
    cdef Py_ssize_t i
    cdef int64_t before, size
    cdef int sign
    for i in range(1, offsets.shape[0] - 1):
        before, size = offsets[i] - offsets[i - 1], offsets[i + 1] - offsets[i]
        sign = memcmp(data + offsets[i - 1], data + offsets[i], min(before, size))
        if sign > 0 or (sign == 0 and before >= size):
            return False
    return True


def gather(
    const uint8_t[::1] blob, const int64_t[::1] starts, const int64_t[::1] offsets, uint8_t[::1] out
):
    cdef Py_ssize_t i
    with nogil:
        for i in range(starts.shape[0]):
            if offsets[i + 1] > offsets[i]:
                memcpy(&out[offsets[i]], &blob[starts[i]], offsets[i + 1] - offsets[i])


def split(const uint8_t[::1] blob, const int64_t[::1] offsets):
    cdef const char *data = <const char *>start_of(blob)
    cdef Py_ssize_t i
    return [
        PyBytes_FromStringAndSize(data + offsets[i], offsets[i + 1] - offsets[i])
        for i in range(offsets.shape[0] - 1)
    ]


cdef inline Py_ssize_t spell(int64_t value, uint8_t *out) noexcept nogil:
    cdef uint64_t rest = -<uint64_t>value if value < 0 else value
    cdef uint64_t power = 10
    cdef Py_ssize_t i, sign = value < 0, digits = 1
    while digits < 19 and rest >= power:
        power *= 10
        digits += 1
    out[0] = c"-"
    for i in range(sign + digits - 1, sign - 1, -1):
        out[i] = c"0" + rest % 10
        rest //= 10
    return sign + digits


def spell_integers(const int64_t[::1] values, uint8_t[::1] blob, int64_t[::1] offsets):
    cdef Py_ssize_t i
    with nogil:
        for i in range(values.shape[0]):
            offsets[i + 1] = offsets[i] + spell(values[i], &blob[offsets[i]])


def spell_rows(
    const uint8_t[::1] blob, const int64_t[::1] offsets, const uint32_t[::1] numbers,
    uint8_t separator, uint8_t[::1] out,
):
    """A line for each string and its number. `out` needs 12 bytes a line beside the strings."""
    cdef const uint8_t *data = start_of(blob)
    cdef Py_ssize_t i, size, at = 0
    with nogil:
        for i in range(numbers.shape[0]):
            size = offsets[i + 1] - offsets[i]
            memcpy(&out[at], data + offsets[i], size)
            out[at + size] = separator
            at += size + 1
            at += spell(numbers[i], &out[at])
            out[at] = c"\n"
            at += 1
    return at
