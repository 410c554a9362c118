"""A problem that stands on its own, for a file: there is no later round in which to add to it."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from hubc.diagnostics import Diagnostic, HubError, warning
from hubc.program.problem import Problem, by_row
from hubc.program.tolerances import ENDLESS, LARGEST_FACTOR, NOISE, SMALLEST_FACTOR

from .bounds import Bounds
from .rewriter import Rewriter


def for_export(rewriter: Rewriter) -> tuple[Problem, tuple[Diagnostic, ...]]:
    if rewriter.bounds.is_empty:  # there is no plan, so no big-M can cut one off
        known = rewriter.bounds
        rewriter.limit(Bounds(known.lower.clip(-1e6, 1e6), known.upper.clip(-1e6, 1e6)))
    left_out = rewriter.enforce_where_bounded()
    if missing_bounds := rewriter.missing_bounds(LARGEST_FACTOR / 2):
        raise HubError(map(rewriter.request, missing_bounds))
    problem = rewriter.relaxed(with_curves=rewriter.exact, pieces=not rewriter.exact)
    problem = _readable(rewriter.bounded(problem) if problem.terms else problem)
    return problem, tuple(
        warning(
            "no-bound",
            f"the file relaxes {each.what} here, for lack of a bound",
            each.term.origin.span,
            "its optimum may be too good: give the component a `max_size` or a `limit`",
        )
        for each in left_out
    )


def _readable(problem: Problem) -> Problem:
    """A row with a number that a solver would drop or refuse is multiplied by a power of ten."""
    matrix, lengths = problem.matrix, np.diff(problem.matrix.indptr)
    sizes = abs(matrix.data)
    most = by_row(np.maximum, matrix, sizes, 1)
    counts = (sizes > SMALLEST_FACTOR) | (sizes > NOISE * np.repeat(most, lengths))
    least = by_row(np.minimum, matrix, np.where(counts, sizes, np.inf), np.inf)
    sides = np.abs([problem.row_lower, problem.row_upper])
    side = np.where(np.isfinite(sides), sides, 0).max(axis=0)
    with np.errstate(divide="ignore"):
        up = np.floor(np.log10(SMALLEST_FACTOR / least) + 1.01)
        down = np.ceil(np.log10(np.minimum(LARGEST_FACTOR / most, ENDLESS / side)) - 1.01)
    # A limit that no power of ten brings into range is as good as none.
    is_limit = (problem.row_lower <= 0) & (problem.row_upper >= 0) & (most < LARGEST_FACTOR)
    down[is_limit & (up > down)] = np.inf
    if (up > down).any():
        block = next(b for b in problem.rows if (up > down)[b.indices].any())
        message = "the numbers here are too far apart for a solver to read them from a file"
        hint = "check the units; `hubc run` may still solve it, since it scales the variables too"
        raise HubError([Diagnostic("too-large", message, block.origin.span, hint)])
    factors = 10.0 ** np.clip(0, up, down)
    data = matrix.data * counts * np.repeat(factors, lengths)
    matrix = csr_array((data, matrix.indices, matrix.indptr), matrix.shape, copy=True)
    matrix.eliminate_zeros()
    lower, upper = problem.row_lower * factors, problem.row_upper * factors
    return replace(problem, matrix=matrix, row_lower=lower, row_upper=upper)
