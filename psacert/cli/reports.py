"""Reports as lines that a person can read at a glance."""

from collections.abc import Sequence

from psacert.model.provenance import Report, edge_list_bits, width

INDENT = 12

_MOST_FILES = 3
_CHECKS = {
    "file": "the checksum and every rule of the format hold",
    "intersections": "each conflict edge's two lists intersect",
    "recovery": "recovery succeeds",
    "seed": "the lists are those of the seed",
    "zones": "pinned zones hold no conflict edge, and any promised spare is there",
    "min_spare": "the spare is at least --min-spare",
    "coloring": "the given coloring keeps to the lists and is proper on the conflict edges",
    "graph": "n, m and the conflict edges are exactly the graph's; the coloring is proper on it",
    "max_ratio": "the real ratio is within --max-ratio",
}


def encoded(report: Report) -> list[str]:
    lines = _input(report["input"]) + certificate(report)
    for other in report["certificates"][1:]:
        size = f"{other['file_bytes']:,} bytes, real ratio {_ratio(other['real_ratio'])}"
        lines.append(_row("also", f"{other['output']}: {size}, {_draw(other)}"))
    return lines


def decoded(report: Report) -> list[str]:
    picked = (
        "" if report["pick_seed"] is None else f", picked at random (seed {report['pick_seed']})"
    )
    colors = f"{_count(report['colors_used'], 'color')} used{picked}"
    if report["changed"] is not None:
        colors += f", {report['changed']:,} of {report['n']:,} vertices changed"
    lines = certificate(report | {"output": None}) + (
        _input(report["input"]) if report["input"] else []
    )
    return [*lines, _row("coloring", f"{colors}, written to {_name(report['output'])}")]


def verified(report: Report) -> list[str]:
    lines = (_input(report["input"]) if report["input"] else []) + certificate(report)
    lines += [_row("ok", _CHECKS[check]) for check in report["checks"]]
    if "graph" not in report["checks"]:
        word = "m and the conflict edges' completeness are the encoder's word; give --graph"
        lines.append(_row("not checked", word))
    return lines


def described(report: Report) -> list[str]:
    about = f"{report['kind']}, format {report['format_version']}"
    lines = [_row("kind", f"{about}, graph fingerprint {report['fingerprint']}")]
    if report["kind"] == "plan":
        lines += [*_planned(report), _row("lists", _mean_list(report)), *_choice(report)]
        lines.append(_row("file", f"{report['file_bytes']:,} bytes"))
    else:
        lines += certificate(report)
    total = 8 * report["file_bytes"]
    rows = [
        (each["name"], each["codec"], f"{each['bits']:,}", f"{each['bits'] / total:.1%}")
        for each in report["sections"]
    ]
    return [*lines, "", *_table([("section", "codec", "bits", "share"), *rows], left=2)]


def certificate(report: Report) -> list[str]:
    where = f"{_name(report['output'])}: " if report.get("output") else ""
    lines = [
        *_planned(report),
        _row("lists", f"{_mean_list(report)}, {_draw(report)}"),
        _row("edges kept", _kept(report["conflict_edges"], report["m"])),
        *_choice(report),
        _row("file", f"{where}{report['file_bytes']:,} bytes, {report['coding']} coding"),
    ]
    if not report["m"]:
        return [*lines, _row("ratios", "idealized and real are undefined: the graph has no edges")]
    ideal, real = report["ideal_ratio"], report["real_ratio"]
    edge_list = edge_list_bits(report["n"], report["m"])
    gaps = _gaps(report)
    shown = [
        f"{name} {bits / edge_list:+.4f}" for name, bits in gaps if abs(bits) > edge_list / 2e4
    ]
    lines += [
        _row("idealized", f"ratio {_ratio(ideal)} of the edge list's {edge_list / 8:,.0f} bytes"),
        _row("real", f"ratio {_ratio(real)}"),
        _row("gap", f"{real - ideal:+.4f}" + (f": {', '.join(shown)}" if shown else "")),
    ]
    if max(ideal, real) > 1:
        lines.append(_row("above 1", _why_above_one(report, gaps[0][0])))
    return lines


