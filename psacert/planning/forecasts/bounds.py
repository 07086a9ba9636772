"""How a plan stands against the paper's lower bound, barrier and transfer proposition."""

import math
from collections.abc import Iterable

import numpy as np

from psacert.model.graph import Graph
from psacert.model.plan import Plan
from psacert.model.provenance import Report
from psacert.planning.budgets.goal import Allowance
from psacert.planning.budgets.paper import by_exposure, calibrated, optimal
from psacert.planning.expectation import overlap
from psacert.runtime.arrays import U32, U64, Array
from psacert.search.orders import Orders

_DENSE = 0.5  # the paper's β: an exposure of this share of the palette is dense


def structure(graph: Graph, plan: Plan) -> Report:
    origin, exposure = plan.provenance, plan.exposure
    profile = theta = None
    if plan.list_zones:  # the paper's bounds speak of one zone and no spare
        found = {
            "degeneracy": Orders(graph).peel.smallest_palette - 1,
            "max_exposure": int(exposure.max()),
        }
        return found | dict.fromkeys(("audit", "dense_exposure", "theta"))
    if origin.order == "peel":
        profile = exposure
    elif graph.in_memory:
        profile = Orders(graph, origin.plan_seed).peel.exposure
        if origin.order == "degree":
            theta = transfer(exposure, profile, plan.palette)
    return {
        "degeneracy": None if profile is None else int(profile.max(initial=0)),
        "max_exposure": int(exposure.max(initial=0)),
        "audit": audit(plan),
        "dense_exposure": barrier(graph, plan),
        "theta": theta,
    }


def audit(plan: Plan) -> Report:
    """The list volume against H(σ), the least that equal allowances permit in this order."""
    exposure, allowance, palette = plan.exposure, _allowance(plan), plan.palette
    least = int(by_exposure(optimal, exposure, palette, allowance).sum(dtype=np.uint64))
    sufficient = by_exposure(calibrated, exposure, palette, allowance)
    certified = (exposure <= palette // 2) & (sufficient <= exposure // 2)
    return {
        "lower_bound": least,
        "ratio": plan.list_volume / least if least else None,
        "factor_two_share": int(certified.sum()) / max(plan.n, 1),
    }


def barrier(graph: Graph, plan: Plan) -> Report:
    """What vertices of dense exposure force on any plan with this order and equal allowances."""
    dense = plan.exposure >= _DENSE * plan.palette
    count, inside = int(dense.sum()), sum(graph.store.fold(_count_inside, dense))
    shortest = min(
        math.floor(_DENSE * plan.palette / 2) + 1,
        max(1, math.ceil(_allowance(plan).depth / math.log(2 / _DENSE))),
    )
    return {
        "beta": _DENSE,
        "share": count / max(plan.n, 1),
        "shortest_list": shortest,
        "list_volume_bound": shortest * count,
        "conflict_edges_bound": inside * overlap(shortest, shortest, plan.palette)
        if inside
        else 0.0,
    }


def transfer(exposure: U32, profile: U32, palette: int) -> float | None:
    """The largest θ ≤ 1 with b ≤ Q^(1-θ)·p^θ at every vertex, if there is one."""
    above = exposure > profile
    if not profile[above].all():
        return None
    ratios = np.log(palette / exposure[above]) / np.log(palette / profile[above])
    return float(ratios.min(initial=1))


def _count_inside(blocks: Iterable[U64], chosen: Array) -> int:
    ends = (keys.view(np.uint32).reshape(-1, 2) for keys in blocks)
    return sum(int(chosen[pairs].all(axis=1).sum()) for pairs in ends)


def _allowance(plan: Plan) -> Allowance:
    return Allowance(max(plan.n, 1), plan.provenance.delta, plan.provenance.alpha)
