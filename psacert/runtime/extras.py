"""Optional dependencies."""

from importlib.util import find_spec

from psacert.errors import PsacertError


def require(module: str, extra: str, purpose: str) -> None:
    if find_spec(module) is None:
        raise PsacertError(
            f"{purpose} needs the package {module}; install it, or psacert's [{extra}] extra"
        )
