from libc.math cimport exp, expm1, log, log1p
from libc.stdint cimport int64_t, uint32_t, uint64_t

from psacert.runtime.kernel cimport poll, prefetch

cdef enum:
    TABLE = 64  # ρ is looked up, not computed, for lists shorter than this

cdef struct Odds:
    const double *falling
    uint64_t palette
    double table[TABLE][TABLE]


cdef inline double rho(const Odds *odds, uint64_t x, uint64_t y) noexcept nogil:
    if x + y > odds.palette:
        return 1
    return -expm1(odds.falling[x + y] - (odds.falling[x] + odds.falling[y]))


cdef double tail(
    const double *log_factorials, int64_t trials, double mean, int64_t least
) noexcept nogil:
    """A bound on the chance of `least` successes or more, in independent trials with this mean."""
    cdef double p = mean / trials, term, total = 0, ratio = 0
    cdef int64_t j
    if least < mean + 1:  # below which the binomial's tail is no bound
        return 1
    term = exp(
        log_factorials[trials] - log_factorials[least] - log_factorials[trials - least]
        + least * log(p) + (trials - least) * log1p(-p)
    )
    for j in range(least, trials + 1):
        ratio = (trials - j) * p / ((j + 1) * (1 - p))
        total += term
        term *= ratio
        if term < 1e-6 * total:
            break
    return total + term / (1 - ratio)  # the later terms fall faster than this series


def walk(
    const int64_t[::1] starts, const uint32_t[::1] earlier, const uint32_t[::1] exposure,
    const double[::1] falling, const double[::1] log_factorials, uint64_t palette, int64_t spare,
    const double[::1] allowances, uint32_t[::1] scratch, uint32_t[::1] counts,
    uint32_t[::1] lengths,
):
    """Sum each vertex's chance of too many conflicts. Vertices go by rank.

    Given `allowances`, each length first rises until its chance is within its own. `counts`
    holds a zero for each length.
    """
    cdef Odds odds
    cdef Py_ssize_t v, i, b, kinds
    cdef int64_t length, x, y
    cdef double total = 0, mean, chance
    odds.falling, odds.palette = &falling[0], palette
    with nogil:
        for x in range(TABLE):
            for y in range(TABLE):
                if x + y < falling.shape[0] or <uint64_t>(x + y) > palette:
                    odds.table[x][y] = rho(&odds, x, y)
        for v in range(lengths.shape[0]):
            poll(v)
            b, length, chance = exposure[v], lengths[v], 0
            kinds = 0  # the neighbors' distinct lengths, which are few even where those are many
            for i in range(b):
                prefetch(&lengths[earlier[min(starts[v] + i + 32, earlier.shape[0] - 1)]])
                y = lengths[earlier[starts[v] + i]]
                scratch[kinds] = y
                kinds += not counts[y]
                counts[y] += 1
            while length - spare <= b:
                mean = 0
                for i in range(kinds):
                    y = scratch[i]
                    mean += counts[y] * (
                        odds.table[length][y] if length | y < TABLE else rho(&odds, length, y)
                    )
                chance = tail(&log_factorials[0], b, mean, length - spare) if b else 1
                if not allowances.shape[0] or (chance <= allowances[v] and chance < 1):
                    break
                # The mean only grows with the length, so no shorter list can do.
                length = min(max(length + 1, spare + <int64_t>mean + 1), spare + b + 1)
                chance = 0
            for i in range(kinds):
                counts[scratch[i]] = 0
            lengths[v] = length
            total += chance
    return total
