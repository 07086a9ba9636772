from psacert.runtime.arrays import I64, U32, U64

def first_fit(starts: I64, neighbors: U32, order: U32, marks: U32, colors: U32) -> int: ...
def by_saturation(
    starts: I64, neighbors: U32, limit: int, states: U64, tops: U32, flags: U64, colors: U32
) -> bool: ...
def tabu(
    starts: I64,
    neighbors: U32,
    beside: U32,
    barred: U32,
    lists: U32,
    key: int,
    moves: int,
    work: int,
    colors: U32,
) -> tuple[bool, int]: ...
def clique(
    starts: I64, neighbors: U32, order: U32, ranks: U32, common: U32, enough: int, work: int
) -> int: ...
