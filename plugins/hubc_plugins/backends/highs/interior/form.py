"""A linear program as the interior-point method wants it, and the way back.

    minimise  cost @ (x, room, wide)  with all at least zero but a few free ones, and
    flows @ x + sizes @ wide == sides
    x[:len(room)] + room - ceilings @ wide == heights

The wide columns, such as sizes, stand in every step. Most rows only say `flow <= share * size`,
and are kept apart as ceilings, because those can be eliminated by hand.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack, vstack

from hubc.plugin import Array, Problem

# More entries than this in a column would fill the normal equations.
_MOST_ENTRIES = 40


@dataclass(frozen=True)
class Shape:
    flows: csr_array
    sizes: csr_array
    ceilings: csr_array

    def equals(self, other: "Shape") -> bool:
        return all(
            a.shape == b.shape and not (a != b).nnz
            for a, b in zip(vars(self).values(), vars(other).values(), strict=True)
        )


class Form:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        matrix, count = problem.matrix, len(problem.cost)
        entries = np.bincount(matrix.indices, minlength=count)
        is_wide = entries > np.where(problem.design, 2, _MOST_ENTRIES)
        lower, upper, is_bound = _folded(problem)
        self.has_crossed_bounds = bool((lower > upper + 1e-9).any())
        self._ceilings, capped, factors = _ceilings(problem, is_wide, lower, upper)
        is_kept = ~is_bound
        is_kept[self._ceilings] = False
        self._rows, self._factors = np.flatnonzero(is_kept), factors

        # The activity of an inequality is one more column, whose bounds are the row's sides.
        least, most = problem.row_lower[self._rows], problem.row_upper[self._rows]
        loose = np.flatnonzero(least != most)
        rows = matrix[self._rows]
        # Not by a column that is fixed, as a binary with its big-M is in a branch.
        moving = abs(rows.data) * (lower < upper)[rows.indices]
        largest = np.maximum.reduceat(moving, rows.indptr[:-1])
        self._scales = 1 / np.where(largest > 0, largest, 1)
        rows = hstack([rows, -eye_array(len(least), format="csc")[:, loose]], "csr")
        rows.data *= np.repeat(self._scales, np.diff(rows.indptr))
        self._loose = self._rows[loose]
        self._lower, self._upper = np.r_[lower, least[loose]], np.r_[upper, most[loose]]
        lower, upper, is_wide = self._lower, self._upper, np.pad(is_wide, (0, len(loose)))

        # Each column is counted up from its lower bound or down from its upper, unless it is free.
        has_lower, has_upper = np.isfinite(lower), np.isfinite(upper)
        self._origin = np.where(has_lower, lower, np.where(has_upper, upper, 0))
        is_ceiled = has_lower & has_upper
        is_ceiled[capped] = True
        rising = np.flatnonzero((has_lower | ~has_upper) & (lower < upper))
        source = np.r_[rising, np.flatnonzero(~has_lower & has_upper)]
        order = np.argsort(np.where(is_wide, 2, ~is_ceiled)[source], kind="stable")
        self._source, self._signs = source[order], np.where(order < len(rising), 1.0, -1.0)
        self._spread = spread = csr_array(
            (self._signs, (self._source, np.arange(len(source)))), (len(lower), len(source))
        )
        self._narrow = narrow = int((~is_wide[source]).sum())
        self._ceiled = ceiled = self._source[: (is_ceiled & ~is_wide)[source].sum()]

        self._places = np.searchsorted(ceiled, capped)
        ties = matrix[self._ceilings]
        ties.resize(len(capped), len(lower))
        heights = (upper - lower)[ceiled]
        side = np.where(factors > 0, *(s[self._ceilings] for s in _sides(problem)[::-1]))
        heights[self._places] = (side - ties @ self._origin) / factors
        picked = csr_array(
            (-1 / factors, (self._places, np.arange(len(capped)))), (len(ceiled), len(capped))
        )

        # A wide column's upper bound is a row, with a slack that comes last among the narrow.
        wide = self._source[narrow:]
        self._limited = limited = np.flatnonzero(is_ceiled[wide])
        flows, extra = rows @ spread[:, :narrow], len(limited)
        flows.resize(len(least), narrow + extra)
        self.shape = Shape(
            vstack([flows, eye_array(extra, narrow + extra, k=narrow)], "csr"),
            vstack([rows @ spread[:, narrow:], eye_array(len(wide), format="csr")[limited]], "csr"),
            picked @ (ties @ spread[:, narrow:]),
        )
        sides = np.where(least == most, least, 0) * self._scales - rows @ self._origin
        self.sides = np.r_[sides, (upper - lower)[wide[limited]], heights]
        self.cost, self.offset = self.priced(problem.cost), problem.objective(self._origin)
        is_free = ~(has_lower | has_upper)[self._source]
        self.free = np.flatnonzero(self._placed(is_free))
        self.is_wide = np.arange(len(self.cost)) >= len(self.cost) - len(wide)

        # Typical magnitudes, so that no constant of the method depends on units.
        self.flow, self.price = _typical(self.sides, 0.5), _typical(self.cost, 0.9)
        self.unit = self.flow / self.price
        # Where penalties make the typical cost large, the real prices still have to be met.
        self.fine_price = min(self.price, 1000 * _typical(self.cost, 0.1))

    def priced(self, cost: Array) -> Array:
        """A cost of the problem's columns, as one of the form's."""
        return self._placed(np.pad(cost, (0, len(self._loose))) @ self._spread)

    def is_inside(self, point: Array) -> Array:
        """Which of the form's columns are not at a bound."""
        is_inside: Array = point > 0
        is_inside[self.free] = True
        return is_inside

    def moved(self, is_moved: Array) -> Array:
        """Which of the problem's columns move with these of the form's."""
        moved = np.zeros(len(self._origin), bool)
        moved[self._source[self._parts(is_moved)[0]]] = True
        return moved[: len(self.problem.cost)]

    def values(self, point: Array) -> Array:
        values: Array = self._origin + self._spread @ self._parts(point)[0]
        return values[: len(self.problem.cost)]

    def duals(self, prices: Array) -> Array:
        """Of the problem's rows. One that only bounds a column has none."""
        duals = np.zeros(len(self.problem.row_lower))
        duals[self._rows] = prices[: len(self._rows)] * self._scales
        duals[self._ceilings] = prices[self.shape.flows.shape[0] + self._places] / self._factors
        return duals

    def with_zeros(self, is_zero: Array) -> Problem:
        """The problem with these of the form's columns at zero."""
        problem, count = self.problem, len(self.problem.cost)
        at_origin, at_limit, at_ceiling = self._parts(is_zero)
        lower, upper = self._lower.copy(), self._upper.copy()
        down = self._source[at_origin]
        up = np.r_[self._ceiled[at_ceiling], self._source[self._narrow + self._limited[at_limit]]]
        up = up[np.isfinite(upper[up])]
        lower[up] = upper[up]
        lower[down] = upper[down] = self._origin[down]
        least, most = (side.copy() for side in _sides(problem))
        least[self._loose], most[self._loose] = lower[count:], upper[count:]
        tight = self._ceilings[at_ceiling[self._places]]
        least[tight] = most[tight] = np.where(np.isfinite(most[tight]), most[tight], least[tight])
        return replace(
            problem, lower=lower[:count], upper=upper[:count], row_lower=least, row_upper=most
        )

    def _placed(self, own: Array) -> Array:
        slacks = np.zeros(len(self._limited) + len(self._ceiled))
        return np.concatenate([own[: self._narrow], slacks, own[self._narrow :]])

    def _parts(self, point: Array) -> tuple[Array, Array, Array]:
        """The problem's own columns, the room of the wide ones, and the room under ceilings."""
        ends = np.cumsum([self._narrow, len(self._limited), len(self._ceiled)])
        narrow, limits, room, wide = np.split(point, ends)
        return np.r_[narrow, wide], limits, room


