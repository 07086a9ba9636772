"""A compressed file format and codec for graph coloring certificates.

    data = psacert.encode("graph.edges", seed=1)
    coloring = psacert.decode(data)

The names in `__all__` are the whole public interface. Each is imported on first use, so that
decoding loads no reader or planner, and `psacert --help` no NumPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from psacert.errors import (
    ClusterError,
    ColoringError,
    DamagedError,
    FileError,
    FormatError,
    GraphError,
    GraphWarning,
    LimitError,
    NoColoringError,
    NotACertificateError,
    OptionError,
    PlanError,
    PsacertError,
    RecoveryError,
    TimeLimitError,
    TooNewError,
    TruncatedError,
    VerificationError,
)
from psacert.version import __version__ as __version__

if TYPE_CHECKING:
    from psacert.api.coloring import color
    from psacert.api.decoding import decode, recover, write_coloring
    from psacert.api.describing import export, info, plot_info
    from psacert.api.encoding import encode, sample
    from psacert.api.graphs import read_graph, spill_graph
    from psacert.api.planning import compare, forecast, plan, plot_forecast
    from psacert.api.storage import dump, dumps, load, loads
    from psacert.api.verifying import verify
    from psacert.model.certificate import Certificate
    from psacert.model.coloring import Coloring
    from psacert.model.graph import Graph
    from psacert.model.plan import Plan

_MODULES = {
    "api.coloring": ("color",),
    "api.decoding": ("decode", "recover", "write_coloring"),
    "api.describing": ("export", "info", "plot_info"),
    "api.encoding": ("encode", "sample"),
    "api.graphs": ("read_graph", "spill_graph"),
    "api.planning": ("compare", "forecast", "plan", "plot_forecast"),
    "api.storage": ("dump", "dumps", "load", "loads"),
    "api.verifying": ("verify",),
    "model.certificate": ("Certificate",),
    "model.coloring": ("Coloring",),
    "model.graph": ("Graph",),
    "model.plan": ("Plan",),
}

__all__ = [
    "Certificate", "ClusterError", "Coloring", "ColoringError", "DamagedError", "FileError",
    "FormatError", "Graph", "GraphError", "GraphWarning", "LimitError", "NoColoringError",
    "NotACertificateError", "OptionError", "Plan", "PlanError", "PsacertError", "RecoveryError",
    "TimeLimitError", "TooNewError", "TruncatedError", "VerificationError",
    "color", "compare", "decode", "dump", "dumps", "encode", "export", "forecast",
    "info", "load", "loads", "plan", "plot_forecast", "plot_info", "read_graph", "recover",
    "sample", "spill_graph", "verify", "write_coloring",
]  # fmt: skip


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


if not TYPE_CHECKING:  # else a type checker would accept any misspelled name

    def __getattr__(name: str) -> Any:
        for module, names in _MODULES.items():
            if name in names:
                return getattr(import_module(f"psacert.{module}"), name)
        raise AttributeError(f"module 'psacert' has no attribute {name!r}")
