import os

import numpy as np

from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcmp, memcpy, memset

from psacert.runtime.kernel cimport mix, poll, prefetch

cdef enum:
    BATCH = 32  # keys looked up together, so that their cache misses overlap
    INLINE = 12  # the most bytes of a string that a slot holds itself

cdef uint32_t LONG = 1U << 31

# A short string is its own key, padded with zeros, so that finding it touches nothing else.
# A longer one has its place in the blob and the top half of its hash.
cdef struct Slot:
    uint64_t head
    uint32_t tail
    uint32_t code  # one more than the code, plus LONG for a longer string; 0 in an empty slot

cdef struct Item:
    uint64_t key
    uint64_t index


cdef inline uint64_t hash_of(const uint8_t *text, int64_t size, uint64_t state) noexcept nogil:
    cdef uint64_t piece = 0
    cdef Py_ssize_t at
    state = mix(state + size)
    for at in range(0, size - 8, 8):
        memcpy(&piece, text + at, 8)
        state = mix(state ^ piece)
    if size >= 8:
        memcpy(&piece, text + size - 8, 8)
    else:
        memcpy(&piece, text, size)
    return mix(state ^ piece)


cdef inline Slot key_of(
    const uint8_t *text, int64_t size, const uint8_t *end, uint64_t salt
) noexcept nogil:
    cdef Slot key = Slot(0, 0, 0)
    cdef const char *masks = (
        b"\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\0\0\0\0\0\0\0\0\0\0\0\0"
    )
    cdef uint64_t head = 0
    cdef uint32_t tail = 0
    cdef uint8_t padded[INLINE]
    if size > INLINE or (size and not text[size - 1]):
        return Slot(0, hash_of(text, size, salt) >> 32, LONG)
    if end - text < INLINE:
        memset(padded, 0, INLINE)
        memcpy(padded, text, size)
        text = padded
    memcpy(&head, text, 8)
    memcpy(&tail, text + 8, 4)
    memcpy(&key.head, masks + INLINE - size, 8)
    memcpy(&key.tail, masks + INLINE - size + 8, 4)
    key.head &= head
    key.tail &= tail
    return key


cdef inline uint32_t home_of(Slot key, uint64_t salt) noexcept nogil:
    return key.tail if key.code & LONG else mix(mix(key.head ^ salt) + key.tail) >> 32


cdef inline void fetch(const Slot *home) noexcept nogil:
    """A search often runs on for a slot or two, which may lie in the next cache line."""
    prefetch(home)
    prefetch(home + 2)


cdef class Slots:
    """An open-addressing hash table. A random salt keeps input from clustering it."""

    cdef readonly Py_ssize_t count
    cdef uint64_t[:, ::1] storage
    cdef int bits
    cdef uint64_t salt

    def __cinit__(self):
        self.bits = 6
        self.storage = np.zeros((1 << self.bits, 2), np.uint64)
        self.salt = int.from_bytes(os.urandom(8))

    cdef make_room(self, Py_ssize_t more):
        cdef int bits = self.bits
        if self.count + more >= (1LL << 31) - 1:
            raise MemoryError("too many distinct labels")
        while 3 * (self.count + more) > 2LL << bits:
            bits += 1
        if bits == self.bits:
            return
        cdef uint64_t[:, ::1] storage = np.zeros((1LL << bits, 2), np.uint64)
        cdef Slot *old = <Slot *>&self.storage[0, 0]
        cdef Slot *new = <Slot *>&storage[0, 0]
        cdef Py_ssize_t i, at
        with nogil:
            for i in range(self.storage.shape[0]):
                if old[i].code:
                    at = home_of(old[i], self.salt) >> (32 - bits)
                    while new[at].code:
                        at = (at + 1) & (storage.shape[0] - 1)
                    new[at] = old[i]
        self.storage, self.bits = storage, bits


cdef class Numbers(Slots):
    """Codes for 64-bit integers."""

    def contents(self):
        cdef int64_t[::1] values = np.empty(self.count, np.int64)
        cdef Slot *slots = <Slot *>&self.storage[0, 0]
        cdef Py_ssize_t i
        with nogil:
            for i in range(self.storage.shape[0]):
                if slots[i].code:
                    values[slots[i].code - 1] = slots[i].head
        return np.asarray(values)

    def add(self, const int64_t[::1] values, uint32_t[::1] codes):
        cdef Py_ssize_t i, at, count = codes.shape[0]
        self.make_room(count)
        cdef Slot *slots = <Slot *>&self.storage[0, 0]
        cdef Py_ssize_t shift = 32 - self.bits, mask = self.storage.shape[0] - 1
        with nogil:
            for i in range(count):
                codes[i] = home_of(Slot(values[i], 0, 0), self.salt) >> shift
            for i in range(count):
                fetch(slots + codes[min(i + 24, count - 1)])
                at = codes[i]
                while slots[at].code and slots[at].head != <uint64_t>values[i]:
                    at = (at + 1) & mask
                if not slots[at].code:
                    self.count += 1
                    slots[at] = Slot(values[i], 0, self.count)
                codes[i] = slots[at].code - 1


