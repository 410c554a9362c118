"""The result folder. It appears whole or not at all, and replaces nothing but earlier results."""

from __future__ import annotations

import json
import os
import re
import shutil
import tempfile
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import chain
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from hubc.diagnostics import Diagnostic, HubError, listed

from .document import FORMAT, Json
from .labelled import Arrays
from .replacing import put_in_place, restore

MANIFEST, SUMMARY, ARRAYS = "manifest.json", "summary.json", "results.nc"
# What file managers drop into any folder that they show.
_LITTER = {".DS_Store", "Thumbs.db", "desktop.ini"}
_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.I)  # by Windows


class Contents(NamedTuple):
    """What a folder keeps."""

    summary: Json
    plan: Arrays
    points: dict[str, Arrays]
    provenance: Json


def check_destination(folder: Path) -> None:
    """Raise unless results may go there. Asked before solving too, so that no run is wasted."""
    with _as_error(f"cannot write to `{folder}`"):
        restore(folder.resolve())
        existing = next(each for each in (folder, *folder.absolute().parents) if each.exists())
        if not existing.is_dir():
            raise _error(f"`{existing}` is a file, not a folder")
        if not os.access(existing, os.W_OK):
            raise _error(f"cannot write to `{existing}`")
        if existing != folder:
            return
        if Path.cwd().is_relative_to(folder.resolve()):
            raise _error(f"`{folder}` holds the working directory, and cannot be replaced")
        manifest = _manifest(folder)
        if manifest is None and any(each.name not in _LITTER for each in folder.iterdir()):
            raise _error(f"`{folder}` is not empty, and hubc did not write it")
        if foreign := sorted(set(_files(folder)) - {MANIFEST, *(manifest or {}).get("files", ())}):
            raise _error(f"`{folder}` holds {listed(foreign)}, which hubc did not write")


def write_folder(results: Contents, folder: Path, more: Mapping[str, bytes]) -> Path:
    check_destination(folder)
    target = folder.resolve()
    fresh = target.with_name(f".{target.name}.{uuid.uuid4().hex[:8]}.new")
    with _as_error(f"cannot write to `{folder}`"):
        try:
            fresh.mkdir(parents=True)
            for name, content in more.items():
                (fresh / name).write_bytes(content)
            _fill(fresh, results)
            check_destination(folder)
            put_in_place(fresh, target)
        finally:
            shutil.rmtree(fresh, ignore_errors=True)
    return folder


def write_beside(path: Path, content: bytes) -> Path:
    """One more file, whole or not at all. In a result folder, it becomes part of the results."""
    files, manifest = {path: content}, _manifest(path.parent)
    if manifest is not None and path.name not in manifest["files"]:
        if path.exists() or path.name == MANIFEST:
            raise _error(
                f"`{path}` is there already, and hubc did not write it", "name another file"
            )
        manifest["files"] = sorted([*manifest["files"], path.name])
        files = {path.with_name(MANIFEST): json.dumps(manifest, indent=1).encode(), **files}
    home = path.resolve().parent
    with (
        _as_error(f"cannot write `{path}`"),
        tempfile.TemporaryDirectory(dir=home.parent if manifest else home, prefix=".") as scratch,
    ):
        for target, written in files.items():
            Path(scratch, "draft").write_bytes(written)
            Path(scratch, "draft").replace(target)
    return path


def read_folder(folder: Path) -> Contents:
    from .netcdf import read_netcdf

    hint = "name a folder that `hubc run` wrote"
    with suppress(OSError):
        restore(folder.resolve())
    if (manifest := _manifest(folder)) is None:
        raise _error(f"`{folder}` is not a result folder", hint)
    if manifest.get("format") not in range(1, FORMAT + 1):
        message = (
            f"`{folder}` has format {manifest.get('format')}, and this hubc reads up to {FORMAT}"
        )
        raise _error(message, "upgrade hubc")
    with _as_error(f"`{folder}` is damaged", hint):
        summary = json.loads((folder / SUMMARY).read_text(encoding="utf-8"))
        groups = read_netcdf(folder / ARRAYS)
        provenance = manifest["provenance"]
        for file in provenance["model"]:
            file["text"] = (folder / "model" / Path(file.pop("copy")).name).read_text("utf-8")
    points = {p.removeprefix("studies/"): d for p, d in groups.items() if p.startswith("studies/")}
    return Contents(summary, groups["plan"], points, provenance)


def _fill(folder: Path, results: Contents) -> None:
    from .netcdf import write_netcdf
    from .tables import TABLES, Columns, table

    _write_json(folder / SUMMARY, results.summary)
    plan, points = results.plan, results.points
    write_netcdf(folder / ARRAYS, {"plan": plan, **{f"studies/{n}": a for n, a in points.items()}})
    for name in TABLES:
        _write_csv(folder / f"{name}.csv", table(name, results.summary, plan).to_csv())
    taken: set[str] = set()
    for name, study in results.summary["studies"].items():
        path = folder / "studies" / _distinct(f"{name}.csv", taken)
        _write_csv(path, Columns(study["table"]).to_csv())
    (folder / "model").mkdir()
    files = []
    for file in map(dict, results.provenance["model"]):
        file["copy"] = _distinct(PurePosixPath(file["path"]).name, taken)
        (folder / "model" / file["copy"]).write_bytes(file.pop("text").encode())
        files.append(file)
    manifest = {
        "writer": "hubc",
        "format": FORMAT,
        "files": _files(folder),
        "provenance": {**results.provenance, "model": files},
    }
    _write_json(folder / MANIFEST, manifest)
    for name in _files(folder):
        with (folder / name).open("rb+") as written:
            os.fsync(written.fileno())


def _distinct(name: str, taken: set[str]) -> str:
    """A file name of its own, also where letter case does not count, that any system takes."""
    name = re.sub(r"[^\w. -]", "_", name[-50:])
    name = f"_{name}" if _RESERVED.fullmatch(name) else name
    while name.lower() in taken:
        name = f"_{name}"
    taken.add(name.lower())
    return name


def _write_json(path: Path, content: Json) -> None:
    text = json.dumps(content, indent=1, ensure_ascii=False, allow_nan=False)
    path.write_text(text + "\n", encoding="utf-8")


def _write_csv(path: Path, rows: Iterator[str]) -> None:
    if headings := next(rows, ""):
        path.parent.mkdir(exist_ok=True)
        with path.open("w", encoding="utf-8", newline="") as file:
            file.writelines(chain([headings], rows))


def _files(folder: Path) -> list[str]:
    found = (each for each in folder.rglob("*") if each.is_symlink() or not each.is_dir())
    return sorted(each.relative_to(folder).as_posix() for each in found if each.name not in _LITTER)


def _manifest(folder: Path) -> Json | None:
    try:
        content: Any = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return None
    return content if isinstance(content, dict) and content.get("writer") == "hubc" else None


def _error(message: str, hint: str = "choose another folder with `--out`") -> HubError:
    return HubError([Diagnostic("results", message, hint=hint)])


@contextmanager
def _as_error(problem: str, hint: str = "choose another folder with `--out`") -> Iterator[None]:
    try:
        yield
    except (OSError, json.JSONDecodeError) as error:
        raise _error(f"{problem}: {getattr(error, 'strerror', None) or error}", hint) from error
