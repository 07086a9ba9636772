"""The whole way from a graph to a certificate's bytes."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache, partial
from typing import Any, NamedTuple

from psacert.api.describing import info
from psacert.api.graphs import Placement, Scheduler, as_graph
from psacert.api.planning import fitted, planned
from psacert.api.storage import CertificateSource, loaded
from psacert.codec import content
from psacert.codec.container import Section
from psacert.errors import OptionError, PlanError, option
from psacert.model.certificate import Certificate
from psacert.model.coloring import ColorSource
from psacert.model.graph import Graph, GraphSource
from psacert.model.plan import Plan
from psacert.model.provenance import Report
from psacert.planning.saved import fit
from psacert.planning.settings import Choices as Choices
from psacert.planning.settings import zones_on_disk
from psacert.runtime import files, memory, options, parallel
from psacert.sampling import sampler


def encode(
    graph: GraphSource,
    *,
    method: str | None = None,
    budgets: str | None = None,
    coding: str | None = None,
    best: bool = False,
    delta: float | None = None,
    alpha: float | None = None,
    palette: int | str | None = None,
    plan_seed: int | None = None,
    zones: bool = False,
    spare: int | None = None,
    preset: ColorSource | None = None,
    plan: CertificateSource | None = None,
    seed: int | None = None,
    attempts: int = options.DEFAULT_ATTEMPTS,
    max_memory: int | str | None = None,
    temp_dir: files.Path | None = None,
    scheduler: Scheduler | None = None,
    threads: int | None = None,
) -> bytes:
    """A certificate's bytes: `plan`, `sample` and `dumps`, whose arguments these are.

    Args:
        graph: a path, a list of paths, or anything else that `Graph` takes.
        plan: a Plan, or a plan's bytes or path, to use instead of making one.
        max_memory: with "lite", `best` or `plan`, files are read through `spill_graph`.
            So they are whenever its `temp_dir` or `scheduler` is given.
    """
    choices, seed = Choices.among(locals()), options.seed_or_fresh(seed)
    placement = Placement(max_memory, temp_dir, scheduler)
    with parallel.using(threads), prepared(graph, {}, choices, placement, plan) as job:
        return content.write(job.sample(seed, attempts), job.coding, job.labels())


def sample(
    graph: GraphSource,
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
    seed, attempts = options.seed_or_fresh(seed), options.attempts(attempts)
    limit = memory.encoding_limit(max_memory)
    with parallel.using(threads):
        graph = as_graph(graph)
        return sampler.sample(graph, fitted(plan, graph), seed, attempts, limit)


class Job(NamedTuple):
    """A graph and its plan, ready for any number of draws."""

    graph: Graph
    plan: Plan
    coding: str
    max_memory: int | str | None
    labels: Callable[[], Section]

    def sample(self, seed: int, attempts: int) -> Certificate:
        return sample(
            self.graph, self.plan, seed=seed, attempts=attempts, max_memory=self.max_memory
        )

    def write(self, target: files.Target, seed: int, attempts: int, force: bool) -> Report:
        data = content.write(drawn := self.sample(seed, attempts), self.coding, self.labels())
        files.write(target, [data], force=force)
        return info(data) | {"spare": drawn.spare}


@contextmanager
def prepared(
    source: GraphSource,
    reading: Mapping[str, Any],
    choices: Choices,
    placement: Placement,
    saved_plan: CertificateSource | None = None,
) -> Iterator[Job]:
    """Check the options, then read the graph and plan."""
    plan = None if saved_plan is None else _load_plan(saved_plan, choices, placement)
    zoned = bool(plan.zones) if plan else choices.zoned
    in_memory = zoned if plan else choices.needs_adjacency
    spill = (placement.must_spill if in_memory else placement.may_spill)(source)
    if zoned and spill:
        raise zones_on_disk()
    settings = choices.settled(spilled=spill and not plan)
    coding = choices.coding or ("compact" if zoned else settings.coding)
    with memory.limited(placement.max_memory), placement.graph(source, reading, spill) as graph:
        labels = partial(content.labels_section, graph.labels)
        # Much of planning keeps to one thread, and it needs less memory than what follows.
        coded = parallel.ahead(labels) if graph.n > 1 << 16 else cache(labels)
        plan = fit(plan, graph) if plan else planned(graph, settings, choices.preset)
        yield Job(graph, plan, coding, placement.max_memory, coded)


def _load_plan(source: CertificateSource, choices: Choices, placement: Placement) -> Plan:
    plan = loaded(source, placement.max_memory)
    if not isinstance(plan, Plan):
        raise PlanError(f"{option('plan')} takes a plan, not a certificate")
    if choices.preset is not None:
        raise OptionError(
            f"a plan holds its presets already; give {option('preset')} when planning"
        )
    if choices.zones and not plan.zones and plan.n:
        raise OptionError(f"the plan was made without {option('zones', True)}; drop it")
    fixed = vars(plan.provenance) | {"palette": plan.palette, "spare": plan.spare}
    for name, value in choices._asdict().items():
        if name in fixed and value is not None and value != fixed[name]:
            made = (
                f"without {option(name)}"
                if fixed[name] is None
                else f"with {option(name, fixed[name])}"
            )
            raise OptionError(f"the plan was made {made}; drop {option(name, value)}")
    if choices.best and fixed["budgets"] != "tuned":
        raise OptionError(
            f"the plan was not made with {option('best', True)}; give "
            f"{option('coding', 'compact')} instead"
        )
    return plan
