from psacert.runtime.arrays import I64, U8, U32, U64

def count_exposure(keys: U64, ranks: U32, exposure: U32) -> None: ...
def count_among(keys: U64, bits: U8, degrees: U32) -> None: ...
def peel(
    starts: I64,
    neighbors: U32,
    residual: U32,
    heads: I64,
    tails: I64,
    queues: U32,
    ranks: U32,
    profile: U32,
) -> None: ...
def peel_by_priority(
    starts: I64,
    neighbors: U32,
    priority: U32,
    by_priority: U32,
    heap: U64,
    where: U32,
    ranks: U32,
    profile: U32,
) -> None: ...
