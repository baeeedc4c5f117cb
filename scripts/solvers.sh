#!/bin/sh
# Installs SCIP and the free edition of CPLEX under target/backends, for the tests, and Gurobi's too
# if FWDM_GUROBI is set. Installing those two accepts their makers' licences, and Gurobi's covers
# evaluation but no standing CI. It needs micromamba and Python 3.11 or later.
# To use them:
#     export PATH="$PWD/target/backends/bin:$PATH" FWDM_PYTHON="$PWD/target/backends/python/bin/python"
set -eu
cd "$(dirname "$0")/.."
root=$PWD/target/backends
mkdir -p "$root/bin"

if ! "$root/bin/scip" --version >/dev/null 2>&1; then
    if ! command -v micromamba >/dev/null; then
        echo "SCIP comes from conda-forge: install micromamba, then run this again." >&2
        exit 1
    fi
    rm -rf "$root/scip"
    micromamba create --yes --quiet --prefix "$root/scip" --override-channels --channel conda-forge scip >&2
    # Only scip goes on PATH, and not the other programs that come with it.
    ln -sf ../scip/bin/scip "$root/bin/scip"
fi

packages="cplex pyscipopt${FWDM_GUROBI:+ gurobipy}"
if [ "$(cat "$root/python/packages" 2>/dev/null)" != "$packages" ] ||
    ! "$root/python/bin/python" -I -c 'import cplex' 2>/dev/null; then
    python3 -m venv --clear "$root/python"
    # shellcheck disable=SC2086
    "$root/python/bin/python" -m pip install --quiet --disable-pip-version-check $packages >&2
    echo "$packages" >"$root/python/packages"
fi
