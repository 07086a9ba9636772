"""The whole way from a graph to a certificate's bytes."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

from psacert.api.graphs import Placement
from psacert.codec import content
from psacert.errors import OptionError, PlanError
from psacert.model.graph import Graph
from psacert.model.plan import Plan
from psacert.planning.orders import Orders
from psacert.planning.planner import fit, make_plan, settle
from psacert.runtime import options, parallel
from psacert.sampling.sampler import sample


def encode(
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
    plan: Any = None,
    seed: int | None = None,
    attempts: int = options.DEFAULT_ATTEMPTS,
    max_memory: int | str | None = None,
    temp_dir: Any = None,
    scheduler: Any = None,
    threads: int | None = None,
) -> bytes:
    """A certificate's bytes: `plan`, `sample` and `dumps`, whose arguments these are.

    Args:
        graph: a path, a list of paths, or anything else that `Graph` takes.
        plan: a Plan, or a plan's bytes or path, to use instead of making one.
        max_memory: with "lite", `best` or `plan`, files are read through `spill_graph`.
            So they are whenever its `temp_dir` or `scheduler` is given.
    """
    seed = options.seed_or_fresh(seed)
    choices = {
        "method": method, "budgets": budgets, "coding": coding, "best": best, "delta": delta,
        "alpha": alpha, "palette": palette, "plan_seed": plan_seed,
    }  # fmt: skip
    placement = Placement(max_memory, temp_dir, scheduler)
    with parallel.using(threads), prepared(graph, {}, choices, placement, plan) as job:
        return job.encode(seed, attempts)


class Job(NamedTuple):
    """A graph and its plan, ready for any number of draws."""

    graph: Graph
    plan: Plan
    coding: str
    max_memory: int | str | None

    def encode(self, seed: int, attempts: int) -> bytes:
        drawn = sample(
            self.graph, self.plan, seed=seed, attempts=attempts, max_memory=self.max_memory
        )
        return content.dumps(drawn, coding=self.coding)


@contextmanager
def prepared(
    source: Any,
    reading: Mapping[str, Any],
    choices: Mapping[str, Any],
    placement: Placement,
    saved_plan: Any = None,
) -> Iterator[Job]:
    """Check the options, then read the graph and plan."""
    settings = settle(**choices)
    plan = None if saved_plan is None else _load_plan(saved_plan, choices, placement)
    needs_adjacency = settings.needs_adjacency and (choices["method"] or not choices["best"])
    spill = (
        placement.must_spill(source)
        if needs_adjacency and not plan
        else (placement.may_spill(source))
    )
    if not plan:
        settings = settle(**choices, spilled=spill)
    with placement.graph(source, reading, spill=spill) as graph:
        plan = fit(plan, graph) if plan else make_plan(Orders(graph, settings.plan_seed), settings)
        yield Job(graph, plan, settings.coding, placement.max_memory)


def _load_plan(source: Any, choices: Mapping[str, Any], placement: Placement) -> Plan:
    from psacert.api.storage import loaded

    plan = loaded(source, placement.max_memory)
    if not isinstance(plan, Plan):
        raise PlanError("--plan takes a plan, not a certificate; make one with psacert plan -o")
    fixed = vars(plan._provenance) | {"palette": plan.palette}
    for name, value in choices.items():
        if name in fixed and value is not None and value != fixed[name]:
            flag = "--" + name.replace("_", "-")
            raise OptionError(f"the plan was made with {flag} {fixed[name]}; drop {flag} {value}")
    if choices["best"] and fixed["budgets"] != "tuned":
        raise OptionError("the plan was not made with --best; give --coding compact instead")
    return plan
