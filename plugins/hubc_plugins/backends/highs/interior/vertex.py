"""Choosing a simple plan among equally good ones.

The method ends in the middle of the optimal plans. There, a tank may fill and empty at once with
heat that costs nothing. Few flows are free to move, so the simplex method mends that quickly.
"""

from dataclasses import replace

import numpy as np

from hubc.plugin import Array, Effort, Fault, Problem
from hubc_plugins.backends.highs import direct

from .form import Form
from .newton import Newton
from .purification import feasible_part

# Relative to the dearest flow. It favours the plan that moves least.
_FRICTION = 1e-6
_STRETCH = 8000  # columns


def simplest(form: Form, newton: Newton, point: Array, effort: Effort) -> Array:
    """The problem's values, at the sizes of the point."""
    problem, values = form.problem, form.values(point)
    anywhere = np.random.default_rng(0).uniform(1, 2, len(point))
    moves = form.moved(
        abs(feasible_part(newton, form.is_inside(point) & ~form.is_wide, anywhere)) > 1e-6
    )
    if not moves.any():
        return values
    rest = part_of(problem, moves, values)
    cost = rest.cost / (abs(problem.cost[~problem.design]).max(initial=0) or 1)
    cost += _FRICTION * ((rest.lower >= 0) & ~rest.design)
    # Scaled, to lift the friction above HiGHS's tolerance.
    rest, simpler = replace(rest, cost=100 * cost), values[moves]
    # The simplex method's time grows faster than the program, so it gets a stretch at a time.
    ends = np.sort(rest.steps)[_STRETCH::_STRETCH]
    stretches = np.searchsorted(ends, rest.steps, "right")
    for stretch in np.unique(stretches):
        part = stretches == stretch
        try:
            found = direct.solve(part_of(rest, part, simpler), replace(effort, one_of_many=True))
        except Fault:  # a product of factors is too small for it, and the plan is good as it is
            break
        if found.status == "optimal" and found.values is not None:
            simpler[part] = np.where(abs(found.values) < 1e-9, 0, found.values)
    values[moves] = simpler
    return values


def part_of(problem: Problem, free: Array, values: Array) -> Problem:
    """What is left with the other columns held. The values stay feasible, despite rounding."""
    matrix = problem.matrix[:, free]
    rows = np.diff(matrix.indptr) > 0
    matrix, activity = matrix[rows], (problem.matrix @ values)[rows]
    least, most = problem.row_lower[rows], problem.row_upper[rows]
    below, above = np.minimum(least - activity, 0), np.maximum(most - activity, 0)
    own = matrix @ values[free]
    return Problem(
        problem.cost[free],
        problem.objective(values * ~free),
        matrix,
        own + np.where(least == most, 0, below),
        own + np.where(least == most, 0, above),
        problem.lower[free],
        problem.upper[free],
        problem.integer[free],
        problem.steps[free],
    )
