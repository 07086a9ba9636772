"""Greedy recovery: from a certificate to a proper coloring."""

from contextlib import suppress

import numpy as np

from psacert.errors import RecoveryError, option
from psacert.model.certificate import Certificate
from psacert.model.coloring import NONE, Coloring
from psacert.model.lists import PICK_STREAM
from psacert.recovery import _greedy
from psacert.recovery.wishes import Wishes, adjacency
from psacert.runtime.arrays import U8, U32
from psacert.runtime.progress import phase

_NO_WISHES = Wishes()


def recover(certificate: Certificate, wishes: Wishes = _NO_WISHES) -> Coloring:
    with phase("coloring"):
        certificate = wishes.joined(certificate)
        if quick := _by_core(certificate, wishes):
            return quick
        taken = wishes.struck(certificate)
        kept = None if wishes.keep is None else _mended(certificate, wishes, wishes.keep, taken)
        return in_order(certificate, wishes, taken, kept)


def _by_core(certificate: Certificate, wishes: Wishes) -> Coloring | None:
    """Only the core needs an order. None if there is none, or more to weigh, or if it is stuck."""
    if wishes.pick != "smallest" or wishes.avoid or wishes.keep is not None or not certificate.core:
        return None
    (vertices, core), lists = certificate.core, certificate.lists
    chosen = np.empty(certificate.n, np.uint32)
    struck = chosen[:0] if wishes.withdraw is None else wishes.withdraw
    with suppress(RecoveryError):
        if _greedy.smallest(lists.offsets, lists.colors, struck, chosen):
            chosen[vertices] = in_order(core, wishes, wishes.struck(core), None).array
            return Coloring(certificate.labels, chosen)
    return None


def in_order(certificate: Certificate, wishes: Wishes, taken: U8, kept: U32 | None) -> Coloring:
    """Each vertex takes its color of `kept` if that is free, and otherwise picks one."""
    lists, chosen = certificate.lists, np.empty(certificate.n, np.uint32)
    bins, uses = lists.colors, chosen[:0]
    if wishes.pick == "balanced":
        if lists.palette > len(bins):  # a count for each color would take more than the lists do
            bins = np.unique(bins, return_inverse=True)[1].astype(np.uint32)
        uses = np.zeros(min(lists.palette, len(bins)), np.uint32)
    stuck = _greedy.greedy(
        *certificate.schedule, lists.offsets, lists.colors, taken,
        chosen[:0] if kept is None else kept, wishes.pick == "random", wishes.seed, PICK_STREAM,
        bins, uses, chosen,
    )  # fmt: skip
    if stuck >= 0:
        causes = ["taken by an earlier neighbor"]
        causes += ["avoided"] * (wishes.avoid is not None) + ["withdrawn"] * (
            wishes.withdraw is not None
        )
        raise RecoveryError(
            f"recovery is stuck at vertex {certificate.labels.show(stuck)}: every color of its "
            f"list is {' or '.join(causes)}; {option('solve', True)} finds a coloring if there is "
            f"one, and a file encoded with {option('spare')} leaves room for changes"
        )
    if wishes.keep is None:
        return Coloring(certificate.labels, chosen)
    changed = np.count_nonzero((wishes.keep != chosen) & (wishes.keep != NONE))
    return Coloring(certificate.labels, chosen, int(changed))


def _mended(certificate: Certificate, wishes: Wishes, keep: U32, taken: U8) -> U32:
    """Settle each clash that one move can, at either end, before the order has its say.

    The vertices with the most clashes move first, and those that must move anyway before them.
    """
    lists, pairs, n = certificate.lists, certificate.conflict_edges, certificate.n
    ends = keep[pairs]
    trouble = np.bincount(pairs[ends[:, 0] == ends[:, 1]].ravel(), minlength=n)
    positions = lists.positions(np.arange(n, dtype=np.uint32), keep)
    trouble[(positions < 0) | (taken[positions] > 0)] = n
    trouble[keep == NONE] = 0
    found = np.flatnonzero(trouble)
    troubled = found[np.argsort(-trouble[found], kind="stable")].astype(np.uint32)
    current = keep.copy()
    _greedy.mend(
        *adjacency(certificate), troubled, lists.offsets, lists.colors, taken,
        wishes.pick == "random", wishes.seed, PICK_STREAM, current,
    )  # fmt: skip
    return current
