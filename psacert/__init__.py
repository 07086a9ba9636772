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
    LimitError,
    NotACertificateError,
    OptionError,
    PlanError,
    PsacertError,
    RecoveryError,
    TooNewError,
    TruncatedError,
    VerificationError,
)

if TYPE_CHECKING:
    from psacert.certificate import Certificate
    from psacert.codec import dumps, loads
    from psacert.coloring import Coloring
    from psacert.coloring_files import write_coloring
    from psacert.decoding import decode, dump, info, load
    from psacert.encoding import encode
    from psacert.exporting import export
    from psacert.forecasting import compare, forecast
    from psacert.graph import Graph
    from psacert.partitioned import spill_graph
    from psacert.planning import plan
    from psacert.plans import Plan
    from psacert.plots import plot_forecast, plot_info
    from psacert.readers import read_graph
    from psacert.recovery import recover
    from psacert.sampling import sample
    from psacert.verification import verify

__version__ = "1.0.0"

_MODULES = {
    "Certificate": "certificate",
    "Coloring": "coloring",
    "Graph": "graph",
    "Plan": "plans",
    "compare": "forecasting",
    "decode": "decoding",
    "dump": "decoding",
    "dumps": "codec",
    "encode": "encoding",
    "export": "exporting",
    "forecast": "forecasting",
    "info": "decoding",
    "load": "decoding",
    "loads": "codec",
    "plan": "planning",
    "plot_forecast": "plots",
    "plot_info": "plots",
    "read_graph": "readers",
    "recover": "recovery",
    "sample": "sampling",
    "spill_graph": "partitioned",
    "verify": "verification",
    "write_coloring": "coloring_files",
}

__all__ = [
    "Certificate", "ClusterError", "Coloring", "ColoringError", "DamagedError", "FileError",
    "FormatError", "Graph", "GraphError", "LimitError", "NotACertificateError", "OptionError",
    "Plan", "PlanError", "PsacertError", "RecoveryError", "TooNewError", "TruncatedError",
    "VerificationError", "compare", "decode", "dump", "dumps", "encode", "export", "forecast",
    "info", "load", "loads", "plan", "plot_forecast", "plot_info", "read_graph", "recover",
    "sample", "spill_graph", "verify", "write_coloring",
]  # fmt: skip


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


if not TYPE_CHECKING:  # else a type checker would accept any misspelled name

    def __getattr__(name: str) -> Any:
        if name not in _MODULES:
            raise AttributeError(f"module 'psacert' has no attribute {name!r}")
        return getattr(import_module(f"psacert.{_MODULES[name]}"), name)
