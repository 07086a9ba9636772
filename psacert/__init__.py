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
    from psacert.api.encoding import encode
    from psacert.api.storage import decode, dump, info, load
    from psacert.codec.content import dumps, loads
    from psacert.model.certificate import Certificate
    from psacert.model.coloring import Coloring
    from psacert.model.graph import Graph
    from psacert.model.plan import Plan
    from psacert.partitioned.building import spill_graph
    from psacert.planning.forecasts import compare, forecast
    from psacert.planning.planner import plan
    from psacert.readers.building import read_graph
    from psacert.recovery.greedy import recover
    from psacert.sampling.sampler import sample
    from psacert.verification.checks import verify
    from psacert.writers.colorings import write_coloring
    from psacert.writers.exports import export
    from psacert.writers.plots import plot_forecast, plot_info

__version__ = "1.0.0"

_MODULES = {
    "Certificate": "model.certificate",
    "Coloring": "model.coloring",
    "Graph": "model.graph",
    "Plan": "model.plan",
    "compare": "planning.forecasts",
    "decode": "api.storage",
    "dump": "api.storage",
    "dumps": "codec.content",
    "encode": "api.encoding",
    "export": "writers.exports",
    "forecast": "planning.forecasts",
    "info": "api.storage",
    "load": "api.storage",
    "loads": "codec.content",
    "plan": "planning.planner",
    "plot_forecast": "writers.plots",
    "plot_info": "writers.plots",
    "read_graph": "readers.building",
    "recover": "recovery.greedy",
    "sample": "sampling.sampler",
    "spill_graph": "partitioned.building",
    "verify": "verification.checks",
    "write_coloring": "writers.colorings",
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
