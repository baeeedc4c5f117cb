import os
import subprocess
import sys
from pathlib import Path

import fwdm
import pytest

PROJECT = Path(__file__).parents[2]
# Only a hang reaches it.
PATIENCE = 300


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    """Each test runs outside the checkout, with the installed command first on the path."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]]))


@pytest.fixture
def line():
    return fwdm.read(PROJECT / "examples/line.json")


@pytest.fixture
def nsfnet():
    return fwdm.read(PROJECT / "instances/paper/nsfnet-90-a.json")


def run(*words, status=0):
    done = subprocess.run(words, check=False, capture_output=True, text=True, timeout=PATIENCE)
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout


def python(script, status=0):
    return run(sys.executable, "-W", "error", "-c", script, status=status)


def instances(name):
    return [fwdm.read(path) for path in sorted((PROJECT / "instances" / name).glob("*.json"))]
