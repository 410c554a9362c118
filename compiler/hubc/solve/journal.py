"""Finished solves, by a hash of their problem. Resuming and working in parallel both rest on it.

What comes out of it is audited again, so a stale or damaged entry costs only a solve.
"""

from __future__ import annotations

import hashlib
import json
import os
import re
import threading
import zipfile
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hubc.program.problem import Problem
from hubc.program.terms import Univariate

from .solution import Solution

_OWN_FILE = re.compile(r"[0-9a-f]{64}\.(npz|\d+)")


@dataclass(frozen=True)
class Record:
    solution: Solution  # of the scaled problem
    is_convex: bool


class Journal:
    """`fingerprint` stands for all else that a plan depends on. A folder keeps the records."""

    def __init__(self, fingerprint: str, folder: Path | None = None) -> None:
        self.fingerprint, self.folder = fingerprint, folder
        self.records: dict[str, Record] = {}
        self.resumed = 0
        self.failure: OSError | None = None
        self._lock = threading.Lock()

    def key(self, problem: Problem, settings: object) -> str:
        matrix = problem.matrix
        arrays = [
            matrix.data,
            matrix.indices,
            matrix.indptr,
            problem.cost,
            np.array(problem.offset),
        ]
        arrays += (
            problem.row_lower,
            problem.row_upper,
            problem.lower,
            problem.upper,
            problem.integer,
        )
        digest = hashlib.sha256(f"{self.fingerprint}{settings}".encode())
        for term in problem.terms:
            parts = list(term.formula.parts()) if isinstance(term, Univariate) else []
            digest.update(f"{type(term).__name__}{[part.operation for part in parts]}".encode())
            arrays += [term.columns, *(part.data for part in parts if part.data is not None)]
        for array in arrays:
            digest.update(np.ascontiguousarray(array).tobytes())
        return digest.hexdigest()

    def get(self, key: str) -> Record | None:
        if key not in self.records and self.folder and (found := _read(self.folder / f"{key}.npz")):
            self.records[key] = found
            self.resumed += 1
        return self.records.get(key)

    def saved(self) -> dict[str, Record]:
        """What earlier runs left in the folder."""
        files = self.folder.glob("*.npz") if self.folder else ()
        return {f.stem: found for f in files if f.stem not in self.records and (found := _read(f))}

    def merge(self, records: dict[str, Record]) -> None:
        """Put what a worker found. Any thread may, and more than once."""
        with self._lock:
            for key, record in records.items():
                if self.records.get(key) is not record:
                    self.put(key, record)

    def put(self, key: str, record: Record) -> None:
        self.records[key] = record
        if not self.folder or (found := record.solution).values is None:
            return
        facts = {
            name: getattr(found, name) for name in ("status", "bound", "design_fixed", "method")
        }
        facts |= {"is_convex": record.is_convex}
        duals = {} if found.duals is None else {"duals": found.duals}
        draft = self.folder / f"{key}.{os.getpid()}"
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            with draft.open("wb") as file:
                np.savez(
                    file, allow_pickle=False, facts=json.dumps(facts), values=found.values, **duals
                )
            draft.replace(draft.with_suffix(".npz"))
        except OSError as error:
            self.failure = error


def _read(path: Path) -> Record | None:
    with suppress(OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile):
        with np.load(path) as file:
            facts, values, duals = json.loads(str(file["facts"])), file["values"], file.get("duals")
        is_convex = facts.pop("is_convex")
        return Record(Solution(values=values, duals=duals, **facts), is_convex)
    return None


def discard(folder: Path) -> None:
    """Remove saved records, and their folder unless something else is in it."""
    with suppress(OSError):
        for file in folder.iterdir():
            if _OWN_FILE.fullmatch(file.name):
                file.unlink()
        folder.rmdir()
