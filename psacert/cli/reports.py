"""Reports in full, as lines that a person can read."""

from __future__ import annotations

from typing import TYPE_CHECKING

from psacert.cli import summaries
from psacert.cli.layout import format_table, row
from psacert.cli.phrases import (
    abbreviate,
    count,
    format_capacity,
    format_first_edges,
    format_loads,
    format_ratio,
    format_spread,
    name_output,
    without_doubts,
)
from psacert.cli.report_rows import (
    format_choice,
    format_graph_and_plan,
    format_input,
    format_mean_list,
    format_share,
)
from psacert.model.provenance import Report, bit_width, edge_list_bits

if TYPE_CHECKING:  # --help must not import NumPy
    from psacert.model.coloring import Coloring

_MOST_COLORS = 30
_CHECKS = {
    "file": "the checksum and every rule of the format hold",
    "intersections": "each conflict edge's two lists intersect",
    "recovery": "recovery succeeds",
    "seed": "the lists are those of the seed",
    "zones": "pinned zones hold no conflict edge, and any promised spare is there",
    "constraints": "recovery, and any given coloring, meets the constraints that the file carries",
    "min_spare": "the spare is at least --min-spare",
    "coloring": "the given coloring is proper on the graph that the file was made from",
    "proper": "the coloring gives each vertex one color, and is proper on the graph",
    "palette": "the coloring keeps within --palette",
    "add_edges": "the coloring is proper on the added edges",
    "withdraw": "no vertex has a withdrawn color",
    "avoid": "no vertex has a color that it must avoid",
    "preset": "every preset vertex has its color",
    "together": "the vertices of each row of --together share a color",
    "capacity": "no color's load is above --capacity",
    "graph": "n, m and the conflict edges are exactly the graph's; the coloring is proper on it",
    "max_ratio": "the real ratio is within --max-ratio",
}


def report_moves(coloring: Coloring | None, verbose: bool) -> Report:
    """Count the moves from a previous coloring. They may be millions, so only -v lists them."""
    if coloring is None or coloring.changed is None:
        return {"changed": None, "moves": None}
    return {"changed": coloring.changed, "moves": coloring.moves() if verbose else None}


def format_encode(report: Report) -> list[str]:
    lines = format_input(report["input"]) + format_certificate(report)
    for other in report["certificates"][1:]:
        size = f"{other['file_bytes']:,} bytes, real ratio {format_ratio(other['real_ratio'])}"
        lines.append(row("also", f"{other['output']}: {size}, {_format_draw(other)}"))
    return lines + _format_moves(report)


def format_decode(report: Report) -> list[str]:
    colors = f"{count(report['colors_used'], 'color')} used"
    if report["pick_seed"] is not None:
        colors += f", picked at random (seed {report['pick_seed']})"
    if changes := summaries.describe_changes(report):
        colors += f", {changes}"
    return [
        *format_certificate(report | {"output": None}),
        *format_input(report["input"]),
        row("coloring", f"{colors}, written to {name_output(report['output'])}"),
        *summaries.mention_names(report),
        *_format_moves(report),
    ]


def format_color(report: Report) -> list[str]:
    lines = format_input(without_doubts(report["input"])) + summaries.summarize_color(
        report | {"input": None}
    )
    return [*lines, row("clique", ", ".join(map(repr, report["clique"]))), *_format_moves(report)]


def format_convert(report: Report) -> list[str]:
    graph = f"{count(report['n'], 'vertex')} and {count(report['m'], 'edge')}"
    graph += f", maximum degree {report['max_degree']:,}"
    if report["isolated"]:
        graph += f", {report['isolated']:,} with no edge"
    lines = [*format_input(without_doubts(report["input"])), row("graph", graph)]
    if edges := format_first_edges(report):
        lines.append(row("", f"in the order of the labels, it starts {edges}"))
    readings = [each for file in report["input"]["files"][:1] for each in file.get("readings", ())]
    lines += [row("or", reading) for reading in readings]
    if report["output"] is not None:
        lines.append(row("wrote", name_output(report["output"])))
    return lines


def _format_moves(report: Report) -> list[str]:
    return [row("move", f"{label}: {old} -> {new}") for label, old, new in report["moves"] or ()]


def format_verify(report: Report) -> list[str]:
    checks = report["checks"]
    lines = format_input(report["input"])
    if "file" in checks:
        lines += format_certificate(report)
    else:
        lines.append(row("graph", f"n = {report['n']:,}, m = {report['m']:,}"))
        lines.append(row("coloring", f"{count(report['colors_used'], 'color')} used"))
    if report["loads"]:
        lines.append(row("loads", format_loads(report["loads"])))
        lines += summaries.advise_on_weights(report["weighted"], report["input"])
    if report.get("spread"):
        lines.append(row("spread", format_spread(report["spread"])))
    lines += [row("ok", _CHECKS[check]) for check in checks]
    if report["loads"] and "capacity" not in checks:
        lines.append(row("not checked", "even loads are an aim; give --capacity N to set a limit"))
    if "file" in checks and "graph" not in checks:
        trusted = "m and the conflict edges' completeness are the encoder's word; give --graph"
        lines.append(row("not checked", trusted))
    return lines


