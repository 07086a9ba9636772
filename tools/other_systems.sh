# shellcheck shell=bash disable=SC2154
# What try_windows.sh and try_arm.sh share. Each sets $work, its own folder, and $site, where its
# Python looks for packages.

# Installs what the tests need. The arguments are pip's, and name the platform and its Python.
install_requirements() {
    .venv/bin/python tools/list_requirements.py >"$work/requirements.txt"
    .venv/bin/pip wheel -q --no-deps --wheel-dir "$work/wheels" odfpy # which has no wheel
    .venv/bin/pip install -q --no-compile --target "$site" --find-links "$work/wheels" \
        --only-binary :all: -r "$work/requirements.txt" "$@"
}

# Copies the checkout to $work/tree, and leaves the kernels that were compiled there before.
copy_checkout() {
    mkdir -p "$work/tree"
    git ls-files -z --cached --others --exclude-standard | tar -c --null -T - | tar -x -C "$work/tree"
}

unset PSACERT_1_0 PSACERT_1_1 PSACERT_1_2 PYTHONPATH # those are builds for this machine
unset PYTHONDONTWRITEBYTECODE                        # the tests start hundreds of processes
