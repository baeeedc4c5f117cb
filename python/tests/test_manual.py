"""The manual's Python and the examples run, and the shipped types are true."""

import doctest
import re
import sys
from pathlib import Path

import fwdm
import pytest
from conftest import PROJECT, python, run

PAGES = [
    page for page in [PROJECT / "README.md", *sorted(PROJECT.glob("docs/*.md"))] if "```python\n" in page.read_text()
]
EXAMPLES = [path for path in sorted(PROJECT.glob("examples/*.py")) if "import fwdm" in path.read_text()]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_python_of_a_page_runs_and_prints_what_it_shows(page):
    """Its blocks make one script. A `text` block right after one holds lines that it must print."""
    Path("instances").symlink_to(PROJECT / "instances")
    blocks = re.findall(r"```python\n(.*?)```\n(?:\n```text\n(.*?)```)?", page.read_text(), re.DOTALL)
    printed = python("\n".join(code for code, _ in blocks)).splitlines()
    assert [line for _, shown in blocks for line in shown.splitlines() if line not in printed] == []


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.name)
def test_an_example_runs(example):
    assert len(run(sys.executable, "-W", "error", example).splitlines()) >= 3


def test_the_docstring_is_true():
    assert doctest.testmod(fwdm) == (0, 3)


def test_the_stubs_match_the_package():
    assert "Success" in run(sys.executable, "-m", "mypy.stubtest", "fwdm", "--mypy-config-file", PROJECT / "mypy.ini")
