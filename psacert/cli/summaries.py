"""The default reports: what was made, in a few lines."""

from psacert.cli.wording import count, first_edges, place, ratio, row
from psacert.model.provenance import Report, edge_list_bits


def encoded(report: Report) -> list[str]:
    made = f"{place(report['output'])}: {report['file_bytes']:,} bytes"
    if more := len(report["certificates"]) - 1:
        made += f", and {count(more, 'more file')}"
    colors = f"{count(report['palette'], 'color')} for {_graph(report)}"
    if report["changed"] is not None:
        colors += f"; {report['changed']:,} moved"
    lines = [row("wrote", f"{made}{_kind(report)}, seed {report['seed']}"), row("palette", colors)]
    return [*lines, *_input(report["input"]), _ratios(report), *_advice(report)]


def decoded(report: Report) -> list[str]:
    made = f"{count(report['colors_used'], 'color')} for {count(report['vertices'], 'vertex')}"
    if report["pick_seed"] is not None:
        made += f", picked at random (seed {report['pick_seed']})"
    lines = [
        row("coloring", f"{made}, written to {place(report['output'])}{_kind(report, 'from ')}")
    ]
    if changed := changes(report):
        lines.append(row("changes", changed))
    return [*lines, *_input(report["input"])[:1], _ratios(report)]


def colored(report: Report) -> list[str]:
    made = f"{count(report['colors_used'], 'color')} for {_graph(report)}"
    lines = [row("coloring", f"{made}, written to {place(report['output'])}")]
    lines.append(row("optimal" if report["optimal"] else "bound", _bound(report)))
    if changed := changes(report):
        lines.append(row("changes", changed))
    if loads := report["loads"]:
        lines.append(
            row("loads", f"from {loads['least']:,.10g} to {loads['most']:,.10g} for a color")
        )
    return [*lines, *_input(report["input"])]


def changes(report: Report) -> str:
    parts = [] if report["changed"] is None else [f"{count(report['changed'], 'vertex')} moved"]
    if report["new_vertices"]:
        parts.append(f"{report['new_vertices']:,} new (the first is {report['first_new']!r:.40})")
    if report.get("gone"):
        parts.append(f"{count(report['gone'], 'row')} ignored for vertices that are gone")
    if report.get("palette_needed", 0) > report.get("palette", 0):
        parts.append(f"the palette is now {report['palette_needed']:,}")
    return ", ".join(parts)


def _graph(report: Report) -> str:
    return f"{count(report['n'], 'vertex')} and {count(report['m'], 'edge')}"


def _kind(report: Report, lead: str = "") -> str:
    if report["n"] and report["list_volume"] == report["n"]:
        return f", {lead}a stored coloring"
    return f", spare {report['promised_spare']}" if report["promised_spare"] and not lead else ""


def _bound(report: Report) -> str:
    clique, least = report["clique"], report["lower_bound"]
    if least > len(clique):
        return f"the capacity or the presets call for {count(least, 'color')}"
    shown = ", ".join(f"{label!r:.20}" for label in clique[:3]) + (
        ", ..." if len(clique) > 3 else ""
    )
    if len(clique) < 2:
        return "there are no edges"
    witness = f"{len(clique):,} vertices are all neighbors ({shown})"
    return witness if report["optimal"] else f"at least {least:,}, since {witness}"


def _input(reading: Report | None) -> list[str]:
    """How a table was read, which the user alone can check."""
    for file in reading["files"] if reading else ():
        if edges := first_edges(file):
            more = ", ..." if len(file["first_edges"]) > 2 else ""
            hints = [row("", hint) for hint in file.get("hints", ())]
            return [row("read", f"as {file['format']}: {edges}{more}"), *hints]
    return []


def _ratios(report: Report) -> str:
    if not report["m"]:
        return row("ratios", "idealized and real are undefined: the graph has no edges")
    size = edge_list_bits(report["n"], report["m"]) / 8
    ideal, real = ratio(report["ideal_ratio"]), ratio(report["real_ratio"])
    return row("ratios", f"idealized {ideal}, real {real} of the edge list's {size:,.0f} bytes")


def _advice(report: Report) -> list[str]:
    zoned = report["with_zones"]
    if zoned and (
        zoned["file_bytes"] < report["file_bytes"] or zoned["palette"] < report["palette"]
    ):
        size = f"about {zoned['file_bytes']:,} bytes"
        return [row("advice", f"with --zones too: {count(zoned['palette'], 'color')} in {size}")]
    if not report["m"] or report["real_ratio"] <= 1:
        return []
    bits = {each["name"]: each["bits"] for each in report["sections"]}
    if 2 * (bits["header"] + bits["framing"] + bits["labels"]) > 8 * report["file_bytes"]:
        part = "labels outweigh" if bits["labels"] > bits["header"] else "header outweighs"
        return [row("above 1", f"the graph is so small that the file's {part} what is saved")]
    advice = "" if report["zones"] else "; try --zones"
    return [row("above 1", f"the palette leaves the lists little room{advice}")]
