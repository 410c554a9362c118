"""Multiplying the rules of switching by the size that is switched (Sherali and Adams, 1990).

With z = on × size, a relaxation can make z large and `on` small, and so escape the run times and
the limit on hours. But `Σ on ≤ hours` times the size is `Σ z ≤ hours × size`, which it cannot
escape. A column such as `starts` gets a copy w = starts × size, with w ≤ U × starts for its cost.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from hubc.algebra.axes import Array
from hubc.graph.model import Relation
from hubc.program.affine import Affine
from hubc.program.draft import Draft
from hubc.program.problem import Problem, connected_parts
from hubc.rewrites.bounds import Bounds


class TimesSize:
    """`switched` has a row of results, one of their switches, and one of their sizes."""

    def __init__(self, problem: Problem, switched: Array) -> None:
        self._problem = problem
        results, switches, sizes = switched[:, problem.lower[switched[2]] >= 0]
        self._products, size_of = np.full((2, len(problem.cost)), -1)
        self._products[switches], size_of[switches] = results, sizes
        of_row, of_column = _sizes_of_rules(problem, size_of)
        self._rows, self._columns = np.flatnonzero(of_row >= 0), np.flatnonzero(of_column >= 0)
        self._row_sizes, self._column_sizes = of_row[self._rows], of_column[self._columns]

    def applied(self, relaxed: Problem, bounds: Bounds) -> Problem:
        """With the multiplied rows in place of the plain ones, which then add little."""
        problem, rows, columns = self._problem, self._rows, self._columns
        if not len(rows):
            return relaxed
        lower, upper = relaxed.row_lower.copy(), relaxed.row_upper.copy()
        lower[rows], upper[rows] = -np.inf, np.inf
        draft, origin = (
            Draft(replace(relaxed, row_lower=lower, row_upper=upper)),
            problem.terms[0].origin,
        )
        products = self._products.copy()
        products[columns] = draft.add_columns_like("times_size", origin, problem.steps[columns])
        matrix = problem.matrix[rows]
        parts = matrix.data, products[matrix.indices], matrix.indptr
        left = Affine(csr_array(parts, (len(rows), products.max() + 1)), np.zeros(len(rows)))
        least, most = problem.row_lower[rows], problem.row_upper[rows]
        sides: list[tuple[Array, Array, Relation]] = [
            (least == most, least, "=="),
            ((least < most) & np.isfinite(least), least, ">="),
            ((least < most) & np.isfinite(most), most, "<="),
        ]
        for applies, side, relation in sides:
            at = np.flatnonzero(applies)
            right = Affine.of_columns(self._row_sizes[at]).times(side[at])
            draft.add_rows("times_size", (), origin, left.taken(at) - right, relation)
        largest = bounds.upper[self._column_sizes]
        at = np.flatnonzero((problem.cost[columns] > 0) & np.isfinite(largest))
        excess = Affine.of_columns(products[columns[at]]) - Affine.of_columns(columns[at]).times(
            largest[at]
        )
        draft.add_rows("times_size", (), origin, excess, "<=")
        return draft.problem()


def _sizes_of_rules(problem: Problem, size_of: Array) -> tuple[Array, Array]:
    """For each row and each column that concerns only the switching of one size, that size.

    All others get -1.
    """
    matrix, is_switch = problem.matrix, size_of >= 0
    row_of = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
    of_row, of_column = connected_parts(matrix, ~is_switch[matrix.indices])
    is_other = problem.design | (problem.lower != 0) | (problem.cost < 0)
    for term in problem.terms:
        is_other[term.columns] = True
    count = max(of_row.max(), of_column.max()) + 1
    least, most = np.full(count, len(size_of)), np.full(count, -1)
    entries = np.flatnonzero(is_switch[matrix.indices])
    np.minimum.at(least, of_row[row_of[entries]], size_of[matrix.indices[entries]])
    np.maximum.at(most, of_row[row_of[entries]], size_of[matrix.indices[entries]])
    sizes = np.where(least == most, most, -1)
    sizes[of_column[is_other | is_switch]] = -1
    return sizes[of_row], sizes[of_column]
