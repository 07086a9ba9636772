#!/usr/bin/env bash
# Runs the tests on Python for 64-bit ARM under qemu-user, with kernels that GCC has cross-compiled.
#
#     tools/try_arm.sh [PYTEST_ARGUMENT...]    # after make dev
#
# Needs Debian's qemu-user and gcc-aarch64-linux-gnu, and micromamba. All is kept in build/arm.
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD work=$PWD/build/arm version=3.13
python=$work/python site=$work/python/lib/python$version/site-packages
hash qemu-aarch64 aarch64-linux-gnu-gcc micromamba
source tools/other_systems.sh
leave_host_environment

install_python() {
    micromamba create -qy -p "$python" -c conda-forge --platform linux-aarch64 "python=$version"
    install_requirements --python-version "$version" \
        --platform manylinux2014_aarch64 --platform manylinux_2_28_aarch64
    # Python takes this script for its own program, so its child processes are emulated too.
    rm "$python/bin/python"
    printf '#!/bin/sh\nexec qemu-aarch64 -cpu cortex-a72 -L /usr/aarch64-linux-gnu -0 "%s" "%s" "$@"\n' \
        "$python/bin/python" "$python/bin/python$version" >"$python/bin/python"
    chmod +x "$python/bin/python"
    link_psacert "$python/bin/python" "$work/tree"
    touch "$work/installed"
}

copy_checkout
[ -e "$work/installed" ] || install_python
cd "$work/tree"
# The names of kernels for the stable ABI are the same on every processor.
CC=aarch64-linux-gnu-gcc LDSHARED='aarch64-linux-gnu-gcc -shared' \
    CPPFLAGS="-I$python/include/python$version" "$root/.venv/bin/python" setup.py -q build_ext --inplace
PSACERT_C_CC='aarch64-linux-gnu-gcc -static' PSACERT_C_RUN=qemu-aarch64 \
    "$python/bin/python" -m pytest -q -n auto --dist worksteal "$@"
