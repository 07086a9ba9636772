from psacert.runtime.arrays import I64, U8, U32

def strike(colors: U32, struck: U32, taken: U8) -> None: ...
def greedy(
    starts: I64,
    later: U32,
    order: U32,
    offsets: I64,
    colors: U32,
    taken: U8,
    kept: U32,
    at_random: bool,
    seed: int,
    stream: int,
    bins: U32,
    uses: U32,
    chosen: U32,
) -> int: ...
def smallest(offsets: I64, colors: U32, struck: U32, chosen: U32) -> bool: ...
