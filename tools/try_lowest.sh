#!/usr/bin/env bash
# Runs the tests with the lowest version that pyproject.toml allows of each dependency and extra.
#
#     tools/try_lowest.sh [PYTEST_ARGUMENT...]    # after make build
set -euo pipefail
cd "$(dirname "$0")/.."
work=$PWD/build/lowest
source tools/other_systems.sh

python3 -m venv --clear "$work"
site=$("$work/bin/python" -c 'import site; print(site.getsitepackages()[0])')
"$work/bin/python" tools/list_requirements.py --lowest >"$work/requirements.txt"
"$work/bin/pip" install -q --prefer-binary -r "$work/requirements.txt"
link_psacert "$work/bin/python" "$PWD" # the kernels that make built serve here too
# Old libraries warn of one another's deprecations.
"$work/bin/pytest" -q -n auto -W ignore::DeprecationWarning "$@"
