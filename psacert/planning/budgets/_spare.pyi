from psacert.runtime.arrays import F64, I64, U32

def walk(
    starts: I64,
    earlier: U32,
    exposure: U32,
    falling: F64,
    log_factorials: F64,
    palette: int,
    spare: int,
    allowances: F64,
    scratch: U32,
    counts: U32,
    lengths: U32,
) -> float: ...
