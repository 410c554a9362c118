"""Caps on yearly totals. Where one is out of reach, the iterations show it only very slowly."""

import numpy as np
from scipy.sparse import csr_array, hstack

from hubc.plugin import Effort, Problem

from .barrier import cold_start, iterates
from .following import watched
from .form import Form
from .newton import Newton

_LONG_ROW = 200


def is_capped_too_low(problem: Problem, effort: Effort) -> bool:
    if not effort.seconds_left or not (excess := _least_excess(problem)):
        return False
    form = Form(excess)
    newton = Newton(form.shape)
    start = cold_start(form, newton, 1)
    path = watched(iterates(form, newton, start), effort) if start else ()
    for each, _ in path:
        if each.gap < 0.01 and each.is_nearly_feasible:
            return each.bound > 1
    return False


def _least_excess(problem: Problem) -> Problem | None:
    """By how many millionths the caps have to be exceeded. None if there are no caps."""
    has_lower, has_upper = np.isfinite(problem.row_lower), np.isfinite(problem.row_upper)
    is_cap = (np.diff(problem.matrix.indptr) > _LONG_ROW) & (has_lower != has_upper)
    if not is_cap.any():
        return None
    side = np.where(has_upper, problem.row_upper, problem.row_lower)
    give = np.where(is_cap, np.where(has_upper, -1e-6, 1e-6) * np.maximum(abs(side), 1), 0)
    return Problem(
        np.r_[np.zeros(len(problem.cost)), 1],
        0,
        hstack([problem.matrix, csr_array(give[:, None])], "csr"),
        problem.row_lower,
        problem.row_upper,
        np.r_[problem.lower, 0],
        np.r_[problem.upper, np.inf],
        np.r_[problem.integer, False],
        np.r_[problem.steps, -1],
    )
