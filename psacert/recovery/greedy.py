"""Greedy recovery: from a certificate to a proper coloring, in one pass."""

from contextlib import suppress

import numpy as np

from psacert.errors import RecoveryError
from psacert.model.certificate import Certificate
from psacert.model.lists import PICK_STREAM
from psacert.recovery import _greedy
from psacert.recovery.wishes import Wishes
from psacert.runtime.arrays import U32
from psacert.runtime.progress import phase

_NO_WISHES = Wishes()


def recover(certificate: Certificate, wishes: Wishes = _NO_WISHES) -> U32:
    """Each vertex takes its color of `wishes.keep` if that is free, and otherwise picks one."""
    with phase("coloring"):
        certificate = wishes.joined(certificate)
        quick = _by_core(certificate, wishes)
        return _in_order(certificate, wishes) if quick is None else quick


def _by_core(certificate: Certificate, wishes: Wishes) -> U32 | None:
    """Only the core needs an order. None if there is none, or more to weigh, or if it is stuck."""
    if not wishes._replace(withdraw=None, added=None).are_none or not certificate.core:
        return None
    (vertices, core), lists = certificate.core, certificate.lists
    chosen = np.empty(certificate.n, np.uint32)
    struck = chosen[:0] if wishes.withdraw is None else wishes.withdraw
    with suppress(RecoveryError):
        if _greedy.smallest(lists.offsets, lists.colors, struck, chosen):
            chosen[vertices] = _in_order(core, wishes)
            return chosen
    return None


def _in_order(certificate: Certificate, wishes: Wishes) -> U32:
    lists, chosen = certificate.lists, np.empty(certificate.n, np.uint32)
    bins, uses = lists.colors, chosen[:0]
    if wishes.pick == "balanced":
        if lists.palette > len(bins):  # a count for each color would take more than the lists do
            bins = np.unique(bins, return_inverse=True)[1].astype(np.uint32)
        uses = np.zeros(min(lists.palette, len(bins)), np.uint32)
    stuck = _greedy.greedy(
        *certificate.schedule, lists.offsets, lists.colors, wishes.struck(certificate),
        chosen[:0] if wishes.keep is None else wishes.keep, wishes.pick == "random", wishes.seed,
        PICK_STREAM, bins, uses, chosen,
    )  # fmt: skip
    if stuck >= 0:
        raise stuck_at(certificate, stuck, wishes)
    return chosen


def stuck_at(certificate: Certificate, vertex: int, wishes: Wishes) -> RecoveryError:
    causes = ["taken by a neighbor"]
    if wishes.avoid is not None:
        causes.append("avoided")
    if wishes.withdraw is not None:
        causes.append("withdrawn")
    if wishes.limit is not None:
        causes.append("past the palette")
    error = RecoveryError(
        f"recovery is stuck at vertex {certificate.labels.show(vertex)}: every color of its list "
        f"is {' or '.join(causes)}"
    )
    error.vertices = [certificate.labels[vertex]]
    return error
