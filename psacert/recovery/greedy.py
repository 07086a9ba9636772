"""Greedy recovery: from a certificate to a proper coloring."""

from __future__ import annotations

from typing import Any

import numpy as np

from psacert.errors import OptionError, RecoveryError
from psacert.model.certificate import Certificate
from psacert.model.coloring import Coloring, numbered_rows, rows_of
from psacert.model.lists import PICK_STREAM
from psacert.recovery import _greedy
from psacert.runtime import options
from psacert.runtime.progress import phase


def recover(
    certificate: Certificate, *, pick: str = "smallest", seed: int | None = None, avoid: Any = None
) -> Coloring:
    """Give each vertex a color of its list that no earlier conflict neighbor took.

    Args:
        pick: "smallest" takes the smallest free color; "random" takes any, by `seed`.
        avoid: colors to keep vertices off: a mapping from label to a color or to several,
            (label, color) pairs, or the path of a file of such rows.

    Raises:
        RecoveryError: a vertex had no color left. It names the vertex.
    """
    if not isinstance(certificate, Certificate):
        raise OptionError(f"expected a Certificate, not {type(certificate).__name__}")
    at_random = options.one_of("--pick", pick, options.PICKS) == "random"
    if seed is not None and not at_random:
        raise OptionError("--seed has no effect without --pick random")
    seed = options.seed_or_fresh(seed) if at_random else 0
    lists = certificate.lists
    taken = np.zeros(certificate.list_volume, np.uint8)
    if avoid is not None:
        labels = certificate.labels
        positions = lists.positions(*numbered_rows(rows_of(avoid, labels), labels))
        taken[positions[positions >= 0]] = True
    chosen = np.empty(certificate.n, np.uint32)
    with phase("coloring"):
        stuck = _greedy.greedy(
            *certificate._schedule, lists.offsets, lists.colors, taken,
            at_random, seed, PICK_STREAM, chosen,
        )  # fmt: skip
    if stuck >= 0:
        cause = "taken by an earlier neighbor" + (" or avoided" if avoid is not None else "")
        remedy = "; try another --seed" if at_random else ""
        if avoid is not None and not at_random:
            remedy = "; avoid fewer colors, or try --pick random"
        raise RecoveryError(
            f"recovery is stuck at vertex {certificate.labels.show(stuck)}: "
            f"every color of its list is {cause}{remedy}"
        )
    return Coloring(certificate.labels, chosen)