def _typical(numbers: Array, quantile: float) -> float:
    return float(np.quantile(abs(numbers[numbers != 0]), quantile)) if numbers.any() else 1.0


def _sides(problem: Problem) -> tuple[Array, Array]:
    return problem.row_lower, problem.row_upper


def _folded(problem: Problem) -> tuple[Array, Array, Array]:
    """The bounds, with the inequalities of one column folded in; and which rows those are."""
    matrix = problem.matrix
    # A balance of one flow stays a row, since its dual is a price.
    is_bound = (np.diff(matrix.indptr) == 1) & (problem.row_lower != problem.row_upper)
    entries = matrix.indptr[:-1][is_bound]
    ends = [side[is_bound] / matrix.data[entries] for side in _sides(problem)]
    lower, upper = problem.lower.copy(), problem.upper.copy()
    np.maximum.at(lower, matrix.indices[entries], np.minimum(*ends))
    np.minimum.at(upper, matrix.indices[entries], np.maximum(*ends))
    return lower, upper, is_bound


def _ceilings(
    problem: Problem, is_wide: Array, lower: Array, upper: Array
) -> tuple[Array, Array, Array]:
    """Rows that are the one upper limit of a narrow column; their columns, and its factors."""
    narrow = problem.matrix[:, ~is_wide]
    rows = np.flatnonzero((np.diff(narrow.indptr) == 1) & (np.diff(problem.matrix.indptr) > 1))
    columns = np.flatnonzero(~is_wide)[narrow.indices[narrow.indptr[rows]]]
    factors = narrow.data[narrow.indptr[rows]]
    has_lower, has_upper = (np.isfinite(side[rows]) for side in _sides(problem))
    fits = (has_lower != has_upper) & ((factors > 0) == has_upper)
    fits = np.flatnonzero(fits & np.isfinite(lower[columns]) & ~np.isfinite(upper[columns]))
    fits = fits[np.unique(columns[fits], return_index=True)[1]]
    return rows[fits], columns[fits], factors[fits]
