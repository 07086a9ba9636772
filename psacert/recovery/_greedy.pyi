from psacert.runtime.arrays import I64, U8, U32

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
