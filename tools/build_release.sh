#!/usr/bin/env bash
# Builds a release from the history into a folder, for the tests that hold files to what it reads.
#
#     tools/build_release.sh COMMIT FOLDER    # after make build
set -euo pipefail
cd "$(dirname "$0")/.."
python=$PWD/.venv/bin/python
mkdir -p "$2"
git archive "$1" | tar -x -C "$2"
cd "$2"
sed -i.old 's/"-O2"/"-O0"/' setup.py # it only has to be right, and this builds in a third of the time
"$python" setup.py -q build_ext --inplace >build.log 2>&1 || { cat build.log; exit 1; }
