"""Caps on yearly totals. One that is out of reach, or only just in it, leaves no interior."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, hstack

from hubc.plugin import Array, Problem

MILLION = 1e6


def _give(problem: Problem) -> Array:
    """For each row that is a cap, a millionth of it: negative for an upper limit."""
    has_upper = np.isfinite(problem.row_upper)
    side = np.where(has_upper, problem.row_upper, problem.row_lower)
    return np.where(
        problem.caps, np.where(has_upper, -1, 1) * np.maximum(abs(side), 1) / MILLION, 0
    )


def loosened(problem: Problem) -> Problem:
    """With room under its caps, which is as little as the method can work in."""
    give = 2 * _give(problem)
    return replace(problem, row_lower=problem.row_lower - give, row_upper=problem.row_upper - give)


def least_excess(problem: Problem) -> Problem | None:
    """With a last column for the millionths by which the caps are exceeded. None without caps.

    The objective is a million more than that, so that a relative gap is relative to the caps.
    """
    if not (give := _give(problem)).any():
        return None
    return Problem(
        np.r_[np.zeros(len(problem.cost)), 1],
        MILLION,
        hstack([problem.matrix, csr_array(give[:, None])], "csr"),
        problem.row_lower,
        problem.row_upper,
        np.r_[problem.lower, -1000],
        np.r_[problem.upper, np.inf],
        np.r_[problem.integer, False],
        np.r_[problem.steps, -1],
    )
