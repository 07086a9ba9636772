"""Settles the planning options, and picks the order and the budgets that they ask for."""

from dataclasses import replace
from typing import NamedTuple

from psacert.errors import OptionError, PlanError, option
from psacert.model.graph import Graph
from psacert.model.plan import Plan
from psacert.model.provenance import Provenance
from psacert.planning import budgets as rules
from psacert.planning.budgets import Goal
from psacert.planning.expectation import expect, failure_bound
from psacert.planning.orders import Order, Orders, exposure_of
from psacert.runtime import options
from psacert.runtime.arrays import U32
from psacert.runtime.progress import phase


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
        return options.METHODS[self.method] == ("random",)

    @property
    def needs_adjacency(self) -> bool:
        return bool({"peel", "core"}.intersection(options.METHODS[self.method]))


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
        palette = options.whole_number("palette", palette, 1, options.MAX_PALETTE)
    if plan_seed is not None:
        plan_seed = options.whole_number("plan_seed", plan_seed, 0, options.MAX_SEED)
    settings = Settings(
        options.one_of("method", method, options.METHODS),
        options.one_of("budgets", budgets, options.BUDGETS),
        options.one_of("coding", coding, options.CODINGS),
        options.positive_number("delta", options.DEFAULT_DELTA if delta is None else delta, 1),
        options.positive_number("alpha", 1 if alpha is None else alpha),
        palette,
        plan_seed,
    )
    if settings.is_baseline and budgets != "paper":
        raise OptionError(
            f"{option('method', method)} has its own budgets; drop {option('budgets')} and "
            f"{option('best', True)}"
        )
    if spilled and settings.needs_adjacency:
        raise OptionError(
            f"{option('method', method)} needs the whole graph in memory; use "
            f"{option('method', 'lite')}"
        )
    return settings


def make_plan(orders: Orders, settings: Settings) -> Plan:
    graph, names = orders.graph, options.METHODS[settings.method]
    with phase("order"):
        candidates: list[Order] = [getattr(orders, name) for name in names]
        palette = _palette(graph, candidates, settings)
        goal = Goal(graph, palette, settings.delta, settings.alpha, settings.coding)
        candidates = [order for order in candidates if order.smallest_palette <= palette]
        rule = rules.CLOSED_FORMS.get(settings.method if settings.is_baseline else settings.budgets)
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
            f"{option('palette', settings.palette)} is too small: with "
            f"{option('method', settings.method)} a vertex has {smallest - 1} earlier neighbors, "
            f"so the smallest that works is {smallest}"
        )
    return int(settings.palette)


def _merit(lengths: U32, goal: Goal) -> tuple[float, int]:
    """The paper's selector: fewest expected conflict edges, then least list volume."""
    expected = expect(goal.graph, lengths, goal.palette)
    return expected.conflict_edges, expected.list_volume


def fit(plan: Plan, graph: Graph) -> Plan:
    """Check that `plan` is this graph's. One from a file has its failure bound worked out anew."""
    origin = plan.provenance
    claimed = (origin.m, origin.max_degree, origin.fingerprint)
    if claimed != (graph.m, graph.max_degree, graph.fingerprint) or plan.labels != graph.labels:
        raise PlanError(
            f"the plan was made for another graph (n = {plan.n:,}, m = {origin.m:,}, fingerprint "
            f"{origin.fingerprint:016x}; this one has n = {graph.n:,}, m = {graph.m:,}, "
            f"{graph.fingerprint:016x}); plan again"
        )
    if len(plan.exposure):
        return plan
    exposure = exposure_of(graph, plan.ranks)
    if exposure.max(initial=0) >= plan.palette:
        raise PlanError(f"the plan's palette of {plan.palette} is too small for its own order")
    origin = replace(origin, failure_bound=failure_bound(exposure, plan.budgets, plan.palette))
    return replace(plan, provenance=origin, exposure=exposure)
