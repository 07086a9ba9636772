"""The header: one msgpack array of counts and parameters."""

import math
from typing import Any, NamedTuple

import msgpack

from psacert.errors import DamagedError
from psacert.model.provenance import Provenance
from psacert.runtime import options

_FIELDS = (
    "n", "m", "max_degree", "fingerprint", "palette", "list_volume",
    "method", "order", "budgets", "delta", "alpha", "plan_seed", "failure_bound",
    "seed", "attempt", "conflict_edges",
)  # fmt: skip
_PLAN_FIELDS = _FIELDS[:13]
_FLOATS = ("delta", "alpha", "failure_bound")
_MAY_BE_NIL = ("plan_seed", "seed")
_NAMES = {"method": tuple(options.METHODS), "order": options.ORDERS, "budgets": options.BUDGETS}
_UNKNOWN = "unknown-"


class Header(NamedTuple):
    n: int
    palette: int
    list_volume: int
    provenance: Provenance
    # The rest is in certificates only.
    seed: int | None = None
    attempt: int = 0
    conflict_edges: int = 0


def pack(header: Header, *, plan: bool) -> bytes:
    values = header._asdict() | vars(header.provenance)
    for field, names in _NAMES.items():
        name = values[field]
        values[field] = names.index(name) if name in names else int(name.removeprefix(_UNKNOWN))
    return bytes(msgpack.packb([values[field] for field in (_PLAN_FIELDS if plan else _FIELDS)]))


def unpack(data: memoryview, *, plan: bool) -> Header:
    fields = _PLAN_FIELDS if plan else _FIELDS
    try:
        items = msgpack.unpackb(data)
    except (ValueError, OverflowError, msgpack.UnpackException):
        raise DamagedError("its header is not valid msgpack") from None
    if type(items) is not list or len(items) != len(fields):
        raise DamagedError(f"its header is not an array of {len(fields)} fields")
    values: dict[str, Any] = dict(zip(fields, items, strict=True))
    for field, value in values.items():
        kind = float if field in _FLOATS else int
        if not (type(value) is kind and value >= 0) and not (
            field in _MAY_BE_NIL and value is None
        ):
            raise DamagedError(f"the header's {field} is {value!r:.40}")
    for field, names in _NAMES.items():
        number = values[field]
        values[field] = names[number] if number < len(names) else f"{_UNKNOWN}{number}"
    provenance = Provenance(**{key: values.pop(key) for key in Provenance.__dataclass_fields__})
    header = Header(provenance=provenance, **values)
    _check(header)
    return header


def _check(header: Header) -> None:
    n, origin = header.n, header.provenance
    rules = {
        "n < 2^32": n < 2**32,
        "max_degree < n": origin.max_degree < max(n, 1),
        "max_degree <= m": origin.max_degree <= origin.m,
        "2 m <= n max_degree": 2 * origin.m <= n * origin.max_degree,
        "1 <= palette < 2^32": 1 <= header.palette <= options.MAX_PALETTE,
        "n <= list_volume <= n palette": n <= header.list_volume <= n * header.palette,
        "0 < delta < 1": 0 < origin.delta < 1,
        "alpha is finite and above 0": 0 < origin.alpha < math.inf,
        "failure_bound is finite": origin.failure_bound < math.inf,
        "attempt < 2^32": header.attempt < 2**32,
        "conflict_edges <= m": header.conflict_edges <= origin.m,
    }
    for rule, holds in rules.items():
        if not holds:
            raise DamagedError(f"its header breaks the rule {rule}")
