"""Taking out the directions in which a plan can grow for ever at no cost.

A size may cost nothing, or a lossless tank may charge and discharge at once. The interior-point
method would follow such a direction until it had no digits left. The rows that a direction eases
can never bind, so they are left out, and met afterwards by going just far enough along it.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.sparse import csc_array, hstack

from hubc.plugin import Array, Problem, Solution


def solve_without_free_directions(
    problem: Problem, solve: Callable[[Problem], Solution | None], *, with_sizes: bool
) -> Solution | None:
    sizes = np.flatnonzero(
        problem.design & (problem.cost == 0) & np.isinf(problem.upper) & with_sizes
    )
    sizes = sizes[_are_free(problem, _directions(problem, sizes[None]))]
    pairs = _opposites(problem)
    pairs = pairs[:, _are_free(problem, _directions(problem, pairs))]
    if not (sizes.size or pairs.size):
        return solve(problem)
    directions = [_directions(problem, each) for each in (sizes[None], pairs)]
    rows: Array = abs(problem.matrix @ hstack(directions)).sum(axis=1) == 0
    # Of two opposite flows, the first stands for their difference.
    stays, lower = np.ones(len(problem.cost), bool), problem.lower.copy()
    stays[sizes], stays[pairs[1]], lower[pairs[0]] = False, False, -np.inf
    smaller = replace(problem, lower=lower).restricted_to(
        np.flatnonzero(rows), np.flatnonzero(stays)
    )
    if not rows.any():
        return solve(problem)
    found = solve(replace(smaller, offset=problem.offset, start=None))
    if not found or found.values is None:
        return found
    values, duals = np.zeros(len(stays)), np.zeros(len(rows))
    values[stays], values[sizes] = found.values, problem.lower[sizes].clip(0)
    values[pairs] = np.outer([1, -1], values[pairs[0]]).clip(0)
    for each in directions:
        eased = (problem.matrix @ each).tocoo()
        sides = np.where(eased.data > 0, problem.row_lower[eased.row], problem.row_upper[eased.row])
        lengths = np.zeros(each.shape[1])
        np.maximum.at(
            lengths, eased.col, (sides - (problem.matrix @ values)[eased.row]) / eased.data
        )
        values += each @ lengths
    duals[rows] = 0 if found.duals is None else found.duals
    return replace(
        found, values=values, duals=None if found.duals is None else duals, reduced_costs=None
    )


def _opposites(problem: Problem) -> Array:
    """Pairs of flows whose costs cancel, and that seem to cancel in every equation too."""
    is_equation = problem.row_lower == problem.row_upper
    flows = np.flatnonzero((problem.lower == 0) & np.isinf(problem.upper) & ~problem.design)
    weights = np.random.default_rng(0).uniform(1, 2, len(is_equation)) * is_equation
    marks = (weights @ problem.matrix + problem.cost)[flows]
    order = np.argsort(abs(marks), kind="stable")
    at = np.flatnonzero((marks[order[:-1]] == -marks[order[1:]]) & (marks[order[1:]] != 0))
    at = at[np.diff(at, prepend=-2) > 1]  # so that no flow is in two pairs
    pairs = np.sort([flows[order[at]], flows[order[at + 1]]], axis=0)
    return pairs[:, problem.cost[pairs].sum(axis=0) == 0]


def _directions(problem: Problem, columns: Array) -> csc_array:
    """Each column of `columns` names those of the problem that grow together."""
    height, count = columns.shape
    parts = np.ones(columns.size), columns.T.ravel(), height * np.arange(count + 1)
    return csc_array(parts, (len(problem.cost), count))


def _are_free(problem: Problem, directions: csc_array) -> Array:
    changes = (problem.matrix @ directions).tocoo()
    ahead = np.where(
        changes.data > 0, problem.row_upper[changes.row], problem.row_lower[changes.row]
    )
    return np.asarray(np.bincount(changes.col, np.isfinite(ahead), directions.shape[1]) == 0)
