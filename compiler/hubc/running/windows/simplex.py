"""The dual simplex method on a dense tableau, for several costs in their order of priority.

A step's program has a few dozen columns, and is a few pivots away from that of the step before.
Handing it to a solver once for each cost takes far longer than those pivots.

The *variables* are the columns and then the rows' activities. Each has two finite bounds, so every
basis is dual feasible once its nonbasic variables are at the bounds that their costs prefer.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hubc.algebra.axes import Array

_ZERO = 1e-9
_MOST_PIVOTS = 200
_LARGEST_ENTRY = 1e7  # beyond which a tableau has lost too many digits


class Stalled(Exception):
    """The method has met its limits, and the problem is for a solver."""


@dataclass
class Tableau:
    """Each variable, and then each cost, as a row of factors of the nonbasic variables."""

    factors: Array
    nonbasic: Array

    @classmethod
    def of(cls, rows: Array, nonbasic: Array | None) -> Tableau:
        """`rows` has the factors of the columns. An earlier basis is taken if it still is one."""
        if nonbasic is not None:
            try:
                factors = rows @ np.linalg.inv(rows[nonbasic])
                if abs(factors).max() < _LARGEST_ENTRY:
                    return cls(factors, nonbasic.copy())
            except np.linalg.LinAlgError:
                pass
        return cls(rows.copy(), np.arange(rows.shape[1]))

    def copy(self) -> Tableau:
        return Tableau(self.factors.copy(), self.nonbasic.copy())

    def optimise(self, lower: Array, upper: Array) -> Array | None:
        """The best values of the variables, followed by the costs. None if there are none."""
        factors, nonbasic, count = self.factors, self.nonbasic, len(lower)
        # The first cost that a variable changes outweighs all later ones.
        priorities = np.exp2(-np.arange(len(factors) - count))
        for _ in range(_MOST_PIVOTS):
            reduced = factors[count:]
            reduced[abs(reduced) < _ZERO] = 0
            is_high = priorities @ np.sign(reduced) < 0
            least, most = lower[nonbasic], upper[nonbasic]
            values: Array = factors @ np.where(is_high, most, least)
            below = lower - values[:count]
            misses = np.maximum(below, values[:count] - upper)
            if misses[leaving := misses.argmax()] <= _ZERO:
                return values
            row = factors[leaving]
            ways = np.where(is_high, -1.0, 1.0)
            gains = row * ways if below[leaving] > 0 else -row * ways
            helpful = ((gains > _ZERO) & (least < most)).nonzero()[0]
            if not len(helpful):
                if misses[leaving] < 100 * _ZERO:
                    raise Stalled
                return None
            ratios = reduced[::-1, helpful] * (ways[helpful] / gains[helpful])
            entering = helpful[np.lexsort(ratios.round(10))[0]]
            column, change = factors[:, entering] / row[entering], row.copy()
            factors -= column[:, None] * change
            factors[:, entering], nonbasic[entering] = column, leaving
        raise Stalled
