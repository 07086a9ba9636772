"""One coverage-guided fuzzer; tools/fuzz.sh builds the checked kernels and runs them all.

python -m tools.fuzz TARGET CORPUS_FOLDER [libFuzzer's flags]
"""

import gc
import importlib
import os
import pkgutil
import sys
import warnings
from pathlib import Path
from types import FunctionType

import atheris

import psacert
from psacert.runtime import children
from tools.fuzz_children import ReusedChild
from tools.fuzz_targets import TARGETS


def instrument(packages: tuple[str, ...]) -> None:
    """Let the coverage of these packages alone guide the fuzzer: the rest runs at full speed."""
    for module in pkgutil.walk_packages(psacert.__path__, "psacert."):
        importlib.import_module(module.name)
    for each in gc.get_objects():
        if type(each) is FunctionType and each.__globals__["__name__"].startswith(packages):
            atheris.instrument_func(each)


def main() -> None:
    name, corpus, *flags = sys.argv[1:]
    target = TARGETS[name]
    if "-runs=0" not in flags:  # a replay needs no guide
        instrument(target.packages)
    gc.freeze()
    warnings.simplefilter("ignore", psacert.GraphWarning)
    # A failed bounds check in a function that cannot raise is only printed.
    sys.unraisablehook = lambda failure: (sys.__unraisablehook__(failure), os.abort())
    # The sanitizer cannot run under a child's cap on memory, so every child would end at once.
    os.environ.pop("LD_PRELOAD", None)
    children.start_child = ReusedChild().start

    Path(corpus).mkdir(parents=True, exist_ok=True)
    for index, seed in enumerate(target.seeds):
        Path(corpus, f"seed-{index}").write_bytes(seed)
    atheris.Setup([name, corpus, *flags], target.run)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
