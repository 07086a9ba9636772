"""Pictures of a forecast and of a file, drawn with matplotlib."""

from __future__ import annotations

import io
import os
from typing import Any

import numpy as np

from psacert.api.storage import info
from psacert.errors import OptionError
from psacert.model.graph import Graph
from psacert.model.plan import Plan
from psacert.model.provenance import edge_list_bits
from psacert.planning.forecasts import sizes
from psacert.planning.orders import Orders
from psacert.planning.planner import fit, make_plan, settle
from psacert.planning.planner import plan as new_plan
from psacert.readers.building import as_graph
from psacert.runtime import extras, files, options, parallel
from psacert.runtime.arrays import U32
from psacert.runtime.progress import phase

_FORMATS = ("png", "svg", "pdf")
_BLUE, _ORANGE, _GRAY = "#0072B2", "#D55E00", "#777777"


def plot_forecast(
    graph: Any,
    target: Any,
    plan: Plan | None = None,
    *,
    coding: str = "paper",
    force: bool = True,
    threads: int | None = None,
) -> None:
    """Draw exposures, list lengths, expected bits by section, and file size against palette.

    Args:
        target: a path that ends in .png, .svg or .pdf.
    """
    format = format_of(target)
    options.one_of("--coding", coding, options.CODINGS)
    with parallel.using(threads), phase("plotting"):
        graph = as_graph(graph)
        plan = new_plan(graph) if plan is None else fit(plan, graph)
        assert plan._exposure is not None
        report = sizes(graph, plan, coding)
        figure = _figure(11, 8, f"Forecast: {_caption(report)}")
        (exposures, lengths), (bits, palettes) = figure.subplots(2, 2)
        _profile(exposures, graph.degrees, plan._exposure, plan.palette)
        _lengths(lengths, plan.budgets)
        _sections(bits, report["expected_sections"], report, "expected file")
        _palettes(palettes, graph, plan)
        _save(figure, target, format, force)


def plot_info(source: Any, target: Any, *, force: bool = True) -> None:
    """Draw a file's bits by section beside its graph's edge list.

    Args:
        source: anything that `info` takes, or the report that it returned.
        target: a path that ends in .png, .svg or .pdf.
    """
    format = format_of(target)
    report = source if isinstance(source, dict) else info(source)
    figure = _figure(8, 4.5, _caption(report))
    _sections(figure.subplots(), report["sections"], report, "whole file")
    _save(figure, target, format, force)


def format_of(target: Any) -> str:
    """Also checks, before any work is done, that a plot can be drawn."""
    name = os.fspath(target) if isinstance(target, str | os.PathLike) else ""
    format = os.path.splitext(name)[1][1:].lower()
    if format not in _FORMATS:
        raise OptionError(f"--plot takes a path that ends in .png, .svg or .pdf, not {target!r}")
    extras.require("matplotlib", "plot", "--plot")
    return format


def _figure(width: float, height: float, title: str) -> Any:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(width, height), layout="constrained")
    figure.suptitle(title)
    return figure


def _save(figure: Any, target: Any, format: str, force: bool) -> None:
    picture = io.BytesIO()
    figure.savefig(picture, format=format, dpi=110)
    files.write(target, [picture.getvalue()], force=force)


def _caption(report: dict[str, Any]) -> str:
    kind = f"{report['coding']} coding" if report["coding"] else "a plan"
    return (
        f"n = {report['n']:,}, m = {report['m']:,}, Q = {report['palette']:,}, "
        f"{report['method']}, {report['budgets']} budgets, {kind}"
    )


def _profile(axes: Any, degrees: U32, exposure: U32, palette: int) -> None:
    for values, name, color in ((degrees, "degree", _GRAY), (exposure, "exposure", _BLUE)):
        at_least = np.cumsum(np.bincount(values, minlength=1)[::-1])[::-1]
        axes.step(np.arange(len(at_least)), at_least, where="pre", label=name, color=color)
    axes.axvline(palette, color=_ORANGE, linestyle="--", label=f"palette, Q = {palette:,}")
    axes.set(xscale="symlog" if palette > 100 else "linear", yscale="symlog")
    axes.set(title="Exposure profile", xlim=(0, None), ylim=(0, None))
    axes.set(
        xlabel="neighbors (exposure counts the earlier ones)",
        ylabel="vertices with at least that many",
    )
    axes.legend(loc="lower left")


