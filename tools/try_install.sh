#!/usr/bin/env bash
# Installs psacert into a new environment outside the checkout, and runs the main job there.
#
#     tools/try_install.sh wheel|sdist|git
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
python3 -m venv env

case ${1:-} in
wheel | sdist)
    env/bin/pip install -q build
    env/bin/python -m build --sdist --outdir . "$root" >build.log 2>&1 || { cat build.log; exit 1; }
    package=$(echo psacert-*.tar.gz)
    if [ "$1" = wheel ]; then
        env/bin/pip wheel -q --no-deps "$package"
        package=$(echo psacert-*.whl)
    fi
    ;;
git) package="git+file://$root" ;;
*) echo "usage: $0 wheel|sdist|git" >&2; exit 2 ;;
esac

env/bin/pip install -q "$package"
cp "$root/examples/hubs.edges" .
env/bin/psacert encode -q hubs.edges
env/bin/psacert decode -q hubs.psac -o colors.tsv
env/bin/psacert verify -q hubs.psac --graph hubs.edges --coloring colors.tsv
echo "installed by $1: encode, decode and verify passed"
