"""Why a model has no optimum: what can grow without limit, and gains by it."""

from dataclasses import replace

import numpy as np

from ..algebra.axes import Array
from ..diagnostics import Diagnostic, Note, listed
from ..program.problem import Problem
from .reduction import solve_reduced
from .solution import Effort, Solver


def growth(solver: Solver, problem: Problem, effort: Effort) -> Array | None:
    """The shortest direction that lowers the objective by one and never meets a limit."""

    def cone(sides: Array) -> Array:
        return np.where(np.isfinite(sides), 0, sides)

    directions = replace(
        problem,
        row_lower=cone(problem.row_lower),
        row_upper=cone(problem.row_upper),
        lower=cone(problem.lower),
        upper=cone(problem.upper),
        integer=np.zeros_like(problem.integer),
    )
    length = np.isfinite(problem.lower).astype(float)
    gain = problem.cost / max(abs(problem.cost).max(initial=0), 1e-12)
    ray = solve_reduced(solver, directions.with_row(gain, -1).minimising(length), effort).values
    return None if ray is None else np.where(abs(ray) > 1e-7 * abs(ray).max(), ray, 0)


def explain_unbounded(solver: Solver, problem: Problem, effort: Effort) -> list[Diagnostic]:
    hint = "give one of them a limit, such as `limit` or `max_size`, or correct the price that pays"
    if (ray := growth(solver, problem, effort)) is None:
        return [Diagnostic("unbounded", "the objective improves without limit", hint=hint)]
    growing = [block for block in problem.columns if ray[block.indices].any()]
    growing.sort(key=lambda block: float(problem.cost[block.indices] @ ray[block.indices]))
    owners = {block.origin.component or block.name: block for block in reversed(growing)}
    names = listed(dict.fromkeys(block.name for block in growing), most=12)
    notes = (Note("this grows too", b.origin.span) for b in owners.values() if b is not growing[0])
    message = f"the objective improves without limit by growing {names}"
    return [Diagnostic("unbounded", message, growing[0].origin.span, hint, tuple(notes))]