def format_info(report: Report) -> list[str]:
    about = f"{report['kind']}, format {report['format_version']}"
    lines = [row("kind", f"{about}, graph fingerprint {report['fingerprint']}")]
    if report["kind"] == "update":
        lines += _format_update(report)
    elif report["kind"] == "plan":
        lines += [
            *format_graph_and_plan(report),
            row("lists", format_mean_list(report)),
            *format_choice(report),
        ]
        lines.append(row("file", f"{report['file_bytes']:,} bytes"))
    else:
        lines += format_certificate(report)
    total = 8 * report["file_bytes"]
    rows = [
        (each["name"], each["codec"], f"{each['bits']:,}", f"{each['bits'] / total:.1%}")
        for each in report["sections"]
    ]
    return [
        *lines,
        "",
        *format_table([("section", "codec", "bits", "share"), *rows], text_columns=2),
    ]


def format_update(report: Report) -> list[str]:
    certificate = [
        row("", "the certificate afterward:"),
        *format_certificate(report["certificate"]),
    ]
    return [*format_input(report["input"]), *_format_update(report), *certificate]


def format_apply(report: Report) -> list[str]:
    applied = [row("applied", name) for name in report["applied"]]
    skipped = [row("skipped", f"{name} was applied already") for name in report["already_applied"]]
    return [*skipped, *applied, *format_certificate(report)]


def _format_update(report: Report) -> list[str]:
    where = f"{name_output(report['output'])}: " if report.get("output") else ""
    return [
        row("applies to", f"revision {report['revision'] - 1:,}, digest {report['base']}"),
        row("makes", f"revision {report['revision']:,}, digest {report['result']}"),
        row(
            "graph",
            f"n = {report['n']:,}, m = {report['m']:,}, maximum degree "
            f"{report['max_degree']:,}, Q = {report['palette']:,}",
        ),
        row("changes", summaries.describe_update(report)),
        row("file", f"{where}{report['file_bytes']:,} bytes"),
    ]


def _format_constraints(report: Report) -> list[str]:
    stored, lines = report["constraints"], []
    if stored is None:
        return []
    names = stored["names"] or []
    if names:
        lines.append(row("names", abbreviate(names, _MOST_COLORS)))
    if stored["withdrawn"]:
        shown = [
            names[color] if color < len(names) else color
            for color in stored["withdrawn"][: _MOST_COLORS + 1]
        ]
        lines.append(row("withdrawn", abbreviate(shown, _MOST_COLORS)))
    if stored["forbidden"]:
        lines.append(
            row(
                "forbidden",
                f"{count(stored['forbidden'], 'pair')} of a vertex and a color; export lists them",
            )
        )
    if stored["capacity"] is not None:
        lines.append(row("loads", format_capacity(stored)))
    return lines


def format_certificate(report: Report) -> list[str]:
    where = f"{name_output(report['output'])}: " if report.get("output") else ""
    lines = [
        *format_graph_and_plan(report),
        row("lists", f"{format_mean_list(report)}, {_format_draw(report)}"),
        row("edges kept", format_share(report["conflict_edges"], report["m"])),
        *format_choice(report),
        *_format_constraints(report),
        row("file", f"{where}{report['file_bytes']:,} bytes, {report['coding']} coding"),
    ]
    if not report["m"]:
        return [*lines, row("ratios", "idealized and real are undefined: the graph has no edges")]
    ideal, real = report["ideal_ratio"], report["real_ratio"]
    edge_list = edge_list_bits(report["n"], report["m"])
    gaps = _measure_gaps(report)
    visible = edge_list / 20_000  # a smaller gap would be printed as 0.0000
    shown = [f"{name} {bits / edge_list:+.4f}" for name, bits in gaps if abs(bits) > visible]
    lines += [
        row(
            "idealized",
            f"ratio {format_ratio(ideal)} of the edge list's {edge_list / 8:,.0f} bytes",
        ),
        row("real", f"ratio {format_ratio(real)}"),
        row("gap", f"{real - ideal:+.4f}" + (f": {', '.join(shown)}" if shown else "")),
    ]
    if max(ideal, real) > 1:
        lines.append(row("above 1", _explain_ratio_above_one(report, gaps[0][0])))
    return lines


def _measure_gaps(report: Report) -> list[tuple[str, int]]:
    """List the bits that each part of the file takes beyond the idealized payload, most first."""
    bits = {each["name"]: each["bits"] for each in report["sections"]}
    bits["lists"] -= report["list_volume"] * bit_width(report["palette"])
    bits["edges"] -= edge_list_bits(report["n"], report["conflict_edges"])
    bits["header"] += bits.pop("framing")
    return sorted(bits.items(), key=lambda item: -abs(item[1]))


def _explain_ratio_above_one(report: Report, widest_gap: str) -> str:
    if report["ideal_ratio"] <= 1 or report["real_ratio"] > 2 * report["ideal_ratio"]:
        if widest_gap == "header":
            return "the graph is so small that the file's header outweighs what is saved"
        return f"the file also stores the {widest_gap}, which the edge list does not"
    cause = (
        "the palette leaves little room" if report["order"] != "random" else "this is a baseline"
    )
    advice = "; try --best or --zones" if report["coding"] == "paper" else ""
    return f"{cause}, so the lists and the edges kept outweigh the edge list{advice}"


def _format_draw(report: Report) -> str:
    seed = "no seed" if report["seed"] is None else f"seed {report['seed']}"
    return f"{seed}, {count(report['attempts'], 'attempt')}"
