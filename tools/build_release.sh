#!/usr/bin/env bash
# Builds psacert 1.0 from the history into a folder, for the tests that hold files to what it reads.
#
#     tools/build_release.sh FOLDER    # after make build
set -euo pipefail
cd "$(dirname "$0")/.."
python=$PWD/.venv/bin/python
mkdir -p "$1"
git archive c0353223c2862a3d07995f53c75198fd7c5e564c | tar -x -C "$1"
cd "$1"
sed -i.old 's/"-O2"/"-O0"/' setup.py # it only has to be right, and this builds in a third of the time
"$python" setup.py -q build_ext --inplace >build.log 2>&1 || { cat build.log; exit 1; }
