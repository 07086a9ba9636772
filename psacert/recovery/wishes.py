"""What a receiver may ask of a coloring, and what that does to the lists and the conflict edges."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from psacert.model import edges
from psacert.model.adjacency import Adjacency, of_pairs
from psacert.model.certificate import Certificate
from psacert.model.coloring import Rows
from psacert.recovery import _greedy
from psacert.runtime.arrays import U8, U32, distinct, inverse


class Wishes(NamedTuple):
    pick: str = "smallest"
    seed: int = 0
    avoid: Rows | None = None
    withdraw: U32 | None = None  # ascending
    added: U32 | None = None  # pairs of vertices
    keep: U32 | None = None  # by vertex, with NONE where any color will do

    def struck(self, certificate: Certificate) -> U8:
        """For each color of each list, whether it is lost."""
        lists, taken = certificate.lists, np.zeros(certificate.list_volume, np.uint8)
        if self.avoid is not None:
            positions = lists.positions(*self.avoid)
            taken[positions[positions >= 0]] = True
        if self.withdraw is not None:
            _greedy.strike(lists.colors, self.withdraw, taken)
        return taken

    def joined(self, certificate: Certificate) -> Certificate:
        """With the new edges whose lists intersect. Each costs only its later end a color."""
        if self.added is None:
            return certificate
        added = self.added[certificate.lists.shared_positions(self.added)[:, 0] >= 0]
        pairs = np.concatenate([certificate.conflict_edges, added])
        return redirected(certificate, pairs, inverse(certificate.schedule.order))


def redirected(certificate: Certificate, pairs: U32, ranks: U32) -> Certificate:
    keys = distinct(edges.directed_keys(pairs, ordered=False) >> np.uint64(1))
    return replace(certificate, conflict_edges=edges.directed_by(keys, ranks))


def adjacency(certificate: Certificate) -> Adjacency:
    """Each vertex's conflict neighbors, earlier and later."""
    return of_pairs(certificate.conflict_edges, certificate.n)
