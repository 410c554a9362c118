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
    """Whether it is the earlier problem, with one more row that limits the earlier objective.

    A new objective may bring more columns and rows after those, as a peak does.
    """
    height, width = earlier.matrix.shape
    more_rows, more_columns = problem.matrix.shape[0] - height - 1, len(problem.cost) - width
    if min(more_rows, more_columns) < 0 or (more_rows and not more_columns):
        return False
    if (head := problem.matrix[: height + 1]).indices.max(initial=0) >= width:
        return False
    head.resize(height + 1, width)
    lengths, priced = np.diff(head.indptr), np.count_nonzero(earlier.cost)
    for row in np.flatnonzero(abs(head) @ (earlier.cost != 0) * (lengths == priced))[-10:]:
        others = np.flatnonzero(np.arange(len(lengths)) != row)
        factors, cost = abs(head[[row]].toarray()[0]), abs(earlier.cost)
        if np.allclose(factors / factors.max(), cost / cost.max(), 1e-9, 0):
            pairs = (
                (problem.row_lower[others], earlier.row_lower),
                (problem.row_upper[others], earlier.row_upper),
                (problem.lower[:width], earlier.lower),
                (problem.upper[:width], earlier.upper),
            )
            if all(np.array_equal(*pair) for pair in pairs):
                return not (head[others] != earlier.matrix).nnz
    return False
