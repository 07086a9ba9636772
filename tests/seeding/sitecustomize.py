"""Makes psacert's fresh seeds repeat from one run of the tests to the next, in every process.

conftest.py puts this folder on PYTHONPATH, so each Python that a test starts imports this file
first. A seed is a hash of a file that names the test, and that grows with every draw.
"""

import os
import sys

VARIABLE = "PSACERT_TEST_SEEDS"
_urandom = os.urandom


def _draw(size):
    if sys._getframe(1).f_code.co_name != "seed_or_fresh" or VARIABLE not in os.environ:
        return _urandom(size)
    import hashlib  # imported here, since some tests count a process's imports

    with open(os.environ[VARIABLE], "r+b") as file:
        drawn = hashlib.shake_128(file.read()).digest(size)
        file.write(b"+")
    return drawn


os.urandom = _draw
