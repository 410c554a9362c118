"""The linopy backend, for linear and mixed-integer programs, and their LP and MPS files."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from hubc.plugin import Backend, ProgramFormat, hookimpl

if TYPE_CHECKING:
    from hubc.plugin import Problem, Solver, SolverSettings


@hookimpl
def hubc_backends() -> list[Backend]:
    return [Backend("linopy", _open, default_gap=1e-4, rank=10)]


@hookimpl
def hubc_program_formats() -> list[ProgramFormat]:
    return [ProgramFormat(name, (f".{name}",), _write) for name in ("lp", "mps")]


def _open(settings: SolverSettings) -> Solver:
    from .strategy import LinopySolver

    return LinopySolver(settings)


def _write(problem: Problem, path: Path) -> None:
    from hubc_plugins.backends.highs.instance import write

    write(problem, path)
