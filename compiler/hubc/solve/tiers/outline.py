"""A long program in outline: its design, and for each stretch of time a few sums and some cuts.

A cut is a weighted sum of a stretch's rows, with each flow then put at its most favourable bound.
So it holds for every plan, whichever duals gave the weights.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from hubc.algebra.axes import Array
from hubc.program.problem import Problem, by_row
from hubc.rewrites.bounds import Bounds

# Of the dearest flow's price. A reduced cost this small is the solver's rounding.
_ROUNDING = 1e-6


class Outline:
    """Its columns are those `kept` of the whole program, and then the sums."""

    def __init__(self, whole: Problem, bounds: Bounds, starts: Array) -> None:
        self.whole, self._bounds, matrix = whole, bounds, whole.matrix
        of_column = np.where(whole.design, -1, np.searchsorted(starts, whole.steps, "right"))
        self.count = int(of_column.max()) + 1
        of_entry, is_total = of_column[matrix.indices], whole.totals
        of_row = np.where(is_total, -1, by_row(np.maximum, matrix, of_entry, -1)).astype(int)
        # What a row reads of another stretch, as a store's level is, has to stay a column.
        owner = np.repeat(of_row, np.diff(matrix.indptr))
        is_kept = whole.design.copy()
        is_kept[matrix.indices[(owner >= 0) & (of_entry != owner)]] = True
        self.kept, self._of_column = np.flatnonzero(is_kept), np.where(is_kept, -1, of_column)
        is_local = (abs(matrix) @ ~is_kept > 0) & ~is_total
        self._of_row, self.rows = np.where(is_local, of_row, -1), np.flatnonzero(~is_local)

        lines = vstack([matrix[self.rows], csr_array(whole.cost[None])], "csr")
        self.sums, self.of_sum, factors = _sums(lines, self._of_column, self.count)
        own = csr_array(hstack([lines[:, self.kept], factors], "csr"))
        self._totals, self._costs = factors[:-1], factors[[-1]].toarray()[0]
        ends = [self.sums.data * each[self.sums.indices] for each in (bounds.lower, bounds.upper)]
        lower, upper = (by_row(np.add, self.sums, f(*ends), 0) for f in (np.minimum, np.maximum))
        self.problem = Problem(
            own[[-1]].toarray()[0],
            whole.offset,
            own[:-1],
            whole.row_lower[self.rows],
            whole.row_upper[self.rows],
            np.r_[bounds.lower[self.kept], lower],
            np.r_[bounds.upper[self.kept], upper],
            np.zeros(own.shape[1], bool),
            np.full(own.shape[1], -1),
        )

    def in_whole(self, rows: csr_array) -> csr_array:
        """Rows of the outline, in the columns of the whole program."""
        count = len(self.kept)
        own = csr_array(
            (np.ones(count), self.kept, np.arange(count + 1)), (count, len(self.whole.cost))
        )
        return csr_array(rows @ vstack([own, self.sums], "csr"))

    def prices(self, duals: Array) -> Array:
        """What the objective and the duals of the totals make of each sum."""
        return np.asarray(self._costs - duals[self.rows] @ self._totals)

    def cuts(self, duals: Array, values: Array, prices: Array) -> tuple[csr_array, Array]:
        """`rows @ x >= sides`, for each stretch, at these prices of the sums."""
        whole, is_flow = self.whole, self._of_column >= 0
        duals = duals[: len(whole.row_lower)]
        sides = np.where(duals > 0, whole.row_lower, whole.row_upper)
        local = np.flatnonzero((self._of_row >= 0) & np.isfinite(sides) & (duals != 0))
        shape = self.count, len(duals)
        weights = csr_array((duals[local], (self._of_row[local], local)), shape)
        summed = csr_array(weights @ whole.matrix)
        priced = prices @ self.sums
        reduced = (priced - summed.sum(axis=0))[is_flow]
        ends = np.where(reduced > 0, self._bounds.lower[is_flow], self._bounds.upper[is_flow])
        # As in the interior-point method's bound, rounding is charged at twice a flow's value.
        is_rounding = abs(reduced) <= _ROUNDING * max(abs(priced).max(), abs(summed).max())
        twice = -2 * np.sign(reduced) * abs(values[: len(is_flow)][is_flow])
        least = reduced * np.where(np.isinf(ends) & is_rounding, twice, ends)
        sides = weights @ np.where(np.isfinite(sides), sides, 0)
        sides = sides + np.bincount(self._of_column[is_flow], least, self.count)
        on_sums = csr_array(
            (prices, (self.of_sum, np.arange(len(prices)))), (self.count, len(prices))
        )
        return csr_array(hstack([summed[:, self.kept], on_sums], "csr")), sides


def _sums(lines: csr_array, of_column: Array, count: int) -> tuple[csr_array, Array, csr_array]:
    """The distinct parts that the lines have in the stretches, and the stretch of each.

    Last comes each line as a sum of those. Parts that are multiples of each other are one.
    """
    entries = lines.tocoo()
    is_flow = of_column[entries.col] >= 0
    line, column, factor = (each[is_flow] for each in (entries.row, entries.col, entries.data))
    keys, part = np.unique(line.astype(np.int64) * count + of_column[column], return_inverse=True)
    parts = csr_array((factor, (part, column)), (len(keys), len(of_column)))
    parts.sort_indices()
    scales = parts.data[parts.indptr[:-1]]
    scales = np.sign(scales) * by_row(np.add, parts, abs(parts.data), 1)
    parts.data /= np.repeat(scales, np.diff(parts.indptr))
    seen: dict[bytes, int] = {}
    firsts = [
        seen.setdefault(
            parts.indices[a:b].tobytes() + (parts.data[a:b] / parts.data[a]).round(11).tobytes(), n
        )
        for n, (a, b) in enumerate(zip(parts.indptr, parts.indptr[1:], strict=False))
    ]
    distinct, same = np.unique(np.array(firsts, int), return_inverse=True)
    factors = csr_array((scales, (keys // count, same)), (lines.shape[0], len(distinct)))
    return parts[distinct], keys[distinct] % count, factors
