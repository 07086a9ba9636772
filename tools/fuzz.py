"""One coverage-guided fuzzer; tools/fuzz.sh builds the checked kernels and runs them all.

python -m tools.fuzz TARGET CORPUS_FOLDER [libFuzzer's flags]
"""

import importlib
import os
import pkgutil
import sys
from pathlib import Path

import atheris


def main() -> None:
    name, corpus, *flags = sys.argv[1:]
    with atheris.instrument_imports(include=["psacert"]):
        import psacert

        for module in pkgutil.walk_packages(psacert.__path__, "psacert."):
            importlib.import_module(module.name)
    from tools.fuzz_targets import TARGETS

    # A failed bounds check in a function that cannot raise is only printed.
    sys.unraisablehook = lambda failure: (sys.__unraisablehook__(failure), os.abort())
    Path(corpus).mkdir(parents=True, exist_ok=True)
    for index, seed in enumerate(TARGETS[name].seeds):
        Path(corpus, f"seed-{index}").write_bytes(seed)
    atheris.Setup([name, corpus, *flags], TARGETS[name].run)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
