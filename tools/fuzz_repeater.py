"""The child of `fuzz_children`: it is told a program's path, and runs that again and again."""

import pickle
import sys
from pathlib import Path

if __name__ == "__main__":
    path = pickle.load(sys.stdin.buffer)
    program = compile(Path(path).read_bytes(), path, "exec")
    pickle.dump(None, sys.stdout.buffer)
    sys.stdout.buffer.flush()
    while sys.stdin.buffer.peek(1):
        exec(program, {"__name__": "__main__"})
