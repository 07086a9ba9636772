"""Compiles the kernels; everything else about the package is in pyproject.toml.

PSACERT_SANITIZE=1 builds them for the fuzzers, with bounds checks and AddressSanitizer.
"""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

sanitize = os.environ.get("PSACERT_SANITIZE") == "1"


class Build(build_ext):
    def build_extensions(self) -> None:
        # Fused multiply-adds round differently, and the failure bound is written to files.
        flags = ["-g0", "-ffp-contract=off"]
        if not any(flag.startswith("-O") for flag in os.environ.get("CFLAGS", "").split()):
            flags.append("-O2")
        if self.compiler.compiler_type == "msvc":
            flags = ["/O2", "/fp:precise", "/utf-8"]
        elif sanitize:
            flags = ["-O1", "-g", "-fsanitize=address,fuzzer-no-link"]
        for extension in self.extensions:
            own = extension.extra_compile_args if "-O2" in flags else []
            extension.extra_compile_args = flags + own
        super().build_extensions()


kernels = [
    Extension(".".join(path.with_suffix("").parts), [path.as_posix()])
    for path in sorted(Path("psacert").rglob("*.pyx"))
]
# Cython's own support code, compiled once here and not again in every kernel.
shared = Extension("psacert.runtime._cython", ["psacert/runtime/_cython.c"])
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
    cmdclass={"build_ext": Build},
    options={"build_ext": {"parallel": os.cpu_count()}},
)
