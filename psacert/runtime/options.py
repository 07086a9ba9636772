"""The names that options take, and the checks on their values.

The command line builds its help from this module, so it must not import NumPy.
"""

import math
import operator
import os
from collections.abc import Collection
from importlib.util import find_spec
from typing import Literal, SupportsIndex

from psacert.errors import OptionError, PsacertError, spell_option

# Files store a method, order or budget rule as its position here: append, never reorder.
METHODS = {  # each with the orders that it chooses among, which are attributes of `Orders`
    "peel": ("peel",), "lite": ("degree",), "core": ("core",), "select": ("degree", "core", "peel"),
    "apst": ("random",), "apst-proof": ("random",), "uniform": ("random",),
    "layers": ("layers",),
}  # fmt: skip
ORDERS = ("peel", "degree", "core", "random", "layers")
BUDGETS = ("paper", "exact", "tuned")

CODINGS = ("paper", "compact", "embedded")
FORECAST_CODINGS = CODINGS[:2]  # The third is planned as the compact one.
DROPPABLE = ("colors", "withdraw", "avoid", "preset", "capacity", "together")  # by an update
FALLBACKS = ("clashes", "partial")
PICKS = ("smallest", "random", "balanced")
COLORING_FORMATS = ("tsv", "csv", "json", "npy", "xlsx")
# Each is a module of readers/formats. A file has the first that recognizes it.
GRAPH_FORMATS = (
    "parquet", "npy", "npz", "excel", "json", "graph6", "mtx", "gexf", "graphml", "pajek", "gml",
    "dimacs", "ntriples", "sif", "gal", "gwt", "adjlist", "groups", "matrix", "metis", "table",
)  # fmt: skip
GRAPH_OUTPUT_FORMATS = ("edges", "csv", "tsv", "graphml", "dimacs", "json")
COLORING_SHEET = "By vertex"  # of a workbook: the one that is written for `keep` to read
OWN_SUFFIXES = (".psac", ".psap", ".psau")
COMPRESSED_SUFFIXES = (".gz", ".bz2", ".xz", ".zst", ".zstd")

# The same, for a type checker.
Method = Literal["peel", "lite", "core", "select", "apst", "apst-proof", "uniform", "layers"]
Budgets = Literal["paper", "exact", "tuned"]
Coding = Literal["paper", "compact", "embedded"]
Droppable = Literal["colors", "withdraw", "avoid", "preset", "capacity", "together"]
Fallback = Literal["clashes", "partial"]
Pick = Literal["smallest", "random", "balanced"]

DEFAULT_DELTA = 0.05
DEFAULT_ATTEMPTS = 32
DEFAULT_TIME_LIMIT = 60
MAX_SEED = 2**64 - 1
MAX_PALETTE = 2**32 - 1
MAX_SPARE = 2**20

_MAX_EFFORT = 1e9


def one_of(name: str, value: str, choices: Collection[str]) -> str:
    """Return the value of the option `name`, after checking that it is one of the choices."""
    if not isinstance(value, str) or value not in choices:
        raise OptionError(
            f"{spell_option(name)} must be one of {', '.join(choices)}, not {value!r}"
        )
    return value


def whole_number(name: str, value: SupportsIndex | str, low: int, high: int) -> int:
    """Return the value of the option `name`, after checking that it is from `low` to `high`."""
    try:
        number = operator.index(value)  # type: ignore[arg-type]
    except TypeError:
        number = low - 1
    if isinstance(value, bool) or not low <= number <= high:
        raise OptionError(
            f"{spell_option(name)} must be a whole number from {low} to {high}, not {value!r}"
        )
    return number


def positive_number(name: str, value: float, below: float = math.inf) -> float:
    """Return the value of the option `name`, after checking that it is above 0."""
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not 0 < number < below:
        bound = "" if below == math.inf else f" and below {below:g}"
        raise OptionError(f"{spell_option(name)} must be a number above 0{bound}, not {value!r}")
    return number


def check_effort(value: float | None) -> float:
    if value is None:
        return 1.0
    if value == 0:
        return 0.0
    try:
        return positive_number("effort", value, _MAX_EFFORT)
    except OptionError:
        allowed = f"0, or a number above 0 and below {_MAX_EFFORT:g}"
        raise OptionError(f"{spell_option('effort')} must be {allowed}, not {value!r}") from None


def check_solver(solve: bool, time_limit: float | None) -> float | None:
    """Return the seconds that the SAT solver may take, or None if it is not asked for."""
    if not solve:
        if time_limit is not None:
            raise OptionError(
                f"{spell_option('time_limit')} has no effect without {spell_option('solve', True)}"
            )
        return None
    require_extra("pysat", "solve", spell_option("solve", True), package="python-sat")
    return positive_number("time_limit", DEFAULT_TIME_LIMIT if time_limit is None else time_limit)


def check_attempts(value: int) -> int:
    return whole_number("attempts", value, 1, 2**32)


def seed_or_fresh(seed: int | None) -> int:
    """Return the caller's seed, or a fresh one that is short enough for any JSON reader to keep."""
    if seed is None:
        return int.from_bytes(os.urandom(6))
    return whole_number("seed", seed, 0, MAX_SEED)


def require_extra(module: str, extra: str, purpose: str, *, package: str | None = None) -> None:
    """Refuse to go on without a module. `package` is its name for pip, if that differs."""
    if find_spec(module) is None:
        raise PsacertError(
            f"{purpose} needs the package {package or module}; install it, or psacert's "
            f"[{extra}] extra"
        )
