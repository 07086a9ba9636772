"""Runs the checks that a caller's inputs allow."""

from collections.abc import Mapping
from typing import Any

from psacert.api.describing import info
from psacert.api.graphs import Placement, Scheduler
from psacert.api.storage import CertificateSource, certificate_of
from psacert.errors import OptionError, option
from psacert.model.coloring import ColorSource
from psacert.model.graph import GraphSource
from psacert.model.provenance import Report
from psacert.readers.colorings import numbered_rows
from psacert.runtime import files, options, parallel
from psacert.runtime.progress import phase
from psacert.verification import checks


def verify(
    certificate: CertificateSource,
    graph: GraphSource | None = None,
    *,
    coloring: ColorSource | None = None,
    max_ratio: float | None = None,
    min_spare: int | None = None,
    max_memory: int | str | None = None,
    temp_dir: files.Path | None = None,
    scheduler: Scheduler | None = None,
    threads: int | None = None,
) -> Report:
    """Check a Certificate, or one's bytes, path or binary file, and return the report.

    Without `graph`, m and the completeness of the conflict edges are the encoder's word. The
    report's `checks` names the checks that ran.

    Args:
        coloring: a mapping from label to color, (label, color) pairs, or a file of them.
        max_ratio: the highest real ratio that passes.
        min_spare: the least spare that passes.
        max_memory, temp_dir, scheduler: any of them reads a graph's files through `spill_graph`.

    Raises:
        VerificationError: a check failed. It names a witness.
    """
    with parallel.using(threads):
        placement = Placement(max_memory, temp_dir, scheduler)
        return check(certificate, graph, {}, placement, coloring, max_ratio, min_spare)


def check(
    source: CertificateSource,
    graph_source: GraphSource | None,
    reading: Mapping[str, Any],
    placement: Placement,
    coloring: ColorSource | None,
    max_ratio: float | None,
    min_spare: int | None,
) -> Report:
    if max_ratio not in (None, 0):
        max_ratio = options.positive_number("max_ratio", max_ratio)
    if min_spare is not None:
        min_spare = options.whole_number("min_spare", min_spare, -(2**32), 2**32)
    given = (*reading.values(), placement.temp_dir, placement.scheduler)
    if graph_source is None and any(value is not None for value in given):
        raise OptionError(
            f"options on how to read a graph have no effect without {option('graph')}"
        )
    certificate = certificate_of(source, placement.max_memory)
    report = info(certificate) | {"spare": certificate.spare}
    passed = ["file", "intersections", "recovery"]
    with phase("verifying"):
        checks.check_degrees(certificate)
        checks.check_intersections(certificate)
        recovered = checks.recovered(certificate)
        if certificate.seed is not None:
            checks.check_seed(certificate, certificate.seed)
            passed.append("seed")
        if certificate.lists.zones:
            checks.check_zones(certificate, certificate.lists.zones)
            passed.append("zones")
        if min_spare is not None:
            checks.check_spare(certificate, min_spare, option("min_spare", min_spare))
            passed.append("min_spare")
        if coloring is not None:
            checks.check_coloring(certificate, numbered_rows(coloring, certificate.labels))
            passed.append("coloring")
    if graph_source is not None:
        spill = placement.may_spill(graph_source)
        with placement.graph(graph_source, reading, spill) as graph, phase("verifying"):
            checks.check_graph(certificate, graph, recovered)
        passed.append("graph")
    if max_ratio is not None:
        checks.check_ratio(report, max_ratio)
        passed.append("max_ratio")
    read = None if graph_source is None else graph.reading
    return report | {"colors_used": recovered.colors_used, "checks": passed, "input": read}
