"""From a graph and a plan to a certificate."""

from contextlib import suppress

from psacert.errors import RecoveryError, option
from psacert.model import edges, lists
from psacert.model.certificate import Certificate
from psacert.model.graph import Graph
from psacert.model.plan import Plan
from psacert.planning.expectation import expect
from psacert.recovery.greedy import recover
from psacert.runtime import memory
from psacert.runtime.progress import phase


def sample(graph: Graph, plan: Plan, seed: int, attempts: int, limit: int) -> Certificate:
    """The first draw that recovery can color. The plan has been fitted to the graph."""
    _require_room(graph, plan, limit)
    for attempt in range(attempts):
        certificate = draw(graph, plan, seed, attempt)
        with suppress(RecoveryError):
            recover(certificate)
            return certificate
    origin = plan.provenance
    is_short = origin.alpha < 1 or origin.order == "random"
    remedy = f"raise {option('alpha')}" if is_short else f"lower {option('delta')}"
    raise RecoveryError(
        f"recovery failed on each of {attempts} draws (the plan's failure bound is "
        f"{plan.failure_bound:.3g}); {remedy} for longer lists, or raise {option('attempts')}"
    )


def draw(graph: Graph, plan: Plan, seed: int, attempt: int) -> Certificate:
    """One draw, which recovery may or may not be able to color."""
    with phase("sampling"):
        drawn = lists.draw(plan.budgets, plan.palette, seed, attempt)
    with phase("conflict"):
        pairs = edges.directed_by(graph.conflict_keys(drawn), plan.ranks)
        return Certificate(graph.labels, drawn, pairs, seed, attempt + 1, plan.provenance)


def _require_room(graph: Graph, plan: Plan, limit: int) -> None:
    """Refuse before drawing. The expectation takes a pass over the edges, so bounds come first."""

    def need(conflict_edges: float) -> float:
        return 56 * plan.n + 8 * plan.list_volume + 40 * conflict_edges

    memory.require(need(0), limit, "the certificate")
    if need(graph.m * min(1, int(plan.budgets.max(initial=0)) ** 2 / plan.palette)) > limit:
        expected = expect(graph, plan.budgets, plan.palette).conflict_edges
        memory.require(need(expected), limit, "the certificate")
