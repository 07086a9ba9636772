#!/usr/bin/env bash
# Runs the C decoder's tests, vectors and all, on 32-bit ARM and big-endian s390x under qemu-user.
#
#     tools/try_c_ports.sh [FOLDER]
#
# Needs `make dev`, and Debian's qemu-user, gcc-arm-linux-gnueabihf and gcc-s390x-linux-gnu with
# their C libraries. The tests of Zstandard also need libzstd-dev:armhf and libzstd-dev:s390x,
# installed or unpacked into FOLDER with `dpkg -x`; without them, they skip and say so.
set -euo pipefail
unpacked=${1:+$(cd "$1" && pwd)}
cd "$(dirname "$0")/.."

for target in arm-linux-gnueabihf s390x-linux-gnu; do
    compiler=$target-gcc emulator=qemu-${target%%-*}
    hash "$compiler" "$emulator"
    flags=-static
    [ -z "$unpacked" ] || flags+=" -I'$unpacked/usr/include' -L'$unpacked/usr/lib/$target'"
    echo "$target"
    PSACERT_C_CC="$compiler $flags" PSACERT_C_RUN=$emulator \
        "${PYTHON:-.venv/bin/python}" -m pytest -q tests/c
done
