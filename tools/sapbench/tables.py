"""The paper's tables from our records, each figure with the paper's in brackets."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from tools.measuring import table
from tools.sapbench import published
from tools.sapbench.trials import BEST, PHASES

METHODS = ("uniform", "apst-proof", "apst", "lite", "core", "peel", "select", BEST)

# A column's heading and format.
_COLUMNS = {
    "alpha": ("α", ".2f"),
    "m": ("edges", ",.0f"),
    "degeneracy": ("degeneracy", ".0f"),
    "list_mean": ("mean list", ".2f"),
    "saving": ("saved on apst", ".1%"),
    "list_p95": ("P95", ".2f"),
    "list_p99": ("P99", ".2f"),
    "list_max": ("maximum", ".2f"),
    "kept": ("edges kept", ".3f"),
    "success": ("success", ".1%"),
    "low": ("Wilson low", ".1%"),
    "high": ("Wilson high", ".1%"),
    "ideal_ratio": ("idealized", ".3f"),
    "real_ratio": ("real", ".3f"),
    "ms": ("ms", ",.2f"),
    "median": ("median", ".2f"),
    "p90": ("P90", ".2f"),
    "certified": ("factor two", ".1%"),
    "or_unexposed": ("factor two, or exposure 0", ".1%"),
    "crossover": ("first query ahead of apst", ".0f"),
    "at_ten": ("ms each, over 10 queries", ",.1f"),
    **{name: (name, ".3f") for name in ("P5", "P50", "P95")},
    **{f"{phase}_ms": (phase, ".2f") for phase in PHASES},
}


def prepared(records: pd.DataFrame) -> pd.DataFrame:
    return records.assign(
        method=pd.Categorical(records.method, METHODS),
        kept=records.conflict_edges / records.m,
        residual=records.conflict_edges / records.expected_conflict_edges,
        ms=sum(records[f"{phase}_ms"] for phase in PHASES),
    )


def wilson(successes: Any, trials: Any) -> tuple[Any, Any]:
    """The two-sided 95% interval."""
    z = 1.959963984540054
    center, share = successes + z * z / 2, successes / trials
    spread = z * (trials * share * (1 - share) + z * z / 4) ** 0.5
    return (center - spread) / (trials + z * z), (center + spread) / (trials + z * z)


def means(records: pd.DataFrame, *keys: str) -> pd.DataFrame:
    groups = records.groupby(list(keys), observed=True)
    result = groups.mean(numeric_only=True)
    result["low"], result["high"] = wilson(groups.success.sum(), groups.size())
    return result


def query_costs(records: pd.DataFrame) -> pd.DataFrame:
    """The paper's P and q for each method, at Scale's largest size."""
    scale = records[records.suite == "Scale"]
    costs = means(scale[(scale["size"] == scale["size"].max()) & (scale.method != BEST)], "method")
    return pd.DataFrame({"plan": costs.order_ms, "query": costs.ms - costs.order_ms})


def sections(records: pd.DataFrame) -> Iterator[tuple[str, str]]:
    """Each table's title and Markdown."""
    at_one = records[records.alpha == 1]
    suite = {name: at_one[at_one.suite == name] for name in ("Core", "Scale", "Stress", "SNAP")}
    core = means(suite["Core"], "method")
    core["saving"] = 1 - core.list_mean / core.list_mean["apst"]
    papers = core.drop(BEST)
    ends = "success ideal_ratio ms real_ratio"
    yield "Core at α = 1", _beside(core, f"list_mean saving kept {ends}", published.MAIN)
    yield "List tails", _beside(papers, "list_p95 list_p99 list_max", published.TAILS)
    matched = _matched(records[(records.suite == "Core") & (records.method != BEST)])
    yield "Success-matched", _beside(matched, "alpha low list_mean kept high", published.MATCHED)
    yield (
        "Audit against H(σ)",
        _beside(_audit(at_one), "median p90 certified or_unexposed", published.AUDIT),
    )
    residuals = suite["Core"].groupby("method", observed=True).residual.quantile([0.05, 0.5, 0.95])
    residuals = residuals.unstack().set_axis(["P5", "P50", "P95"], axis=1)
    residuals = residuals.loc[list(published.RESIDUALS)]
    yield "Conflict edges over Σρ", _beside(residuals, "P5 P50 P95", published.RESIDUALS)
    scale = means(suite["Scale"], "size", "method")
    yield "Scale", _beside(scale, f"list_mean list_p99 {ends}", published.SCALE)
    stress = means(suite["Stress"], "size", "method")
    yield "Stress", _beside(stress, f"m list_mean list_p99 kept {ends}", published.STRESS)
    if len(suite["SNAP"]):
        snap = means(suite["SNAP"], "family", "method")
        yield "SNAP networks", _beside(snap, f"degeneracy list_mean kept {ends}", published.SNAP)
    phases = " ".join(f"{phase}_ms" for phase in PHASES)
    yield "Phase times on Core, in ms", _beside(papers, phases, published.PHASES)
    yield "Repeated queries", _beside(_crossover(at_one), "crossover at_ten", published.CROSSOVER)


def _matched(core: pd.DataFrame) -> pd.DataFrame:
    """The least α whose lower limit reaches 95%; failing that, the largest α."""
    rows = {}
    for method, scales in means(core, "method", "alpha").groupby("method", observed=True):
        enough = scales[scales.low >= 0.95]
        row = enough.iloc[0] if len(enough) else scales.iloc[-1]
        rows[method] = {**row, "alpha": row.name[1] if len(enough) else "none"}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("method")


def _audit(at_one: pd.DataFrame) -> pd.DataFrame:
    chosen = at_one[at_one.suite.isin(["Core", "Scale"]) & at_one.method.isin(METHODS[3:6])]
    chosen = chosen.assign(suite=chosen.suite.where(chosen["size"] > 0, "Networks"))
    groups = chosen.groupby(["suite", "method"], observed=True)
    ratios = groups.audit_ratio
    certified = groups.factor_two_share.mean()
    return pd.DataFrame(
        {"median": ratios.median(), "p90": ratios.quantile(0.9), "certified": certified}
    ).assign(or_unexposed=certified + groups.unexposed_share.mean())


def _crossover(at_one: pd.DataFrame) -> pd.DataFrame:
    costs = query_costs(at_one).loc[list(published.CROSSOVER)]
    extra, saved = costs.plan - costs.plan["apst"], costs["query"]["apst"] - costs["query"]
    first = [
        math.floor(max(plan, 0) / query) + 1 if query > 0 else "none"
        for plan, query in zip(extra, saved, strict=True)
    ]
    first[costs.index.get_loc("apst")] = ""
    return costs.assign(crossover=first, at_ten=costs.plan / 10 + costs["query"])


def _beside(ours: pd.DataFrame, columns: str, theirs: Mapping[Any, tuple[Any, ...]]) -> str:
    def spell(value: Any, column: str) -> str:
        return value if isinstance(value, str) else format(value, _COLUMNS[column][1])

    names, rows = columns.split(), []
    for key, row in ours.iterrows():
        paper = dict(zip(names, theirs.get(key, ()), strict=False))
        cells = [
            spell(row[name], name)
            + ("" if paper.get(name) is None else f" [{spell(paper[name], name)}]")
            for name in names
        ]
        rows.append([*(key if isinstance(key, tuple) else [key]), *cells])
    keys = [{"size": "n", "family": "network"}.get(name, name) for name in ours.index.names]
    return table([*keys, *(_COLUMNS[name][0] for name in names)], rows, left=len(keys))
