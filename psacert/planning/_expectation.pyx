from libc.math cimport expm1, llround
from libc.stdint cimport uint32_t, uint64_t

from psacert.runtime.kernel cimport bit_length, poll, prefetch, upcoming

cdef enum:
    TABLE = 64  # ρ is looked up, not computed, for lists shorter than this

# Probabilities are added as multiples of 2⁻⁴⁰, so that no order of adding changes the sum.
UNIT = 1ULL << 40
cdef double unit = UNIT


def failure_bound(const uint32_t[::1] exposure, const uint32_t[::1] lengths, double palette):
    cdef Py_ssize_t v, j
    cdef double total = 0, chance
    with nogil:
        for v in range(lengths.shape[0]):
            poll(v)
            if lengths[v] <= exposure[v]:
                chance = 1
                for j in range(lengths[v]):
                    chance *= (exposure[v] - j) / (palette - j)
                    if chance < 1e-280:  # rounding up keeps the bound a bound
                        break
                total += chance
    return total


cdef inline uint64_t rho(
    const double *falling, uint64_t palette, uint64_t x, uint64_t y
) noexcept nogil:
    if x + y > palette:
        return <uint64_t>unit
    return llround(-unit * expm1(falling[x + y] - (falling[x] + falling[y])))


def expect_conflicts(
    const uint64_t[::1] keys, const uint32_t[::1] lengths, const double[::1] falling,
    uint64_t palette, uint64_t[::1] by_span, uint64_t[::1] neighbor_volume,
):
    """Add each edge's ρ to `by_span`, at the bit length of the distance between its ends.

    `falling[t]` is Σ log(1 - i/Q) over i < t. Fewer than 2²⁴ keys keep the sums in range.
    Unless `neighbor_volume` is empty, each end's length is added to it at the other end.
    """
    cdef uint64_t table[TABLE][TABLE]
    cdef Py_ssize_t i, longest = min(TABLE, falling.shape[0])
    cdef uint32_t u, v, x, y
    with nogil:
        for x in range(longest):
            for y in range(longest):
                if x + y < falling.shape[0] or x + y > palette:
                    table[x][y] = rho(&falling[0], palette, x, y)
        for i in range(keys.shape[0]):
            u, v = keys[i] >> 32, <uint32_t>keys[i]
            prefetch(&lengths[upcoming(keys, i)])
            x, y = lengths[u], lengths[v]
            by_span[bit_length(v - u)] += (
                table[x][y] if x | y < TABLE else rho(&falling[0], palette, x, y)
            )
            if neighbor_volume.shape[0]:
                prefetch(&neighbor_volume[upcoming(keys, i)])
                neighbor_volume[u] += y
                neighbor_volume[v] += x


def classify(
    const uint32_t[::1] exposure, const uint32_t[::1] row_of, const uint64_t[::1] volume,
    Py_ssize_t columns, uint32_t[::1] classes,
):
    """A class for each vertex: its exposure's row, and its volume's leading four bits."""
    cdef Py_ssize_t v, shift
    with nogil:
        for v in range(classes.shape[0]):
            shift = max(bit_length(volume[v]) - 4, 0)
            classes[v] = row_of[exposure[v]] * columns + 8 * shift + (volume[v] >> shift)


def total_classes(
    const uint32_t[::1] classes, const uint32_t[::1] degrees, const uint64_t[::1] volume,
    uint64_t[:, ::1] totals,
):
    cdef Py_ssize_t v
    with nogil:
        for v in range(classes.shape[0]):
            totals[classes[v], 0] += 1
            totals[classes[v], 1] += degrees[v]
            totals[classes[v], 2] += volume[v]
