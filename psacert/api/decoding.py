"""From a certificate to a coloring, and to a file of it."""

import os

from psacert.api.storage import CertificateSource, certificate_of
from psacert.errors import OptionError, option
from psacert.model.certificate import Certificate
from psacert.model.coloring import Coloring, ColorSource
from psacert.recovery import greedy
from psacert.runtime import files, options, parallel
from psacert.writers import colorings


def decode(
    source: CertificateSource,
    *,
    pick: str = "smallest",
    seed: int | None = None,
    avoid: ColorSource | None = None,
    max_memory: int | str | None = None,
    threads: int | None = None,
) -> Coloring:
    """A proper coloring from a certificate's bytes, path or binary file: `load`, then `recover`."""
    with parallel.using(threads):
        return recover(certificate_of(source, max_memory), pick=pick, seed=seed, avoid=avoid)


def recover(
    certificate: Certificate,
    *,
    pick: str = "smallest",
    seed: int | None = None,
    avoid: ColorSource | None = None,
) -> Coloring:
    """Give each vertex a color of its list that no earlier conflict neighbor took.

    Args:
        pick: "smallest" takes the smallest free color; "random" takes any, by `seed`.
        avoid: colors to keep vertices off: a mapping from label to a color or to several,
            (label, color) pairs, or the path of a file of such rows.

    Raises:
        RecoveryError: a vertex had no color left. It names the vertex.
    """
    if not isinstance(certificate, Certificate):
        raise OptionError(f"expected a Certificate, not {type(certificate).__name__}")
    at_random = options.one_of("pick", pick, options.PICKS) == "random"
    if seed is not None and not at_random:
        raise OptionError(f"{option('seed')} has no effect without {option('pick', 'random')}")
    rows = None
    if avoid is not None:
        from psacert.readers.colorings import numbered_rows

        rows = numbered_rows(avoid, certificate.labels)
    return greedy.recover(certificate, options.seed_or_fresh(seed) if at_random else None, rows)


def write_coloring(
    coloring: Coloring, target: files.Target, *, format: str | None = None, force: bool = True
) -> None:
    """Write a row for each vertex to a path or a binary file.

    Args:
        format: "tsv", "csv", "json" or "npy". By default the path's extension, or else "tsv".
        force: replace a file that exists.
    """
    if not isinstance(coloring, Coloring):
        raise OptionError(f"expected a Coloring, not {type(coloring).__name__}")
    colorings.write(coloring, target, coloring_format(target, format), force)


def coloring_format(target: files.Target, format: str | None) -> str:
    if format is not None:
        return options.one_of("format", format, options.COLORING_FORMATS)
    name = os.fspath(target) if isinstance(target, str | os.PathLike) else ""
    suffix = os.path.splitext(name)[1][1:].lower()
    if f".{suffix}" in (*options.COMPRESSED_SUFFIXES, ".xlsx", ".xls", ".parquet", ".npz", ".zip"):
        raise OptionError(f"a coloring is written as .tsv, .csv, .json or .npy, not as .{suffix}")
    return suffix if suffix in options.COLORING_FORMATS else "tsv"
