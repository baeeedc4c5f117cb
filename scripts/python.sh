#!/bin/sh
# Builds the Python package and installs it, with what its tests need, in target/python.
# The arguments go to `maturin build`. Cargo's own build of that profile is reused, HiGHS included.
set -eu
cd "$(dirname "$0")/.."
venv=target/python
pip="$venv/bin/python -m pip install --quiet --disable-pip-version-check"

if ! cmp -s python/tests/requirements.txt $venv/requirements.txt; then
    python3 -m venv $venv
    $pip --requirement python/tests/requirements.txt
    cp python/tests/requirements.txt $venv
fi
rm -rf $venv/wheel
$venv/bin/python scripts/notices.py
$venv/bin/maturin build --quiet --interpreter $venv/bin/python --auditwheel skip --out $venv/wheel "$@"
$pip --force-reinstall --no-deps $venv/wheel/*.whl
