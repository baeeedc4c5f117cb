"""Studies. They run in the `fwdm` command, since each of their runs is a process of its own."""

import json
import os
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from . import _native
from ._errors import InputError, SolveError, warn
from ._options import Path

_BAD_INPUT = 2


@dataclass(frozen=True, repr=False)
class StudyReport:
    """A study's findings. Its `directory` has the tables, the plots and `index.html`.

    `rows` are those of `results.csv`, for `pandas.DataFrame`. With any `contradictions`, they cannot be trusted.
    """

    directory: str
    summary: str
    rows: list[dict[str, Any]]
    warnings: list[str]
    contradictions: list[str]

    def __str__(self) -> str:
        return "\n\n".join([self.summary.rstrip(), *(f"CONTRADICTION: {one}" for one in self.contradictions)])

    def __repr__(self) -> str:
        return (
            f"<fwdm.StudyReport in {self.directory}: {len(self.rows)} runs, {len(self.contradictions)} contradictions>"
        )

    def _repr_markdown_(self) -> str:
        return str(self)


def find_program() -> str:
    """The path of the command that was installed with this package."""
    from importlib import metadata

    folder = os.path.dirname(os.path.dirname(__file__))
    files = [file for found in metadata.distributions(name="fwdm", path=[folder]) for file in found.files or []]
    paths = [os.path.abspath(file.locate()) for file in files if file.name == "fwdm"]
    # `pip install --target` records a wrong path.
    for path in filter(os.path.isfile, [*paths, os.path.join(folder, "bin", "fwdm")]):
        return path
    raise SolveError("the fwdm command was not installed with this package; install the package with pip")


def study_report(directory: Path) -> StudyReport:
    """Reports on the runs of a study that are done, as `fwdm study report` does."""
    summary, rows, warnings, contradictions = _native.study_report(directory)
    for contradiction in contradictions:
        warn(f"the study cannot be trusted: {contradiction}")
    return StudyReport(os.fspath(directory), summary, json.loads(rows), warnings, contradictions)


def run_study(
    file: Path,
    output: Path,
    *,
    jobs: int | None = None,
    retry: bool = False,
    slurm: bool = False,
    wait: bool = False,
    sbatch: Iterable[str] = (),
    quiet: bool = False,
) -> StudyReport:
    """Runs or resumes the study in a TOML file, in the directory `output`, as `fwdm study run` does.

    Its progress goes to standard error unless `quiet`. A run that fails is a row, not an exception.
    """
    import subprocess

    words = [find_program(), "study", "run", f"--output={os.fspath(output)}"]
    words += [f"--jobs={jobs}"] * (jobs is not None) + ["--retry"] * retry + ["--slurm"] * slurm + ["--wait"] * wait
    words += [f"--sbatch={word}" for word in ([sbatch] if isinstance(sbatch, str) else sbatch)]
    error: list[str] = []
    with subprocess.Popen(
        [*words, "--", os.fspath(file)],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
    ) as process:
        try:
            for line in process.stderr or []:
                if error or line.startswith("error: "):
                    error.append(line)
                elif not quiet:
                    sys.stderr.write(line)
        except BaseException:
            # Its runs end with it, and it can be resumed.
            process.kill()
            raise
    if process.returncode == _BAD_INPUT:
        raise InputError("".join(error).removeprefix("error: ").strip())
    if process.returncode not in (0, 1):
        raise SolveError(f"the study ended with status {process.returncode}; run it again to resume it")
    return study_report(output)