def forecast(report: Report) -> list[str]:
    audit, dense = report["audit"], report["dense_exposure"]
    tail = f"P95 {report['list_p95']:g}, P99 {report['list_p99']:g}, most {report['list_max']:,}"
    kept = report["expected_conflict_edges"]
    spread = report["concentration"]
    within = f"within {spread['deviation']:,.0f} of that in {spread['confidence']:.0%} of draws"
    size = f"about {report['expected_file_bytes']:,} bytes, {report['coding']} coding"
    ratios = (_ratio(report[f"expected_{kind}_ratio"]) for kind in ("ideal", "real"))
    lines = [
        *_input(report["input"]),
        *_planned(report),
        _row("lists", f"{_mean_list(report)} ({tail}), {report['list_volume']:,} in all"),
        _row("edges kept", _kept(kept, report["m"]) + f"; provably {within}" * (kept > 0)),
        *_choice(report),
        _row("file", size),
        _row("ratios", "idealized {}, real {}".format(*ratios)),
    ]
    if audit:
        share = f"{dense['share']:.1%} of vertices have dense exposure"
        lines.append(
            _row(
                "audit", f"{_ratio(audit['ratio'])} times the lower bound H on list volume; {share}"
            )
        )
    if audit and report["order"] == "degree" and report["degeneracy"] is not None:
        theta = "no theta exists" if report["theta"] is None else f"theta {report['theta']:.3f}"
        lines.append(_row("transfer", f"{theta} from the peeling profile to this order"))
    if report["output"]:
        flags = f"--plan {report['output']} --coding {report['coding']}"
        lines.append(
            _row("plan saved", f"{_name(report['output'])}; for this size, encode {flags}")
        )
    if "comparison" in report:
        lines += ["", *_comparison(report["comparison"])]
    return [*lines, "", report["verdict"]]


def _comparison(methods: Sequence[Report]) -> list[str]:
    rows = [
        {
            "method": "zones"
            if each["zones"] > 1 or each["promised_spare"] is not None
            else each["method"],
            "order": each["order"],
            "Q": f"{each['palette']:,}",
            "list": f"{each['list_mean']:.2f}",
            "P99": f"{each['list_p99']:.0f}",
            "kept": f"{each['expected_conflict_edges'] / max(each['m'], 1):.2%}",
            "ideal": _ratio(each["expected_ideal_ratio"]),
            "bytes": f"{each['expected_file_bytes']:,}",
            "failure": f"{each['failure_bound']:.2g}",
        }
        for each in methods
    ]
    if len({row["Q"] for row in rows}) == 1:  # which is then the plan's, above
        rows = [{key: cell for key, cell in row.items() if key != "Q"} for row in rows]
    return _table([list(rows[0]), *(list(row.values()) for row in rows)], left=2)


def _input(reading: Report) -> list[str]:
    lines = []
    for file in reading["files"][:_MOST_FILES]:
        facts = [
            file["format"],
            file["compression"],
            file["encoding"] != "utf-8" and file["encoding"],
        ]
        if file["delimiter"]:
            facts += [
                f"{file['delimiter']}-separated",
                "a header" if file["header"] else "no header",
            ]
        if file["columns"]:
            names = " ({!r:.30}, {!r:.30})".format(*file["header"]) if file["header"] else ""
            facts.append("columns {} and {}".format(*file["columns"]) + names)
        lines.append(_row("input", f"{file['name']}: {', '.join(filter(None, facts))}"))
        lines += [_row("", note) for note in file["notes"]]
    if (more := len(reading["files"]) - _MOST_FILES) > 0:
        lines.append(_row("input", f"and {_count(more, 'more file')}; --json describes each"))
    rows, loops, repeats = (_count(reading[f"{name}s"], name) for name in ("row", "loop", "repeat"))
    counts = f"{rows}: {loops} dropped, {repeats} merged"
    if reading["memberships"] is not None:
        counts = (
            f"{_count(reading['memberships'], 'membership')} give {_count(reading['rows'], 'pair')}"
        )
    lines.append(_row("", counts))
    if reading["partitions"]:
        lines.append(_row("", f"worked from disk, in {_count(reading['partitions'], 'partition')}"))
    return lines


