"""The fuzzers' targets, under seeded random changes to their seed inputs."""

import random

import pytest

from tools.fuzz_targets import TARGETS

PIECES = [b"\n", b"\r", b" ", b",", b'"', b"\0", b"\xff", b"0", b"-1", b"9" * 19, b"[", b"]", b"*"]


def mutated(rng, seeds):
    data = bytearray(rng.choice(seeds))
    for _ in range(rng.randint(1, 4)):
        at, donor = rng.randint(0, len(data)), rng.choice(seeds)
        start = rng.randint(0, len(donor))
        piece = rng.choice([b"", rng.randbytes(1), rng.choice(PIECES), donor[start : start + 12]])
        data[at : at + rng.choice([0, 1, 1, len(piece), 9])] = piece
    return bytes(data)


@pytest.mark.parametrize("name", TARGETS)
def test_only_our_own_errors_escape(name):
    target, rng = TARGETS[name], random.Random(1)
    count = 60 if name == "excel" else 600  # each of those starts a process
    for data in [*target.seeds, *(mutated(rng, target.seeds) for _ in range(count))]:
        try:
            target.run(data)
        except Exception as error:
            pytest.fail(f"{data!r} raised {error!r}")
