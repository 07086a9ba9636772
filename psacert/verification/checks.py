"""Checks on a certificate: alone, against its graph, and against a coloring."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from psacert.api.graphs import Placement
from psacert.api.storage import info, loaded
from psacert.codec import content
from psacert.errors import OptionError, RecoveryError, VerificationError
from psacert.model import edges
from psacert.model.certificate import Certificate
from psacert.model.coloring import Coloring, numbered_rows, rows_of
from psacert.model.graph import Graph
from psacert.model.labels import Label, Labels, sort_key
from psacert.model.provenance import payload_bits, ratio
from psacert.recovery.greedy import recover
from psacert.runtime import options, parallel
from psacert.runtime.arrays import U32
from psacert.runtime.progress import phase
from psacert.sampling.sampler import conflict_keys


def verify(
    certificate: Any,
    graph: Any = None,
    *,
    coloring: Any = None,
    max_ratio: float | None = None,
    max_memory: int | str | None = None,
    temp_dir: Any = None,
    scheduler: Any = None,
    threads: int | None = None,
) -> dict[str, Any]:
    """Check a Certificate, or one's bytes, path or binary file, and return the report.

    Without `graph`, m and the completeness of the conflict edges are the encoder's word. The
    report's `checks` names the checks that ran.

    Args:
        coloring: a mapping from label to color, (label, color) pairs, or a file of them.
        max_ratio: the highest real ratio that passes.
        max_memory, temp_dir, scheduler: any of them reads a graph's files through `spill_graph`.

    Raises:
        VerificationError: a check failed. It names a witness.
    """
    with parallel.using(threads):
        placement = Placement(max_memory, temp_dir, scheduler)
        return check(certificate, graph, {}, placement, coloring, max_ratio)


def check(
    source: Any,
    graph_source: Any,
    reading: Mapping[str, Any],
    placement: Placement,
    coloring: Any,
    max_ratio: float | None,
) -> dict[str, Any]:
    if max_ratio not in (None, 0):
        max_ratio = options.positive_number("--max-ratio", max_ratio)
    given = (*reading.values(), placement.temp_dir, placement.scheduler)
    if graph_source is None and any(value is not None for value in given):
        raise OptionError("options on how to read a graph have no effect without --graph")
    certificate = content.as_certificate(loaded(source, placement.max_memory))
    report = _recomputed_report(certificate)
    checks = ["file", "intersections", "recovery"]
    with phase("verifying"):
        _check_intersections(certificate)
        recovered = _recovered(certificate)
        if certificate.seed is not None:
            _check_seed(certificate, certificate.seed)
            checks.append("seed")
        if coloring is not None:
            _check_coloring(certificate, _colors_of(coloring, certificate.labels))
            checks.append("coloring")
    with _graph_if_given(graph_source, reading, placement) as graph:
        if graph is not None:
            with phase("verifying"):
                _check_graph(certificate, graph, recovered)
            checks.append("graph")
    if max_ratio is not None:
        _check_ratio(report, max_ratio)
        checks.append("max_ratio")
    reading_report = None if graph is None else graph.reading
    return report | {
        "colors_used": recovered.colors_used,
        "checks": checks,
        "input": reading_report,
    }


@contextmanager
def _graph_if_given(
    source: Any, reading: Mapping[str, Any], placement: Placement
) -> Iterator[Graph | None]:
    if source is None:
        yield None
    else:
        with placement.graph(source, reading, spill=placement.may_spill(source)) as graph:
            yield graph


def _recomputed_report(certificate: Certificate) -> dict[str, Any]:
    report, n, m = info(certificate), certificate.n, certificate._provenance.m
    counts = (certificate.list_volume, len(certificate.conflict_edges))
    return report | {
        "ideal_ratio": ratio(payload_bits(n, certificate.palette, *counts), n, m),
        "real_ratio": ratio(8 * report["file_bytes"], n, m),
    }


def _check_intersections(certificate: Certificate) -> None:
    pairs = certificate.conflict_edges
    apart = np.flatnonzero(certificate.lists.shared_positions(pairs)[:, 0] < 0)
    if len(apart):
        edge = _edge(certificate.labels, *pairs[apart[0]])
        raise VerificationError(f"the conflict edge {edge} joins lists that share no color")


def _recovered(certificate: Certificate) -> Coloring:
    try:
        return recover(certificate)
    except RecoveryError as error:
        raise VerificationError(str(error)) from None


def _check_seed(certificate: Certificate, seed: int) -> None:
    if (vertex := certificate.lists.first_not_from(seed, certificate.attempts - 1)) is not None:
        raise VerificationError(
            f"the list of vertex {certificate.labels.show(vertex)} is not the one that the "
            f"file's seed {seed} gives"
        )


def _colors_of(coloring: Any, labels: Labels) -> U32:
    """Each vertex's one color."""
    if isinstance(coloring, Coloring) and coloring.labels == labels:
        return coloring.array
    vertices, given = numbered_rows(rows_of(coloring, labels), labels)
    colors, seen = np.zeros(len(labels), np.uint32), np.zeros(len(labels), bool)
    colors[vertices], seen[vertices] = given, True
    if len(twice := np.flatnonzero(colors[vertices] != given)):
        vertex = labels.show(vertices[twice[0]])
        raise VerificationError(f"the coloring gives vertex {vertex} more than one color")
    if not seen.all():
        vertex = labels.show(int(seen.argmin()))
        raise VerificationError(f"the coloring gives vertex {vertex} no color")
    return colors