def _lengths(axes: Any, budgets: U32) -> None:
    values, counts = np.unique(budgets, return_counts=True)
    thickness = max(1.0, min(16.0, 200 / float(values.max(initial=1))))
    axes.vlines(values, 0, counts, color=_BLUE, linewidth=thickness, label="vertices")
    mean = float(budgets.sum(dtype=float)) / max(len(budgets), 1)
    axes.axvline(mean, color=_ORANGE, linestyle="--", label=f"mean, {mean:.2f}")
    axes.set(title="List lengths", xlabel="colors in the list", ylabel="vertices", yscale="symlog")
    axes.set(xlim=(0, 1.05 * float(values.max(initial=1)) + 0.5), ylim=(0, None))
    axes.xaxis.get_major_locator().set_params(integer=True)
    axes.legend(handles=axes.lines, loc="upper right")


def _sections(
    axes: Any, sections: list[dict[str, Any]], report: dict[str, Any], total: str
) -> None:
    from matplotlib.ticker import EngFormatter

    parts = {section["name"]: section["bits"] for section in sections}
    edge_list = edge_list_bits(report["n"], report["m"])
    is_log = sum(parts.values()) < edge_list / 20  # or the sections would be too thin to see
    left = 10.0 if is_log else 0.0  # a bar must reach the axis to be labeled
    for bits, color, name in (
        (parts, _BLUE, "sections"),
        ({total: sum(parts.values())}, _ORANGE, "their sum"),
        ({"edge list": edge_list}, _GRAY, "the graph, in 2m⌈log₂n⌉ bits"),
    ):
        widths = [max(left, float(size)) for size in bits.values()]
        bars = axes.barh(list(bits), widths, color=color, label=name)
        shares = (f" ({size / edge_list:.2%})" if edge_list else "" for size in bits.values())
        texts = [f"{size:,}{share}" for size, share in zip(bits.values(), shares, strict=True)]
        axes.bar_label(bars, texts, padding=3, fontsize="small")
    axes.invert_yaxis()
    axes.set(title="Where the bits go", xlabel="bits (share of the edge list)", ylabel="part")
    if is_log:
        axes.set(xscale="log", xlim=(left, (edge_list / left) ** 1.4 * left))
        axes.set_xlabel("bits, on a log scale (share of the edge list)")
    else:
        axes.margins(x=0.45)
    axes.xaxis.set_major_formatter(EngFormatter())
    axes.legend(loc="upper right", fontsize="small")


def _palettes(axes: Any, graph: Graph, plan: Plan) -> None:
    origin = plan._provenance
    assert plan._exposure is not None
    smallest = int(plan._exposure.max(initial=0)) + 1
    largest = min(4 * max(plan.palette, graph.max_degree + 1), options.MAX_PALETTE)
    steps = np.geomspace(smallest, largest, 12).round().astype(int).tolist()
    palettes = sorted({*steps, plan.palette})
    orders = Orders(graph, origin.plan_seed)
    choices: dict[str, Any] = {
        name: getattr(origin, name) for name in ("method", "budgets", "delta", "alpha", "plan_seed")
    }
    for coding, color in zip(options.CODINGS, (_BLUE, _ORANGE), strict=True):
        plans = (make_plan(orders, settle(**choices, coding=coding, palette=q)) for q in palettes)
        expected = [sizes(graph, each, coding)["expected_file_bytes"] for each in plans]
        axes.plot(palettes, expected, marker="o", color=color, label=f"{coding} coding")
    if graph.m:
        axes.axhline(edge_list_bits(graph.n, graph.m) / 8, color=_GRAY, label="edge list")
    axes.axvline(plan.palette, color=_GRAY, linestyle="--", label="this plan's palette")
    axes.set(title="File size against palette", xscale="log", yscale="log")
    axes.set(xlabel="palette Q (colors)", ylabel="expected bytes")
    axes.legend()
