from psacert.runtime.arrays import I64, U8, U32

def first_invalid(pairs: U32, n: int) -> int: ...
def schedule(pairs: U32, waiting: U32, starts: I64, later: U32, order: U32) -> int: ...
def greedy(
    starts: I64,
    later: U32,
    order: U32,
    offsets: I64,
    colors: U32,
    taken: U8,
    at_random: bool,
    seed: int,
    stream: int,
    chosen: U32,
) -> int: ...
