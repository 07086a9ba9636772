#!/usr/bin/env bash
# Runs the tests with the lowest version that pyproject.toml allows of each dependency and extra.
#
#     tools/try_lowest.sh [PYTEST_ARGUMENT...]    # after make build
set -euo pipefail
cd "$(dirname "$0")/.."
env=build/lowest
python3 -m venv --clear "$env"
"$env/bin/python" - >"$env/requirements.txt" <<'END'
import tomllib

project = tomllib.load(open("pyproject.toml", "rb"))["project"]
extras = project["optional-dependencies"]
testing = [each for each in extras.pop("dev") if not each.startswith(("psacert", "import-"))]
lowest = [each.replace(">=", "==") for each in sum(extras.values(), project["dependencies"])]
print(*lowest, *testing, sep="\n")
END
"$env/bin/pip" install -q --prefer-binary -r "$env/requirements.txt"
# The kernels that make built serve here too.
site=$("$env/bin/python" -c 'import site; print(site.getsitepackages()[0])')
echo "$PWD" >"$site/psacert.pth"
printf '#!%s\nfrom psacert.cli import run\nrun()\n' "$PWD/$env/bin/python" >"$env/bin/psacert"
chmod +x "$env/bin/psacert"
# Old libraries warn of one another's deprecations.
"$env/bin/pytest" -q -n auto -W ignore::DeprecationWarning "$@"
