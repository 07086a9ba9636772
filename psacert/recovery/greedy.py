"""Greedy recovery: from a certificate to a proper coloring."""

import numpy as np

from psacert.errors import RecoveryError, option
from psacert.model.certificate import Certificate
from psacert.model.coloring import Coloring, Rows
from psacert.model.lists import PICK_STREAM
from psacert.recovery import _greedy
from psacert.runtime.progress import phase


def recover(
    certificate: Certificate, seed: int | None = None, avoid: Rows | None = None
) -> Coloring:
    """Each vertex takes its smallest free color; or, given a seed, any free one."""
    at_random, lists = seed is not None, certificate.lists
    taken = np.zeros(certificate.list_volume, np.uint8)
    if avoid is not None:
        positions = lists.positions(*avoid)
        taken[positions[positions >= 0]] = True
    chosen = np.empty(certificate.n, np.uint32)
    with phase("coloring"):
        stuck = _greedy.greedy(
            *certificate.schedule, lists.offsets, lists.colors, taken,
            at_random, seed or 0, PICK_STREAM, chosen,
        )  # fmt: skip
    if stuck >= 0:
        cause = "taken by an earlier neighbor" + (" or avoided" if avoid is not None else "")
        remedy = f"; try another {option('seed')}" if at_random else ""
        if avoid is not None and not at_random:
            remedy = f"; avoid fewer colors, or try {option('pick', 'random')}"
        raise RecoveryError(
            f"recovery is stuck at vertex {certificate.labels.show(stuck)}: "
            f"every color of its list is {cause}{remedy}"
        )
    return Coloring(certificate.labels, chosen)
