"""From a graph and a plan to a certificate."""

from __future__ import annotations

from typing import Any

import numpy as np

from psacert.errors import RecoveryError
from psacert.model import edges, lists
from psacert.model.certificate import Certificate
from psacert.model.graph import Graph
from psacert.model.plan import Plan
from psacert.planning.expectation import expect
from psacert.planning.planner import fit
from psacert.readers.building import as_graph
from psacert.recovery.greedy import recover
from psacert.runtime import memory, options, parallel
from psacert.runtime.arrays import U64
from psacert.runtime.progress import phase


def sample(
    graph: Any,
    plan: Plan,
    *,
    seed: int | None = None,
    attempts: int = options.DEFAULT_ATTEMPTS,
    max_memory: int | str | None = None,
    threads: int | None = None,
) -> Certificate:
    """Draw the plan's lists and keep every edge whose lists intersect.

    The first draw that greedy recovery can color is returned. Without `seed`, a fresh one is
    taken; the certificate records it.

    Raises:
        PlanError: the plan was made for another graph.
        RecoveryError: recovery failed on each of `attempts` draws.
    """
    seed = options.seed_or_fresh(seed)
    attempts = options.attempts(attempts)
    limit = memory.encoding_limit(max_memory)
    with parallel.using(threads):
        graph = as_graph(graph)
        plan = fit(plan, graph)
        _require_room(graph, plan, limit)
        for attempt in range(attempts):
            certificate = draw(graph, plan, seed, attempt)
            try:
                recover(certificate)
            except RecoveryError:
                continue
            return certificate
    origin = plan._provenance
    remedy = "raise --alpha" if origin.alpha < 1 or origin.order == "random" else "lower --delta"
    raise RecoveryError(
        f"recovery failed on each of {attempts} draws (the plan's failure bound is "
        f"{plan.failure_bound:.3g}); {remedy} for longer lists, or raise --attempts"
    )


def draw(graph: Graph, plan: Plan, seed: int, attempt: int) -> Certificate:
    """One draw, which recovery may or may not be able to color."""
    with phase("sampling"):
        drawn = lists.draw(plan.budgets, plan.palette, seed, attempt)
    with phase("conflict"):
        pairs = edges.directed_by(conflict_keys(graph, drawn), plan._ranks)
        return Certificate(graph.labels, drawn, pairs, seed, attempt + 1, plan._provenance)


def conflict_keys(graph: Graph, drawn: lists.Lists) -> U64:
    _ = drawn.signatures  # computed once, before the threads ask for them
    return np.concatenate(list(graph._store.fold(lists.intersecting, drawn)))


def _require_room(graph: Graph, plan: Plan, limit: int) -> None:
    """Refuse before drawing. The expectation takes a pass over the edges, so bounds come first."""

    def need(conflict_edges: float) -> float:
        return 56 * plan.n + 8 * plan.list_volume + 40 * conflict_edges

    memory.require(need(0), limit, "the certificate")
    if need(graph.m * min(1, int(plan.budgets.max(initial=0)) ** 2 / plan.palette)) > limit:
        expected = expect(graph, plan.budgets, plan.palette).conflict_edges
        memory.require(need(expected), limit, "the certificate")
