"""The report of `plan`: what a draw is expected to give, and how the methods compare."""

from __future__ import annotations

from collections.abc import Sequence

from psacert.cli.layout import format_table, row
from psacert.cli.phrases import format_ratio, name_output
from psacert.cli.report_rows import (
    format_choice,
    format_graph_and_plan,
    format_input,
    format_mean_list,
    format_share,
)
from psacert.model.provenance import Report


def format_plan(report: Report) -> list[str]:
    audit, dense = report["audit"], report["dense_exposure"]
    tail = f"P95 {report['list_p95']:g}, P99 {report['list_p99']:g}, most {report['list_max']:,}"
    kept = report["expected_conflict_edges"]
    spread = report["concentration"]
    within = f"within {spread['deviation']:,.0f} of that in {spread['confidence']:.0%} of draws"
    size = f"about {report['expected_file_bytes']:,} bytes, {report['coding']} coding"
    ratios = (format_ratio(report[f"expected_{kind}_ratio"]) for kind in ("ideal", "real"))
    lines = [
        *format_input(report["input"]),
        *format_graph_and_plan(report),
        row("lists", f"{format_mean_list(report)} ({tail}), {report['list_volume']:,} in all"),
        row(
            "edges kept",
            format_share(kept, report["m"]) + (f"; provably {within}" if kept > 0 else ""),
        ),
        *format_choice(report),
        row("file", size),
        row("ratios", "idealized {}, real {}".format(*ratios)),
    ]
    if audit:
        share = f"{dense['share']:.1%} of vertices have dense exposure"
        lines.append(
            row(
                "audit",
                f"{format_ratio(audit['ratio'])} times the lower bound H on list volume; {share}",
            )
        )
    if audit and report["order"] == "degree" and report["degeneracy"] is not None:
        theta = "no theta exists" if report["theta"] is None else f"theta {report['theta']:.3f}"
        lines.append(row("transfer", f"{theta} from the peeling profile to this order"))
    if report["output"]:
        flags = f"--plan {report['output']} --coding {report['coding']}"
        lines.append(
            row("plan saved", f"{name_output(report['output'])}; for this size, encode {flags}")
        )
    if "comparison" in report:
        lines += ["", *_format_comparison(report["comparison"])]
    return [*lines, "", report["verdict"]]


def _format_comparison(methods: Sequence[Report]) -> list[str]:
    rows = [
        {
            "method": "zones" if each["zones"] else each["method"],
            "order": each["order"],
            "Q": f"{each['palette']:,}",
            "list": f"{each['list_mean']:.2f}",
            "P99": f"{each['list_p99']:.0f}",
            "kept": f"{each['expected_conflict_edges'] / max(each['m'], 1):.2%}",
            "ideal": format_ratio(each["expected_ideal_ratio"]),
            "bytes": f"{each['expected_file_bytes']:,}",
            "failure": f"{each['failure_bound']:.2g}",
        }
        for each in methods
    ]
    if len({each["Q"] for each in rows}) == 1:  # all have the palette that the report gave above
        rows = [{key: cell for key, cell in each.items() if key != "Q"} for each in rows]
    return format_table([list(rows[0]), *(list(each.values()) for each in rows)], text_columns=2)
