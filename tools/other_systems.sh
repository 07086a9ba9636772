# shellcheck shell=bash disable=SC2154
# What the try_*.sh scripts share. Each sets $work, its own folder, and $site, where its Python
# looks for packages.

# Installs what the tests need. The arguments are pip's, and name the platform and its Python.
install_requirements() {
    .venv/bin/python tools/list_requirements.py >"$work/requirements.txt"
    .venv/bin/pip wheel -q --no-deps --wheel-dir "$work/wheels" odfpy # which has no wheel
    .venv/bin/pip install -q --no-compile --target "$site" --find-links "$work/wheels" \
        --only-binary :all: -r "$work/requirements.txt" "$@"
}

# Does what an editable install does: gives the Python at $1 the psacert in folder $2, and its command.
link_psacert() {
    echo "$2" >"$site/psacert.pth"
    printf '#!%s\nfrom psacert.cli import run\nrun()\n' "$1" >"$(dirname "$1")/psacert"
    chmod +x "$(dirname "$1")/psacert"
}

# Copies the checkout to $work/tree, and leaves the kernels that were compiled there before.
copy_checkout() {
    mkdir -p "$work/tree"
    git ls-files -z --cached --others --exclude-standard | tar -c --null -T - | tar -x -C "$work/tree"
}

# Drops the settings that suit only this machine's Python.
leave_host_environment() {
    unset PSACERT_1_0 PSACERT_1_1 PSACERT_1_2 PYTHONPATH # those are builds for this machine
    unset PYTHONDONTWRITEBYTECODE                        # the tests start hundreds of processes
}
