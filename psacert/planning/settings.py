"""The planning options, checked against one another and with their defaults filled in."""

from typing import NamedTuple

from psacert.errors import OptionError, option
from psacert.model.graph import Graph
from psacert.model.provenance import Provenance
from psacert.runtime import options


class Settings(NamedTuple):
    method: str
    budgets: str
    coding: str
    delta: float
    alpha: float
    palette: int | str | None
    plan_seed: int | None
    zones: bool
    spare: int | None

    @property
    def is_baseline(self) -> bool:
        return options.METHODS[self.method] == ("random",)

    @property
    def needs_adjacency(self) -> bool:
        return self.zones or bool({"peel", "core"}.intersection(options.METHODS[self.method]))

    def provenance(self, graph: Graph, order: str, failure_bound: float) -> Provenance:
        return Provenance(
            graph.m, graph.max_degree, graph.fingerprint, self.method, order, self.budgets,
            self.delta, self.alpha, self.plan_seed, failure_bound,
        )  # fmt: skip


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
    zones: bool = False,
    spare: int | None = None,
    preset: object = None,
    spilled: bool = False,
) -> Settings:
    zones = bool(zones) or spare is not None or preset is not None
    best = best or zones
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
    if spare is not None:
        spare = options.whole_number("spare", spare, 0, options.MAX_SPARE)
    settings = Settings(
        options.one_of("method", method, options.METHODS),
        options.one_of("budgets", budgets, options.BUDGETS),
        options.one_of("coding", coding, options.CODINGS),
        options.positive_number("delta", options.DEFAULT_DELTA if delta is None else delta, 1),
        options.positive_number("alpha", 1 if alpha is None else alpha),
        palette, plan_seed, zones, spare,
    )  # fmt: skip
    named = option("method", method)
    if settings.is_baseline and zones:
        raise OptionError(f"{named} is a baseline of the paper, and has no zones")
    if settings.is_baseline and budgets != "paper":
        raise OptionError(
            f"{named} has its own budgets; drop {option('budgets')} and {option('best', True)}"
        )
    if spare is not None and budgets != "tuned":
        raise OptionError(f"{option('spare')} has its own budgets; drop {option('budgets')}")
    if spare is not None and preset is not None:
        raise OptionError(
            f"a preset vertex has one color and none to spare; drop {option('spare')} or "
            f"{option('preset')}"
        )
    if spilled and zones:
        raise zones_on_disk()
    if spilled and settings.needs_adjacency:
        raise OptionError(
            f"{named} needs the whole graph in memory; use {option('method', 'lite')}"
        )
    return settings


def zones_on_disk() -> OptionError:
    return OptionError(
        "zones need the whole graph in memory, because planning them walks from each vertex to "
        f"its neighbors; drop {option('temp_dir')} and {option('scheduler')}, or do without zones"
    )