def _check_coloring(certificate: Certificate, colors: U32) -> None:
    labels, pairs = certificate.labels, certificate.conflict_edges
    positions = certificate.lists.positions(np.arange(certificate.n, dtype=np.uint32), colors)
    if len(strays := np.flatnonzero(positions < 0)):
        raise VerificationError(
            f"the coloring gives vertex {labels.show(strays[0])} the color {colors[strays[0]]}, "
            "which is not in its list"
        )
    if len(clashes := np.flatnonzero(colors[pairs[:, 0]] == colors[pairs[:, 1]])):
        u, v = pairs[clashes[0]]
        raise VerificationError(
            f"the coloring gives both ends of the edge {_edge(labels, u, v)} the color {colors[u]}"
        )


def _check_graph(certificate: Certificate, graph: Graph, recovered: Coloring) -> None:
    labels, claimed = certificate.labels, certificate._provenance
    if labels != graph.labels:
        odd, is_ours = _first_difference(labels, graph.labels)
        has, lacks = ("certificate", "graph") if is_ours else ("graph", "certificate")
        raise VerificationError(
            f"the {has} has the vertex {odd!r:.60} and the {lacks} does not "
            f"(n is {certificate.n:,} in the certificate and {graph.n:,} in the graph)"
        )
    stored = edges.undirected_keys(certificate.conflict_edges)
    true = conflict_keys(graph, certificate.lists)
    if not np.array_equal(stored, true):
        key = np.setxor1d(stored, true)[0]
        edge = _edge(labels, *divmod(int(key), 2**32))
        if key in stored:
            raise VerificationError(f"the conflict edge {edge} is not an edge of the graph")
        raise VerificationError(
            f"the graph's edge {edge} joins lists that intersect, but the certificate lacks it"
        )
    # The conflict edges imply this. It is checked directly so that the verdict does not rest on
    # the same intersection code that wrote the file.
    for clash in graph._store.fold(edges.first_clash, recovered.array):
        if clash is not None:
            edge = _edge(labels, *divmod(clash, 2**32))
            raise VerificationError(f"recovery gives both ends of the edge {edge} one color")
    for name, stated, found in (
        ("m", claimed.m, graph.m),
        ("the maximum degree", claimed.max_degree, graph.max_degree),
        ("the fingerprint", f"{claimed.fingerprint:016x}", f"{graph.fingerprint:016x}"),
    ):
        if stated != found:
            raise VerificationError(
                f"{name} is {stated} in the certificate and {found} in the graph"
            )


def _first_difference(ours: Labels, theirs: Labels) -> tuple[Label, bool]:
    """The least label that only one side has, and whether that side is ours."""
    shared = min(len(ours), len(theirs))
    for span in parallel.spans(shared, 1 << 16):
        for a, b in zip(ours.tolist(span), theirs.tolist(span), strict=True):
            if a != b:
                return (a, True) if sort_key(a) < sort_key(b) else (b, False)
    return (ours[shared], True) if len(ours) > shared else (theirs[shared], False)


def _check_ratio(report: dict[str, Any], max_ratio: float) -> None:
    if report["real_ratio"] is not None and report["real_ratio"] > max_ratio:
        raise VerificationError(
            f"the real ratio {report['real_ratio']:.6g} ({report['file_bytes']:,} bytes) is above "
            f"--max-ratio {max_ratio:g}"
        )


def _edge(labels: Labels, u: int, v: int) -> str:
    return f"({labels.show(u)}, {labels.show(v)})"
