from collections import Counter
from math import comb

import numpy as np
import pytest
from scipy import stats

from psacert.model import lists
from spec import reference_decoder


def draw(n, length, palette, seed=1, attempt=0):
    return lists.draw(np.full(n, length, np.uint32), palette, seed, attempt).colors.reshape(n, -1)


@pytest.mark.parametrize("palette", [1, 2, 13, 14, 64, 1000, 2**31 + 1, 2**32 - 1])
def test_lists_are_the_specs(palette):
    lengths = np.minimum([1, 2, 5, 12, 13, 14, 63, 64, 300, 999], palette).astype(np.uint32)
    for vertex, colors in enumerate(lists.draw(lengths, palette, 2**64 - 1, 3)):
        wanted = reference_decoder.draw_list(2**64 - 1, 3, vertex, int(lengths[vertex]), palette)
        assert colors.tolist() == wanted


@pytest.mark.parametrize(("length", "palette"), [(1, 7), (3, 7), (6, 7), (13, 16)])
def test_every_subset_is_equally_likely(length, palette):
    counts = Counter(map(bytes, draw(30_000, length, palette)))
    assert len(counts) == comb(palette, length)
    assert stats.chisquare(list(counts.values())).pvalue > 1e-3


def test_no_modulo_bias_in_a_huge_palette():
    # Without rejection, multiples of three would come up half of the time.
    colors = draw(30_000, 1, 3 * 2**30).ravel()
    assert stats.chisquare(np.bincount(colors % 3)).pvalue > 1e-3


@pytest.mark.parametrize(
    ("seed", "attempt", "shift"), [(1, 0, 1), (1, 0, 64), (2, 0, 0), (2, 0, 1), (1, 1, 0)]
)
def test_lists_are_independent_across_vertices_seeds_and_attempts(seed, attempt, shift):
    first = draw(30_000, 2, 4) @ [4, 1]
    second = np.roll(draw(30_000, 2, 4, seed, attempt) @ [4, 1], shift)
    assert stats.chi2_contingency(stats.contingency.crosstab(first, second).count).pvalue > 1e-3


def test_one_vertex_is_uniform_over_seeds():
    counts = Counter(bytes(draw(1, 2, 5, seed)) for seed in range(2000))
    assert len(counts) == 10
    assert stats.chisquare(list(counts.values())).pvalue > 1e-3
