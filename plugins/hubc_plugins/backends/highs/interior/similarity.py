"""Recognising a problem that is close enough to an earlier one to start from its optimum."""

import numpy as np

from hubc.plugin import Problem


def is_similar(problem: Problem, earlier: Problem) -> bool:
    """Whether costs and bounds are the same. If they differ, a cold start is quicker."""
    return all(
        np.array_equal(getattr(problem, name), getattr(earlier, name))
        for name in ("cost", "lower", "upper")
    )


def only_caps_objective(problem: Problem, earlier: Problem) -> bool:
    """Whether it is the earlier problem, with one more row that limits the earlier objective."""
    lengths, priced = np.diff(problem.matrix.indptr), np.count_nonzero(earlier.cost)
    if problem.matrix.shape != (earlier.matrix.shape[0] + 1, len(earlier.cost)):
        return False
    for row in np.flatnonzero(lengths == priced)[-10:]:
        others = np.arange(len(lengths)) != row
        factors, cost = abs(problem.matrix[[row]].toarray()[0]), abs(earlier.cost)
        if np.allclose(factors / factors.max(), cost / cost.max(), 1e-9, 0):
            pairs = (
                (problem.row_lower[others], earlier.row_lower),
                (problem.row_upper[others], earlier.row_upper),
                (problem.lower, earlier.lower),
                (problem.upper, earlier.upper),
            )
            if all(np.array_equal(*pair) for pair in pairs):
                return not (problem.matrix[others] != earlier.matrix).nnz
    return False
