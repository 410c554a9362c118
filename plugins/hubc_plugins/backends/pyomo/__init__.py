"""The Pyomo backend, for nonlinear programs too, and their NL and GAMS files."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from hubc.plugin import Backend, ProgramFormat, hookimpl

if TYPE_CHECKING:
    from hubc.plugin import Problem, Solver, SolverSettings


@hookimpl
def hubc_backends() -> list[Backend]:
    return [Backend("pyomo", _open, default_gap=1e-3, rank=20, nonlinear=True)]


@hookimpl
def hubc_program_formats() -> list[ProgramFormat]:
    return [
        ProgramFormat("nl", (".nl",), _write, nonlinear=True),
        ProgramFormat("gams", (".gms",), _write, nonlinear=True),
    ]


def _write(problem: Problem, path: Path) -> None:
    from .files import write

    write(problem, path)


def _open(settings: SolverSettings) -> Solver:
    from .solver import PyomoSolver

    return PyomoSolver(settings)
