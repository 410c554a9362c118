"""Taking out the flows that a cap of zero forbids, as a front's corner without imports does.

Such a cap leaves the interior-point method no interior.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hubc.plugin import Problem, Solution


def solve_without_zero_caps(
    problem: Problem, solve: Callable[[Problem], Solution | None]
) -> Solution | None:
    matrix = problem.matrix
    for row in np.flatnonzero(problem.caps & ((problem.row_lower == 0) | (problem.row_upper == 0))):
        entries = slice(*matrix.indptr[row : row + 2])
        columns, factors = matrix.indices[entries], matrix.data[entries]
        sign = 1 if problem.row_upper[row] == 0 else -1
        if (sign * factors > 0).all() and not problem.lower[columns].any():
            break
    else:
        return solve(problem)
    stays = np.ones(len(problem.cost), bool)
    stays[columns] = False
    rows = abs(matrix) @ stays > 0
    if (
        not rows.any()
        or (problem.row_lower[~rows] > 0).any()
        or (problem.row_upper[~rows] < 0).any()
    ):
        return solve(problem)
    smaller = problem.restricted_to(np.flatnonzero(rows), np.flatnonzero(stays))
    found = solve_without_zero_caps(replace(smaller, offset=problem.offset), solve)
    if not found or found.values is None:
        return found
    values, duals = np.zeros(len(stays)), None
    values[stays] = found.values
    if found.duals is not None:
        duals = np.zeros(len(rows))
        duals[rows] = found.duals
        # The least price at which none of the flows would pay.
        gains = (duals @ matrix - problem.cost)[columns] / abs(factors)
        duals[row] = -sign * gains.max(initial=0)
    return replace(found, values=values, duals=duals, reduced_costs=None)
