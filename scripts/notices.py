#!/usr/bin/env python3
"""Writes NOTICE-licences.txt: the notices of everything that the Python package links."""

import json
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

PROJECT = Path(__file__).resolve().parents[1]
NOTICE = re.compile(r"licen[cs]e|copying|copyright|notice|unlicense", re.IGNORECASE)
IN_HIGHS = ["LICENSE.txt", "THIRD_PARTY_NOTICES.md", "extern/pdqsort/license.txt", "extern/zstr/LICENSE"]
CSPARSE = "CSparse, copyright Timothy A. Davis, as adapted in HiGHS"
LGPL = Path("/usr/share/common-licenses/LGPL-2.1")


def cargo(*words: str) -> str:
    return subprocess.run(
        ["cargo", *words, "--locked"], cwd=PROJECT, check=True, stdout=subprocess.PIPE, text=True
    ).stdout


def linked() -> Iterator[dict[str, Any]]:
    """Other people's crates, without those that run only during the build."""
    tree = cargo("tree", "--package=fwdm-python", "--edges=normal,no-proc-macro", "--prefix=none", "--format={p}")
    used = {tuple(line.split()[:2]) for line in tree.splitlines()}
    host = subprocess.run(["rustc", "--print=host-tuple"], check=True, stdout=subprocess.PIPE, text=True).stdout.strip()
    for crate in json.loads(cargo("metadata", "--format-version=1", f"--filter-platform={host}"))["packages"]:
        if crate["source"] and (crate["name"], "v" + crate["version"]) in used:
            yield crate


def notices() -> Iterator[tuple[str, str]]:
    """Whose each text is, and the text."""
    for crate in linked():
        folder, name = Path(crate["manifest_path"]).parent, f"{crate['name']} {crate['version']} ({crate['license']})"
        files = sorted(file for file in folder.iterdir() if file.is_file() and NOTICE.match(file.name))
        yield from ((name, file.read_text(encoding="utf-8", errors="replace")) for file in files)
        if not files:
            authors = ", ".join(crate["authors"]) or "its authors"
            yield name, f"By {authors}. The crate has no file of its licence; see {crate['repository']}."
        if crate["name"] == "highs-sys":
            yield from ((f"HiGHS: {file}", (folder / "HiGHS" / file).read_text(encoding="utf-8")) for file in IN_HIGHS)
    if LGPL.exists():
        yield CSPARSE, LGPL.read_text(encoding="utf-8")
    else:
        print(f"warning: there is no {LGPL}; add that licence's text before you pass the wheel on", file=sys.stderr)
        yield CSPARSE, "The GNU Lesser General Public License, version 2.1 or later."


def main() -> None:
    owners: dict[str, list[str]] = {}
    for owner, text in notices():
        owners.setdefault(text.strip(), []).append(owner)
    rule = "=" * 79
    parts = ["\n".join([rule, *names, rule, "", text, ""]) for text, names in owners.items()]
    whole = PROJECT / "NOTICE-licences.txt"
    partial = whole.with_name(".notices")
    partial.write_text("\n".join(parts), encoding="utf-8")
    partial.replace(whole)


if __name__ == "__main__":
    main()
