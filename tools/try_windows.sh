#!/usr/bin/env bash
# Runs the tests on Python for Windows under Wine, with kernels that MinGW has cross-compiled.
#
#     tools/try_windows.sh [PYTEST_ARGUMENT...]    # after make dev
#
# Needs Debian's wine and gcc-mingw-w64-x86-64, and micromamba. All is kept in build/windows.
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD work=$PWD/build/windows
python=$work/python site=$work/python/Lib/site-packages
hash wine x86_64-w64-mingw32-gcc micromamba
source tools/other_systems.sh
leave_host_environment
export WINEPREFIX=$work/wine WINEDEBUG=-all
# NumPy needs functions that Wine's ucrtbase lacks, and its drivers make a look at a file 4 times slower.
export WINEDLLOVERRIDES='ucrtbase=n,b;winedevice.exe=d'

install_python() {
    # Before Python 3.13, Dask waits for the clock to give one time twice, and Wine's never does.
    micromamba create -qy -p "$python" -c conda-forge --platform win-64 python=3.13
    rm "$python/DLLs/_wmi.pyd" # it crashes Wine 8
    wine winecfg -v win10
    # pip tests its markers on this machine, so what only Windows needs is named here.
    install_requirements --platform win_amd64 --python-version 3.13 colorama tzdata
    echo "Z:$work/tree" >"$site/psacert.pth"
    # Libraries written in Rust take random bytes from a function that Wine 8 lacks.
    x86_64-w64-mingw32-gcc -shared -x c - -ladvapi32 -o "$python/bcryptprimitives.dll" <<'END'
#include <windows.h>
#include <ntsecapi.h>
__declspec(dllexport) BOOL ProcessPrng(BYTE *bytes, SIZE_T count) { return RtlGenRandom(bytes, count); }
END
    touch "$work/installed"
}

# Compiles one of the C files that Cython wrote for `make build`.
compile_kernel() {
    local module=$work/tree/${1%.c}.pyd source=$root/build/cython/$1
    [ "$module" -nt "$source" ] ||
        x86_64-w64-mingw32-gcc -shared -s -O2 -ffp-contract=off -DMS_WIN64= \
            -DPy_LIMITED_API=0x030B0000 -I"$python/include" -I"$root/$(dirname "$1")" \
            "$source" -L"$python/libs" -lpython3 -o "$module"
}

copy_checkout
[ -e "$work/installed" ] || install_python
export root work python && export -f compile_kernel
find psacert -name '*.pyx' | sed 's/pyx$/c/' | cat - <(echo psacert/runtime/_cython.c) |
    xargs -P "$(nproc)" -I {} bash -ec 'compile_kernel {}'

cd "$work/tree"
for name in PSACERT_GRAPHS PSACERT_INPUTS PSACERT_HARD; do
    [ -z "${!name:-}" ] || export "$name=Z:${!name}" # the tests change to folders on another drive
done
# Python under Wine needs pipes, or a console, for its standard streams.
: | WINEPATH="Z:$python;Z:$python/Library/bin" \
    wine "$python/python.exe" -m pytest -q -n auto --dist worksteal "$@" 2>&1 | cat