cdef class Table(Slots):
    """Codes for strings."""

    cdef uint8_t[::1] blob
    cdef int64_t[::1] offsets

    def __init__(self):
        self.blob = np.empty(64, np.uint8)
        self.offsets = np.zeros(64, np.int64)

    def contents(self):
        offsets = np.asarray(self.offsets)[:self.count + 1]
        return np.asarray(self.blob)[:self.offsets[self.count]], offsets

    cdef reserve(self, Py_ssize_t strings, Py_ssize_t size):
        cdef Py_ssize_t used = self.offsets[self.count]
        if used + size >= self.blob.shape[0]:
            self.blob = grown(self.blob[:used], 2 * (used + size))
        if self.count + strings >= self.offsets.shape[0]:
            self.offsets = grown(self.offsets[:self.count + 1], 2 * (self.count + strings))
        self.make_room(strings)

    cdef inline bint holds(self, Slot slot, const uint8_t *text, int64_t size) noexcept nogil:
        """For a longer string. Its size is kept beside its place, unless that is too large."""
        cdef int64_t stored = slot.head & 0xFFFF
        if stored == 0xFFFF:
            stored = self.offsets[slot.code - LONG] - <int64_t>(slot.head >> 16)
        return stored == size and memcmp(&self.blob[slot.head >> 16], text, size) == 0

    cdef inline uint32_t code_of(
        self, const uint8_t *text, int64_t size, Slot key, Py_ssize_t at
    ) noexcept nogil:
        cdef Slot *slots = <Slot *>&self.storage[0, 0]
        cdef int64_t start
        while slots[at].code:
            if slots[at].tail == key.tail and slots[at].code & LONG == key.code:
                if self.holds(slots[at], text, size) if key.code else slots[at].head == key.head:
                    return slots[at].code - key.code - 1
            at = (at + 1) & (self.storage.shape[0] - 1)
        start = self.offsets[self.count]
        memcpy(&self.blob[start], text, size)
        self.count += 1
        self.offsets[self.count] = start + size
        key.head = start << 16 | min(size, 0xFFFF) if key.code else key.head
        slots[at] = Slot(key.head, key.tail, key.code + self.count)
        return self.count - 1

    def add(self, const uint8_t[::1] blob, const int64_t[::1] offsets, uint32_t[::1] codes):
        cdef const uint8_t *data = start_of(blob)
        cdef const uint8_t *end = data + blob.shape[0]
        cdef Slot keys[BATCH]
        cdef Py_ssize_t i, j, at, count = codes.shape[0]
        self.reserve(count, blob.shape[0])
        cdef Slot *slots = <Slot *>&self.storage[0, 0]
        cdef int shift = 32 - self.bits
        with nogil:
            # Three steps, each half a batch behind the last. Until its turn, a code is a slot.
            for i in range(count + BATCH):
                if (j := i - BATCH) >= 0:
                    codes[j] = self.code_of(
                        data + offsets[j], offsets[j + 1] - offsets[j], keys[j % BATCH], codes[j]
                    )
                if 0 <= (j := i - BATCH // 2) < count and keys[j % BATCH].code:
                    at = codes[j]
                    while slots[at].code and slots[at].tail != keys[j % BATCH].tail:
                        at = (at + 1) & (self.storage.shape[0] - 1)
                    if slots[at].code & LONG:
                        prefetch(&self.blob[slots[at].head >> 16])
                if i < count:
                    j = i % BATCH
                    keys[j] = key_of(data + offsets[i], offsets[i + 1] - offsets[i], end, self.salt)
                    codes[i] = home_of(keys[j], self.salt) >> shift
                    fetch(slots + codes[i])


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
    cdef const uint8_t *data = start_of(blob)
    cdef int64_t shared = 64  # the length of a prefix that all strings have
    with nogil:
        for i in range(count):
            items[i].index = i
            shared = min(shared, offsets[i + 1] - offsets[i])
            while memcmp(data + offsets[i], data + offsets[0], shared):
                shared -= 1
        load_keys(items, count, data, &offsets[0], shared)
        multikey_quicksort(items, count, data, &offsets[0], shared, &state)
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
            prefetch(start_of(blob) + starts[min(i + 16, starts.shape[0] - 1)])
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
