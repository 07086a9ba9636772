#!/usr/bin/env bash
# Fuzzes kernels built with bounds checks and AddressSanitizer. Needs clang, and `make dev` first.
#
#     tools/fuzz.sh [RUNS_FOR_EACH [TARGET...]]
#
# The target `c` is the decoder in spec/c. It needs libzstd, and no Python.
# Corpora and any failing input are kept in build/fuzz.
set -euo pipefail
cd "$(dirname "$0")/.."
python=$PWD/.venv/bin/python
runs=${1:-100000}
targets=("${@:2}")
if [ ${#targets[@]} = 0 ]; then
    read -ra targets < <("$python" -c 'from tools.fuzz_targets import TARGETS; print(*TARGETS)')
    targets+=(c)
fi

mkdir -p build/fuzz
tar -c --exclude='*.so' psacert spec tools setup.py pyproject.toml README.md | tar -x -C build/fuzz
cd build/fuzz

build_kernels() {
    "$python" -c 'import atheris' 2>/dev/null || "$python" -m pip install -q atheris
    PSACERT_SANITIZE=1 CC=clang LDSHARED='clang -shared' "$python" setup.py build_ext --inplace \
        >build.log 2>&1 || { cat build.log; exit 1; }
    runtime=$("$python" -c 'import atheris; print(atheris.path())')/asan_with_fuzzer.so
}

# Python keeps small objects in pools, inside which the sanitizer sees no overrun. Without the pools
# a run takes up to twice as long, so only the inputs that reached new code are run that way.
replay_corpus() {
    [ "$1" = c ] || PYTHONMALLOC=malloc "${fuzzer[@]}" "corpus/$1" -runs=0 \
        -artifact_prefix="$1-" >>"$1.log" 2>&1
}

build_c() {
    clang -std=c99 -O1 -g -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all \
        -Ispec/c tools/fuzz_c.c -lzstd -o fuzz_c
    mkdir -p corpus/c
    cp spec/vectors/*/*.psac corpus/c
    # An input may go on with an update, or with a recipe for updates (see fuzz_c.c).
    for update in spec/vectors/updates/*.psau; do
        cat spec/vectors/valid/example.psac "$update" >"corpus/c/${update##*/}"
    done
    for certificate in spec/vectors/valid/*.psac; do
        head -c 64 /dev/zero | cat "$certificate" - >"corpus/c/${certificate##*/}.recipe"
    done
}

runtime='' status=0
for target in "${targets[@]}"; do
    if [ "$target" = c ]; then
        build_c
        fuzzer=(./fuzz_c)
    else
        [ -n "$runtime" ] || build_kernels
        # Noting where each block was allocated would take longer than most runs.
        fuzzer=(env LD_PRELOAD="$runtime" ASAN_OPTIONS=detect_leaks=0:malloc_context_size=0
            "$python" -m tools.fuzz "$target")
    fi
    if "${fuzzer[@]}" "corpus/$target" -runs="$runs" -entropic_scale_per_exec_time=1 \
        -max_len=2048 -timeout=60 -artifact_prefix="$target-" >"$target.log" 2>&1 &&
        replay_corpus "$target"; then
        echo "$target: $(grep -a ^Done "$target.log" | head -n 1)"
    else
        tail -n 40 "$target.log"
        status=1
    fi
done
exit $status
