"""From a certificate to a coloring, and to a file of it."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from psacert.api.storage import CertificateSource, certificate_of
from psacert.errors import OptionError, RecoveryError, option
from psacert.model.certificate import Certificate
from psacert.model.coloring import Coloring, ColorSource
from psacert.model.graph import GraphSource
from psacert.recovery import greedy
from psacert.recovery.wishes import Wishes
from psacert.runtime import files, memory, options, parallel
from psacert.runtime.arrays import U32
from psacert.writers import colorings


def decode(
    source: CertificateSource,
    *,
    pick: str = "smallest",
    seed: int | None = None,
    avoid: ColorSource | None = None,
    withdraw: int | str | Iterable[int] | None = None,
    add_edges: GraphSource | None = None,
    keep: ColorSource | None = None,
    solve: bool = False,
    time_limit: float | None = None,
    max_memory: int | str | None = None,
    threads: int | None = None,
) -> Coloring:
    """A proper coloring from a certificate's bytes, path or binary file: `load`, then `recover`."""
    with parallel.using(threads):
        return recover(
            certificate_of(source, max_memory), pick=pick, seed=seed, avoid=avoid,
            withdraw=withdraw, add_edges=add_edges, keep=keep, solve=solve, time_limit=time_limit,
            max_memory=max_memory,
        )  # fmt: skip


def recover(
    certificate: Certificate,
    *,
    pick: str = "smallest",
    seed: int | None = None,
    avoid: ColorSource | None = None,
    withdraw: int | str | Iterable[int] | None = None,
    add_edges: GraphSource | None = None,
    keep: ColorSource | None = None,
    solve: bool = False,
    time_limit: float | None = None,
    max_memory: int | str | None = None,
) -> Coloring:
    """Give each vertex a color of its list that no earlier conflict neighbor took.

    That cannot get stuck if no vertex loses more than `certificate.spare` colors: one for each
    color that is avoided or withdrawn, and one for each new neighbor.

    Args:
        pick: which free color each vertex takes: the "smallest"; any at "random", by `seed`; or,
            for "balanced", the one that is least used so far.
        avoid: colors to keep vertices off: a mapping from label to a color or to several,
            (label, color) pairs, or the path of a file of such rows.
        withdraw: colors that no vertex may get.
        add_edges: a graph on some of the same labels, on whose edges the coloring is proper too.
        keep: a coloring, whole or in part and in the forms of `avoid`, to change as little as it
            can. The result's `changed` counts the vertices that differ.
        solve: where greedy recovery is stuck, decide exactly. It needs the extra `solve`.
        time_limit: the seconds that the solver may take; 60 by default.
        max_memory: the limit for reading `add_edges` and for the solver.

    Raises:
        RecoveryError: a vertex had no color left. It names the vertex.
        NoColoringError: with `solve`, the lists allow no coloring. It is a RecoveryError.
        TimeLimitError: the solver did not decide in time.
    """
    if not isinstance(certificate, Certificate):
        raise OptionError(f"expected a Certificate, not {type(certificate).__name__}")
    at_random = options.one_of("pick", pick, options.PICKS) == "random"
    if seed is not None and not at_random:
        raise OptionError(f"{option('seed')} has no effect without {option('pick', 'random')}")
    if time_limit is not None and not solve:
        raise OptionError(f"{option('time_limit')} has no effect without {option('solve', True)}")
    seconds = options.DEFAULT_TIME_LIMIT if time_limit is None else time_limit
    seconds = options.positive_number("time_limit", seconds)
    if solve:
        options.require_extra("pycryptosat", "solve", option("solve", True))
    wishes = Wishes(pick, options.seed_or_fresh(seed) if at_random else 0)
    if withdraw is not None:
        wishes = wishes._replace(withdraw=_withdrawn(withdraw, certificate.palette))
    if any(each is not None for each in (avoid, add_edges, keep)):
        from psacert.api import recoloring  # and with it, the readers

        wishes = recoloring.read(wishes, certificate.labels, avoid, add_edges, keep, max_memory)
    try:
        return greedy.recover(certificate, wishes)
    except RecoveryError:
        if not solve:
            raise
    from psacert.recovery import exact

    return exact.solve(certificate, wishes, seconds, memory.reading_limit(max_memory))


def write_coloring(
    coloring: Mapping[Any, int],
    target: files.Target,
    *,
    format: str | None = None,
    force: bool = True,
) -> None:
    """Write a row for each vertex to a path or a binary file.

    Args:
        coloring: a `Coloring`, or any mapping from label to color. Rows are in label order.
        format: "tsv", "csv", "json" or "npy". By default the path's extension, or else "tsv".
        force: replace a file that exists.
    """
    if not isinstance(coloring, Coloring):
        if not hasattr(coloring, "items"):
            raise OptionError(
                f"expected a mapping from label to color, not {type(coloring).__name__}"
            )
        from psacert.readers.colorings import coloring_of

        coloring = coloring_of(coloring)
    colorings.write(coloring, target, coloring_format(target, format), force)


def coloring_format(target: files.Target, format: str | None) -> str:
    if format is not None:
        return options.one_of("format", format, options.COLORING_FORMATS)
    name = os.fspath(target) if isinstance(target, str | os.PathLike) else ""
    suffix = os.path.splitext(name)[1][1:].lower()
    if f".{suffix}" in (*options.COMPRESSED_SUFFIXES, ".xlsx", ".xls", ".parquet", ".npz", ".zip"):
        raise OptionError(f"a coloring is written as .tsv, .csv, .json or .npy, not as .{suffix}")
    return suffix if suffix in options.COLORING_FORMATS else "tsv"


def _withdrawn(given: int | str | Iterable[int], palette: int) -> U32:
    colors: Iterable[int | str]
    if isinstance(given, str):
        colors = (int(each) if each.strip().isdecimal() else each for each in given.split(","))
    else:
        colors = given if isinstance(given, Iterable) else [given]
    checked = {options.whole_number("withdraw", each, 0, palette - 1) for each in colors}
    return np.array(sorted(checked), np.uint32)
