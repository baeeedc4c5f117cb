#!/usr/bin/env python3
"""Fills a folder for FWDM_DATA with the classic RWA instances, from a clone of HUST-Smart/DNILS-RWA."""

import argparse
import hashlib
import os
import sys
from pathlib import Path

COMMIT = "9ced2d196dda"
INSTANCES = Path("Code/deploy/Instance")
BENCHES = Path(__file__).resolve().parent.parent / "benches"


class Refusal(Exception):
    """What is wrong with the user's folders, one cause to an argument."""


def checksum(content: bytes) -> str:
    """SHA-256 of the lines that are not blank, each with single spaces and ending in LF."""
    lines = (b" ".join(line.split()) + b"\n" for line in content.splitlines() if line.strip())
    return hashlib.sha256(b"".join(lines)).hexdigest()


def read_table(path: Path) -> list[dict[str, str]]:
    lines = path.read_text(encoding="utf-8", errors="replace").splitlines()
    rows = [line.split("\t") for line in lines if line.strip() and not line.startswith("#")]
    return [dict(zip(rows[0], row)) for row in rows[1:]]  # noqa: B905 (a user's rows may be ragged)


def locate(path: Path) -> Path:
    """The file in any case of its letters: the repository spells set Z both `Z.` and `z.`."""
    if path.exists() or not path.parent.is_dir():
        return path
    return min((other for other in path.parent.iterdir() if other.name.lower() == path.name.lower()), default=path)


def read_instances(clone: Path) -> dict[str, bytes]:
    """Each file's content by our name for it, if all of them are the ones that we measured."""
    if not (clone / INSTANCES).is_dir():
        cause = f"it has no {INSTANCES}" if clone.is_dir() else "there is no such folder"
        raise Refusal(f"{clone} is not a clone of HUST-Smart/DNILS-RWA at commit {COMMIT}: {cause}")
    contents, faults = {}, []
    for row in read_table(BENCHES / "rwa-files.tsv"):
        path = locate(clone / INSTANCES / row["folder"] / row["name"])
        try:
            contents[row["name"]] = path.read_bytes()
        except OSError as error:
            faults.append(f"{path}: {error.strerror}")
        else:
            if checksum(contents[row["name"]]) != row["sha256"]:
                faults.append(f"{path}: its checksum differs from that in benches/rwa-files.tsv")
    if faults:
        raise Refusal(*faults, f"nothing was written; is the clone at commit {COMMIT}, and unchanged?")
    return contents


def protect_own_list(path: Path, references: list[dict[str, str]]) -> None:
    """An earlier copy of our list may be replaced, but not a list that the user made."""
    ours = {row["inputs"] for row in references}
    if path.exists() and any(row.get("inputs") not in ours for row in read_table(path)):
        raise Refusal(f"{path} lists other instances and would be replaced; move it, or choose another folder")


def write_atomically(path: Path, content: bytes) -> None:
    scratch = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        try:
            scratch.write_bytes(content)
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise Refusal(f"cannot write {path}: {error.strerror}") from error


def fill(clone: Path, data: Path) -> None:
    bench = data / "bench"
    contents, references = read_instances(clone), read_table(BENCHES / "reference.tsv")
    protect_own_list(bench / "reference.tsv", references)

    (bench / "rwa").mkdir(parents=True, exist_ok=True)
    for name, content in contents.items():
        write_atomically(bench / "rwa" / name, content)

    # A study fails on a row whose files are missing, so the list comes last and has no such row.
    present = [row for row in references if all((bench / name).is_file() for name in row["inputs"].split())]
    lines = ["\t".join(references[0]), *("\t".join(row.values()) for row in present)]
    write_atomically(bench / "reference.tsv", "".join(f"{line}\n" for line in lines).encode())

    print(f"{bench / 'reference.tsv'} lists {len(present)} of {len(references)} instances")
    absent = [row["set"] for row in references if row not in present]
    for name in dict.fromkeys(absent):
        print(f"skipped {absent.count(name)} of set {name}: their files are not in {bench / name}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("clone", type=Path, help=f"the clone, checked out at {COMMIT}")
    parser.add_argument("data", type=Path, help="the folder to fill, which FWDM_DATA is to name")
    arguments = parser.parse_args()
    try:
        fill(arguments.clone, arguments.data)
    except Refusal as refusal:
        sys.exit("\n".join(f"error: {cause}" for cause in refusal.args))
    except OSError as error:
        sys.exit(f"error: {error.filename}: {error.strerror}")


if __name__ == "__main__":
    main()
