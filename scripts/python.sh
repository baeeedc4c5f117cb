#!/bin/sh
# Builds the Python package and installs it, with what its tests need, in target/python; and with GNPy, which
# pins an older pandas, in target/gnpy.
# The arguments go to `maturin build`. Cargo's own build of that profile is reused, HiGHS included.
set -eu
cd "$(dirname "$0")/.."
venv=target/python

install() {
    environment=$1
    shift
    "$environment/bin/python" -m pip install --quiet --disable-pip-version-check "$@"
}

prepare() {
    if ! cmp -s "$2" "$1/requirements.txt"; then
        python3 -m venv "$1"
        install "$1" --requirement "$2"
        cp "$2" "$1"
    fi
}

prepare $venv python/tests/requirements.txt
prepare target/gnpy python/tests/with_gnpy/requirements.txt
rm -rf $venv/wheel
$venv/bin/python scripts/notices.py
$venv/bin/maturin build --quiet --interpreter $venv/bin/python --auditwheel skip --out $venv/wheel "$@"
install $venv --force-reinstall --no-deps $venv/wheel/*.whl
install target/gnpy --force-reinstall --no-deps $venv/wheel/*.whl
