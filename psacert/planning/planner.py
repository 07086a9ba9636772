"""From a graph to a plan. Nothing here ever sees a color."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from psacert.errors import OptionError, PlanError
from psacert.model.edges import EdgesInMemory
from psacert.model.graph import Graph
from psacert.model.plan import Plan
from psacert.model.provenance import Provenance
from psacert.planning import budgets as rules
from psacert.planning.budgets import Goal
from psacert.planning.expectation import expect, failure_bound
from psacert.planning.orders import Order, Orders, exposure_of
from psacert.readers.building import as_graph
from psacert.runtime import options, parallel
from psacert.runtime.arrays import U32
from psacert.runtime.progress import phase


class _Method(NamedTuple):
    orders: tuple[str, ...]
    # A baseline has its own budgets, which ignore exposure.
    baseline: Callable[[Order, Goal], U32] | None = None


_METHODS = {
    "peel": _Method(("peel",)),
    "lite": _Method(("degree",)),
    "core": _Method(("core",)),
    "select": _Method(("degree", "core", "peel")),
    "apst": _Method(("random",), rules.apst),
    "apst-proof": _Method(("random",), rules.apst_proof),
    "uniform": _Method(("random",), rules.uniform),
}
_CLOSED_FORMS = {"paper": rules.paper, "exact": rules.exact}


class Settings(NamedTuple):
    """The planning options, checked and with their defaults filled in."""

    method: str
    budgets: str
    coding: str
    delta: float
    alpha: float
    palette: int | str | None
    plan_seed: int | None

    @property
    def is_baseline(self) -> bool:
        return _METHODS[self.method].baseline is not None

    @property
    def needs_adjacency(self) -> bool:
        return "peel" in _METHODS[self.method].orders or self.method == "core"


def settle(
    *,
    method: str | None = None,
    budgets: str | None = None,
    coding: str | None = None,
    best: bool = False,
    delta: float | None = None,
    alpha: float | None = None,
    palette: int | str | None = None,
    plan_seed: int | None = None,
    spilled: bool = False,
) -> Settings:
    if method is None:
        method = ("lite" if spilled else "select") if best else "peel"
    if budgets is None:
        budgets = "tuned" if best else "paper"
    if coding is None:
        coding = "compact" if best else "paper"
    if palette is not None and palette != "min":
        palette = options.whole_number("--palette", palette, 1, options.MAX_PALETTE)
    if plan_seed is not None:
        plan_seed = options.whole_number("--plan-seed", plan_seed, 0, options.MAX_SEED)
    settings = Settings(
        options.one_of("--method", method, _METHODS),
        options.one_of("--budgets", budgets, options.BUDGETS),
        options.one_of("--coding", coding, options.CODINGS),
        options.positive_number("--delta", options.DEFAULT_DELTA if delta is None else delta, 1),
        options.positive_number("--alpha", 1 if alpha is None else alpha),
        palette,
        plan_seed,
    )
    if settings.is_baseline and budgets != "paper":
        raise OptionError(f"--method {method} has its own budgets; drop --budgets and --best")
    if spilled and settings.needs_adjacency:
        raise OptionError(f"--method {method} needs the whole graph in memory; use --method lite")
    return settings


def plan(
    graph: Any,
    *,
    method: str | None = None,
    budgets: str | None = None,
    coding: str | None = None,
    best: bool = False,
    delta: float | None = None,
    alpha: float | None = None,
    palette: int | str | None = None,
    plan_seed: int | None = None,
    threads: int | None = None,
) -> Plan:
    """Choose an order and a list length for each vertex.

    Args:
        method: "peel" (the default), "lite", "core", "select", "apst", "apst-proof" or "uniform".
        budgets: "paper" (the default), "exact" or "tuned".
        coding: the coding whose size tuned budgets minimize, "paper" (the default) or "compact".
        best: make the defaults "select", "tuned" and "compact".
        delta: the chance allowed for one draw to fail; 0.05 by default.
        alpha: scales list lengths; below 1, the failure bound may pass `delta`.
        palette: the number of colors, or "min". By default, the maximum degree plus one.
        plan_seed: break ties at random, from this seed.

    Raises:
        PlanError: the palette is too small. It names the smallest that works.
    """
    with parallel.using(threads):
        graph = as_graph(graph)
        settings = settle(
            method=method, budgets=budgets, coding=coding, best=best, delta=delta, alpha=alpha,
            palette=palette, plan_seed=plan_seed,
            spilled=not isinstance(graph._store, EdgesInMemory),
        )  # fmt: skip
        return make_plan(Orders(graph, settings.plan_seed), settings)


def make_plan(orders: Orders, settings: Settings) -> Plan:
    graph, method = orders.graph, _METHODS[settings.method]
    with phase("order"):
        candidates: list[Order] = [getattr(orders, name) for name in method.orders]
        palette = _palette(graph, candidates, settings)
        goal = Goal(graph, palette, settings.delta, settings.alpha, settings.coding)
        candidates = [order for order in candidates if order.smallest_palette <= palette]
        rule = method.baseline or _CLOSED_FORMS.get(settings.budgets)
        if rule and len(candidates) > 1:
            candidates = [min(candidates, key=lambda order: _merit(rule(order, goal), goal))]
    with phase("budget"):
        if rule:
            order, lengths = candidates[0], rule(candidates[0], goal)
        else:
            from psacert.planning.tuning import tuned

            outcomes = ((order, *tuned(order, goal)) for order in candidates)
            order, lengths, _ = min(outcomes, key=lambda outcome: outcome[2])
        provenance = Provenance(
            graph.m, graph.max_degree, graph.fingerprint, settings.method, order.name,
            settings.budgets, settings.delta, settings.alpha, settings.plan_seed,
            failure_bound(order.exposure, lengths, palette),
        )  # fmt: skip
    return Plan(graph.labels, palette, lengths, order.ranks, provenance, order.exposure)


def _palette(graph: Graph, candidates: list[Order], settings: Settings) -> int:
    smallest = min(order.smallest_palette for order in candidates)
    if settings.palette is None:
        return graph.max_degree + 1
    if settings.palette == "min":
        return smallest
    if int(settings.palette) < smallest:
        raise PlanError(
            f"--palette {settings.palette} is too small: with --method {settings.method} a vertex "
            f"has {smallest - 1} earlier neighbors, so the smallest that works is {smallest}"
        )
    return int(settings.palette)


def _merit(lengths: U32, goal: Goal) -> tuple[float, int]:
    """The paper's selector: fewest expected conflict edges, then least list volume."""
    expected = expect(goal.graph, lengths, goal.palette)
    return expected.conflict_edges, expected.list_volume


def fit(plan: Plan, graph: Graph) -> Plan:
    """Check that `plan` is this graph's. One from a file has its failure bound worked out anew."""
    if not isinstance(plan, Plan):
        raise OptionError(f"expected a Plan, not {type(plan).__name__}")
    origin = plan._provenance
    claimed = (origin.m, origin.max_degree, origin.fingerprint)
    if claimed != (graph.m, graph.max_degree, graph.fingerprint) or plan.labels != graph.labels:
        raise PlanError(
            f"the plan was made for another graph (n = {plan.n:,}, m = {origin.m:,}, fingerprint "
            f"{origin.fingerprint:016x}; this one has n = {graph.n:,}, m = {graph.m:,}, "
            f"{graph.fingerprint:016x}); plan again"
        )
    if plan._exposure is not None:
        return plan
    exposure = exposure_of(graph, plan._ranks)
    if exposure.max(initial=0) >= plan.palette:
        raise PlanError(f"the plan's palette of {plan.palette} is too small for its own order")
    origin = replace(origin, failure_bound=failure_bound(exposure, plan.budgets, plan.palette))
    return replace(plan, _provenance=origin, _exposure=exposure)
