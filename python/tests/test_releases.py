"""Programs written for a release work. The files in `second_release/` never change: if one fails, mend the package."""

import dataclasses
import inspect
import re
import sys
from pathlib import Path

import fwdm
import pytest
from conftest import run

RELEASE = Path(__file__).parent / "second_release"
COMMANDS = ["solve", "bound", "verify", "convert", "generate", "export", "report", "simulate", "backends"] + [
    "study run"
]


def parameters(name, function):
    """One that may be given by position keeps its position. Keywords of `**options` count too."""
    for at, one in enumerate(inspect.signature(function).parameters.values()):
        if one.kind is one.VAR_KEYWORD:
            options = re.search(r"\w+Options", str(one.annotation))
            yield from (
                f"{name}({key}=)" for key in options and getattr(fwdm._options, options[0]).__annotations__ or []
            )
        elif one.name not in ("self", "cls"):
            yield f"{name}({one.name}=)" if one.kind is one.KEYWORD_ONLY else f"{name}({at}: {one.name})"


def members(name, kind):
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    yield from (f"{name}.{field}" for field in fields)
    inherited = dir(BaseException) if issubclass(kind, BaseException) else []
    for member in (one for one in dir(kind) if not one.startswith("_") and one not in inherited):
        yield f"{name}.{member}"
        if inspect.isfunction(value := getattr(kind, member)) or inspect.ismethod(value):
            yield from parameters(f"{name}.{member}", value)


def names():
    """The package's public names and parameters, and the command's flags."""
    for name in fwdm.__all__:
        value = getattr(fwdm, name)
        yield name
        yield from members(name, value) if inspect.isclass(value) else parameters(name, value)
    for command in COMMANDS:
        usage = run("fwdm", *command.split(), "-h")
        for short, long in re.findall(r"^ {2,6}(-\w)?(?:, )?(--[a-z-]+)?", usage, re.MULTILINE):
            yield from (f"fwdm {command} {flag}" for flag in (short, long) if flag)


def test_every_name_parameter_and_flag_of_the_second_release_is_still_there():
    released = (RELEASE / "names.txt").read_text().splitlines()
    assert len(released) > 900 and sorted(set(released) - set(names())) == []


@pytest.mark.parametrize("example", sorted(RELEASE.glob("*.py")), ids=lambda path: path.name)
def test_an_example_of_the_second_release_runs(example):
    assert len(run(sys.executable, example).splitlines()) >= 3
