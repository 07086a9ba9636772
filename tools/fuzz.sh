#!/usr/bin/env bash
# Fuzzes kernels built with bounds checks and AddressSanitizer. Needs clang, and `make dev` first.
#
#     tools/fuzz.sh [SECONDS_FOR_EACH [TARGET...]]
#
# Corpora and any failing input are kept in build/fuzz.
set -euo pipefail
cd "$(dirname "$0")/.."
python=$PWD/.venv/bin/python
seconds=${1:-150}
targets=("${@:2}")
if [ ${#targets[@]} = 0 ]; then
    read -ra targets < <("$python" -c 'from tools.fuzz_targets import TARGETS; print(*TARGETS)')
fi

"$python" -c 'import atheris' 2>/dev/null || "$python" -m pip install -q atheris
mkdir -p build/fuzz
tar -c --exclude='*.so' psacert spec tools setup.py pyproject.toml README.md | tar -x -C build/fuzz
cd build/fuzz
PSACERT_SANITIZE=1 CC=clang LDSHARED='clang -shared' "$python" setup.py build_ext --inplace \
    >build.log 2>&1 || { cat build.log; exit 1; }

runtime=$("$python" -c 'import atheris; print(atheris.path())')/asan_with_fuzzer.so
for target in "${targets[@]}"; do
    if ! LD_PRELOAD=$runtime ASAN_OPTIONS=detect_leaks=0 PYTHONMALLOC=malloc \
        "$python" -m tools.fuzz "$target" "corpus/$target" -max_total_time="$seconds" \
        -max_len=2048 -timeout=20 -artifact_prefix="$target-" >"$target.log" 2>&1; then
        tail -n 40 "$target.log"
        exit 1
    fi
    echo "$target: $(tail -n 1 "$target.log")"
done
