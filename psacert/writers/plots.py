"""Pictures of a forecast and of a file, drawn with matplotlib."""

import io

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter

from psacert.model.graph import Graph
from psacert.model.plan import Plan
from psacert.model.provenance import Report, edge_list_bits
from psacert.runtime.arrays import U32

_BLUE, _ORANGE, _GREEN, _GRAY = "#0072B2", "#D55E00", "#009E73", "#777777"


def forecast(
    graph: Graph, plan: Plan, report: Report, curves: dict[str, dict[int, int]], format: str
) -> bytes:
    figure = _figure(11, 8, f"Forecast: {_caption(report)}")
    (exposures, lengths), (bits, palettes) = figure.subplots(2, 2)
    _profile(exposures, graph.degrees, plan.exposure, plan.palette)
    _lengths(lengths, plan.budgets)
    _sections(bits, report["expected_sections"], report, "expected file")
    _palettes(palettes, curves, report)
    return _rendered(figure, format)


def sections(report: Report, format: str) -> bytes:
    figure = _figure(8, 4.5, _caption(report))
    _sections(figure.subplots(), report["sections"], report, "whole file")
    return _rendered(figure, format)


def _figure(width: float, height: float, title: str) -> Figure:
    figure = Figure(figsize=(width, height), layout="constrained")
    figure.suptitle(title)
    return figure


def _rendered(figure: Figure, format: str) -> bytes:
    figure.savefig(picture := io.BytesIO(), format=format, dpi=110)
    return picture.getvalue()


def _legend(axes: Axes) -> None:
    """Between the title and the axes, where it can hide nothing."""
    axes.set_title(axes.get_title(), pad=24)
    axes.legend(
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        ncols=5,
        frameon=False,
        fontsize="small",
        borderaxespad=0.2,
        columnspacing=1,
    )


def _caption(report: Report) -> str:
    kind = f"{report['coding']} coding" if report["coding"] else "a plan"
    plan = f"{report['method']}, {report['budgets']} budgets"
    plan = f"{report['zones']:,} zones" if report["zones"] else plan
    plan += "" if report["promised_spare"] is None else f", spare {report['promised_spare']}"
    return f"n = {report['n']:,}, m = {report['m']:,}, Q = {report['palette']:,}, {plan}, {kind}"


def _profile(axes: Axes, degrees: U32, exposure: U32, palette: int) -> None:
    for values, name, color in ((degrees, "degree", _GRAY), (exposure, "exposure", _BLUE)):
        at_least = np.cumsum(np.bincount(values, minlength=1)[::-1])[::-1]
        axes.step(np.arange(len(at_least)), at_least, where="pre", label=name, color=color)
        axes.plot(len(at_least) - 1, at_least[-1], "o", color=color, clip_on=False)
    axes.axvline(palette, color=_ORANGE, linestyle="--", label=f"palette, Q = {palette:,}")
    axes.set(
        xscale="symlog" if max(palette, int(degrees.max(initial=0))) > 100 else "linear",
        yscale="symlog",
    )
    axes.set(title="Exposure profile", xlim=(0, None), ylim=(0, None))
    axes.set(
        xlabel="neighbors (exposure counts the earlier ones)",
        ylabel="vertices with at least that many",
    )
    _legend(axes)


def _lengths(axes: Axes, budgets: U32) -> None:
    values, counts = np.unique(budgets, return_counts=True)
    thickness = max(1.0, min(16.0, 200 / float(values.max(initial=1))))
    axes.vlines(values, 0, counts, color=_BLUE, linewidth=thickness)
    mean = float(budgets.sum(dtype=float)) / max(len(budgets), 1)
    axes.axvline(mean, color=_ORANGE, linestyle="--", label=f"mean, {mean:.2f}")
    axes.set(title="List lengths", xlabel="colors in the list", ylabel="vertices", yscale="symlog")
    axes.set(xlim=(0, 1.05 * float(values.max(initial=1)) + 0.5), ylim=(0, None))
    axes.locator_params(axis="x", integer=True)
    _legend(axes)


def _sections(axes: Axes, sections: list[Report], report: Report, total: str) -> None:
    parts = {section["name"]: section["bits"] for section in sections}
    edge_list = edge_list_bits(report["n"], report["m"])
    is_log = sum(parts.values()) < edge_list / 20  # or the sections would be too thin to see
    whole, graph = sum(parts.values()), "the graph, in 2m⌈log₂n⌉ bits"
    left = 10.0 if is_log else 0.0  # a bar must reach the axis to be labeled
    for bits, color, name in (
        (parts, _BLUE, "sections"),
        ({total: whole}, _ORANGE, "their sum"),
        ({"edge list": edge_list}, _GRAY, graph),
    ):
        widths = [max(left, float(size)) for size in bits.values()]
        bars = axes.barh(list(bits), widths, color=color, label=name)
        shares = (f" ({size / whole:.1%})" if name != graph else "" for size in bits.values())
        texts = [f"{size:,}{share}" for size, share in zip(bits.values(), shares, strict=True)]
        axes.bar_label(bars, texts, padding=3, fontsize="small")
    axes.invert_yaxis()
    axes.set(title="Where the bits go", xlabel="bits (share of the file)", ylabel="part")
    if is_log:
        axes.set(xscale="log", xlim=(left, (edge_list / left) ** 1.4 * left))
        axes.set_xlabel("bits, on a log scale (share of the file)")
    else:
        axes.margins(x=0.6)
    axes.xaxis.set_major_formatter(EngFormatter())
    _legend(axes)


def _palettes(axes: Axes, curves: dict[str, dict[int, int]], report: Report) -> None:
    for coding, sizes in curves.items():
        color = {"paper": _BLUE, "compact": _ORANGE, "zones": _GREEN}[coding]
        axes.plot([*sizes], [*sizes.values()], marker="o", color=color, label=coding)
    if report["m"]:
        axes.axhline(edge_list_bits(report["n"], report["m"]) / 8, color=_GRAY, label="edge list")
    axes.axvline(report["palette"], color=_GRAY, linestyle="--", label="this plan")
    axes.set(title="File size against palette", xscale="log", yscale="log")
    axes.set(xlabel="palette Q (colors)", ylabel="expected bytes")
    _legend(axes)
