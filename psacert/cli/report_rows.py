"""The rows that several full reports share."""

from __future__ import annotations

from psacert.cli.layout import row
from psacert.cli.phrases import count, format_first_edges, is_stored_coloring
from psacert.model.provenance import Report

_MOST_FILES = 3


def format_input(reading: Report | None) -> list[str]:
    if reading is None:
        return []
    lines = [line for file in reading["files"][:_MOST_FILES] for line in _format_file(file)]
    if (more := len(reading["files"]) - _MOST_FILES) > 0:
        lines.append(row("input", f"and {count(more, 'more file')}; --json describes each"))
    rows, loops, repeats = (count(reading[f"{name}s"], name) for name in ("row", "loop", "repeat"))
    counts = f"{rows}: {loops} dropped, {repeats} merged"
    if reading["memberships"] is not None:
        counts = (
            f"{count(reading['memberships'], 'membership')} give {count(reading['rows'], 'pair')}"
        )
    lines.append(row("", counts))
    if reading["partitions"]:
        lines.append(row("", f"worked from disk, in {count(reading['partitions'], 'partition')}"))
    return lines


def _format_file(file: Report) -> list[str]:
    facts = [file["format"], file["compression"]]
    if file["encoding"] != "utf-8":
        facts.append(file["encoding"])
    if file["delimiter"]:
        facts += [f"{file['delimiter']}-separated", "a header" if file["header"] else "no header"]
    if file["columns"]:
        names = " ({!r:.30}, {!r:.30})".format(*file["header"]) if file["header"] else ""
        facts.append("columns {} and {}".format(*file["columns"]) + names)
    lines = [row("input", f"{file['name']}: {', '.join(filter(None, facts))}")]
    lines += [row("", note) for note in (*file["notes"], *file.get("hints", ()))]
    if edges := format_first_edges(file):
        lines.append(row("", f"its first edges are {edges}"))
    return lines


def format_graph_and_plan(report: Report) -> list[str]:
    graph = f"n = {report['n']:,}, m = {report['m']:,}, maximum degree {report['max_degree']:,}"
    if report.get("degeneracy") is not None:
        graph += f", degeneracy {report['degeneracy']:,}"
    method = report["method"]
    if method != report["order"]:
        method += f" ({report['order']} order)"
    if report["order"] != "random":
        method += f", {report['budgets']} budgets"
    given = f"delta {report['delta']:g}" + (
        f", alpha {report['alpha']:g}" if report["alpha"] != 1 else ""
    )
    if report["plan_seed"] is not None:
        given += f", plan seed {report['plan_seed']}"
    if report["failure_bound"] is None:
        bound = f"then {count(report['revision'], 'update')}: no fresh draw, so no failure bound"
    else:
        bound = f"failure bound {report['failure_bound']:.3g} ({given})"
    lines = [row("graph", graph), row("plan", f"{method}, Q = {report['palette']:,}, {bound}")]
    if report["zones"]:
        pinned = f"{format_share(report['pinned'], report['n'])} of the vertices pinned"
        presets = f", {report['presets']:,} by a preset" if report["presets"] else ""
        lines.append(row("zones", f"{report['zones']:,}, with {pinned}{presets}"))
    return lines


def format_choice(report: Report) -> list[str]:
    """Say how freely the receiver can recolor. Only decoded content shows the true spare."""
    if not report["n"]:
        return []
    spare, source = report.get("spare"), ""
    if spare is None:
        spare, source = report["promised_spare"], ", as planned"
    if is_stored_coloring(report):
        words = "none: every list has one color, so this is a stored coloring"
    elif spare is None or spare < 0:
        words = "some: other picks from the lists may get stuck"
        words += "" if spare is None else f" (spare {spare})"
    elif spare == 0:
        words = f"spare 0{source}: any pick recovers, but no color may be lost"
    else:
        words = f"spare {spare:,}{source}: every vertex may lose any {count(spare, 'color')}"
    return [row("choice", words)]


def format_mean_list(report: Report) -> str:
    return f"mean {report['list_volume'] / max(report['n'], 1):.2f} colors"


def format_share(kept: float, m: int) -> str:
    return f"{kept:,.0f}" + (f" ({kept / m:.2%})" if m else "")
