"""Compiles the kernels; everything else about the package is in pyproject.toml.

PSACERT_SANITIZE=1 builds them for the fuzzers, with bounds checks and AddressSanitizer.
"""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

sanitize = os.environ.get("PSACERT_SANITIZE") == "1"
# Fused multiply-adds round differently, and the failure bound is written to files.
flags = ["-O2", "-g0", "-ffp-contract=off"]
if sanitize:
    flags = ["-O1", "-g", "-fsanitize=address,fuzzer-no-link"]

kernels = [
    Extension(".".join(path.with_suffix("").parts), [str(path)], extra_compile_args=flags)
    for path in sorted(Path("psacert").rglob("*.pyx"))
]
# Cython's own support code, compiled once here and not again in every kernel.
shared = Extension(
    "psacert.runtime._cython", ["psacert/runtime/_cython.c"], extra_compile_args=flags
)
setup(
    ext_modules=cythonize(
        [shared, *kernels],
        shared_utility_qualified_name=shared.name,
        build_dir="build/sanitized" if sanitize else "build/cython",
        compiler_directives={
            "language_level": 3,
            "boundscheck": sanitize,
            "wraparound": False,
            "initializedcheck": False,
            "cdivision": True,
            "auto_pickle": False,
        },
    ),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