def _planned(report: Report) -> list[str]:
    graph = f"n = {report['n']:,}, m = {report['m']:,}, maximum degree {report['max_degree']:,}"
    if report.get("degeneracy") is not None:
        graph += f", degeneracy {report['degeneracy']:,}"
    method = report["method"]
    if method != report["order"]:
        method += f" ({report['order']} order)"
    if report["order"] != "random":
        method += f", {report['budgets']} budgets"
    given = f"delta {report['delta']:g}" + (f", alpha {report['alpha']:g}" * (report["alpha"] != 1))
    if report["plan_seed"] is not None:
        given += f", plan seed {report['plan_seed']}"
    bound = f"failure bound {report['failure_bound']:.3g} ({given})"
    lines = [_row("graph", graph), _row("plan", f"{method}, Q = {report['palette']:,}, {bound}")]
    if report["zones"] > 1 or report["pinned"]:
        pinned = f"{_kept(report['pinned'], report['n'])} of the vertices pinned"
        lines.append(_row("zones", f"{report['zones']:,}, with {pinned}"))
    return lines


def _choice(report: Report) -> list[str]:
    """How freely the receiver can recolor. Only decoded content shows the true spare."""
    if not report["n"]:
        return []
    spare, source = report.get("spare"), ""
    if spare is None:
        spare, source = report["promised_spare"], ", as planned"
    if report["list_volume"] == report["n"]:
        words = "none: every list has one color, so this is a stored coloring"
    elif spare is None or spare < 0:
        words = "some: other picks from the lists may get stuck"
        words += "" if spare is None else f" (spare {spare})"
    elif spare == 0:
        words = f"spare 0{source}: any pick recovers, but no color may be lost"
    else:
        words = f"spare {spare:,}{source}: every vertex may lose any {_count(spare, 'color')}"
    return [_row("choice", words)]


def _gaps(report: Report) -> list[tuple[str, int]]:
    """The bits that each part of the file takes beyond the idealized payload, most first."""
    bits = {each["name"]: each["bits"] for each in report["sections"]}
    bits["lists"] -= report["list_volume"] * width(report["palette"])
    bits["edges"] -= edge_list_bits(report["n"], report["conflict_edges"])
    bits["header"] += bits.pop("framing")
    return sorted(bits.items(), key=lambda item: -abs(item[1]))


def _why_above_one(report: Report, widest_gap: str) -> str:
    if report["ideal_ratio"] <= 1 or report["real_ratio"] > 2 * report["ideal_ratio"]:
        if widest_gap == "header":
            return "the graph is so small that the file's header outweighs what is saved"
        return f"the file also stores the {widest_gap}, which the edge list does not"
    cause = (
        "the palette leaves little room" if report["order"] != "random" else "this is a baseline"
    )
    advice = "; try --best" if report["coding"] == "paper" else ""
    return f"{cause}, so the lists and the edges kept outweigh the edge list{advice}"


def _draw(report: Report) -> str:
    seed = "no seed" if report["seed"] is None else f"seed {report['seed']}"
    return f"{seed}, {_count(report['attempts'], 'attempt')}"


def _mean_list(report: Report) -> str:
    return f"mean {report['list_volume'] / max(report['n'], 1):.2f} colors"


def _kept(count: float, m: int) -> str:
    return f"{count:,.0f}" + (f" ({count / m:.2%})" if m else "")


def _ratio(value: float | None) -> str:
    return "undefined" if value is None else f"{value:.4f}"


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def _name(output: str) -> str:
    return "standard output" if output == "-" else output


def _row(label: str, text: str) -> str:
    return f"{label:<{INDENT}}{text}"


def _table(rows: Sequence[Sequence[str]], left: int) -> list[str]:
    """The first `left` columns are aligned left, and the numbers after them right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(
            cell.ljust(size) if index < left else cell.rjust(size)
            for index, (cell, size) in enumerate(zip(row, widths, strict=True))
        )
        for row in rows
    ]
