"""Compiles the kernels; everything else about the package is in pyproject.toml.

PSACERT_SANITIZE=1 builds them for the fuzzers, with bounds checks and AddressSanitizer.
"""

import os
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

sanitize = os.environ.get("PSACERT_SANITIZE") == "1"
# One build serves Python 3.11 and later. The free-threaded Pythons have no stable ABI.
stable_abi = not sysconfig.get_config_var("Py_GIL_DISABLED")


class Build(build_ext):
    def build_extensions(self) -> None:
        # Fused multiply-adds round differently, and the failure bound is written to files.
        flags = ["-g0", "-ffp-contract=off", "-Wno-unused-const-variable"]
        if not any(flag.startswith("-O") for flag in os.environ.get("CFLAGS", "").split()):
            flags.append("-O2")
        if self.compiler.compiler_type == "msvc":
            flags = ["/O2", "/fp:precise", "/utf-8"]
        elif sanitize:
            flags = ["-O1", "-g", "-fsanitize=address,fuzzer-no-link"]
        for extension in self.extensions:
            own = extension.extra_compile_args if "-O2" in flags else []
            extension.extra_compile_args = flags + own
        if stable_abi:
            self.remove_versioned_kernels()
        super().build_extensions()

    def remove_versioned_kernels(self) -> None:
        """Python would prefer what an earlier build left for its own version alone."""
        for folder in ("psacert", self.build_lib):
            for path in Path(folder).rglob("*" + sysconfig.get_config_var("EXT_SUFFIX")):
                path.unlink()


def make_extension(source: Path) -> Extension:
    return Extension(
        ".".join(source.with_suffix("").parts),
        [source.as_posix()],
        py_limited_api=stable_abi,
        define_macros=[("Py_LIMITED_API", "0x030B0000")] if stable_abi else [],
    )


kernels = [make_extension(path) for path in sorted(Path("psacert").rglob("*.pyx"))]
# Cython's own support code, compiled once here and not again in every kernel.
shared = make_extension(Path("psacert/runtime/_cython.c"))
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
    options={
        "build_ext": {"parallel": os.cpu_count()},
        "bdist_wheel": {"py_limited_api": "cp311"} if stable_abi else {},
    },
)
