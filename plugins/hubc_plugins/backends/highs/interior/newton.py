"""The linear system of each iteration, at a cost that grows only linearly with the horizon.

The ceilings and the narrow columns are eliminated by hand. What is left has a row for each balance
and store in each step, and the wide columns as a border, so its LDL factors stay sparse.
"""

import numpy as np
import qdldl
from scipy.sparse import csc_array, csc_matrix, csr_array

from hubc.plugin import Array

from .form import Shape

# Added to the pivots, so that rows which depend on each other do no harm.
_RELATIVE, _ABSOLUTE = 1e-14, 1e-12
# A row that rests on wide columns may be eliminated before them, and would swamp their entries.
_AT_BORDER = 1e-10


class Newton:
    """With `M` the whole matrix, solves `M @ dx == r` and `dx == weights * (M.T @ dy - g)`."""

    def __init__(self, shape: Shape) -> None:
        self.shape = shape
        flows, ceilings = shape.flows, shape.ceilings
        (self._rows, self._narrow), (self._ceiled, wide) = flows.shape, ceilings.shape
        rows, narrow, ceiled, order = self._rows, self._narrow, self._ceiled, self._rows + wide
        self.rows = rows + ceiled
        self._floor = np.where(np.diff(shape.sizes.indptr), _AT_BORDER, _ABSOLUTE)
        self._flows_t, self._ceilings_t = csr_array(flows.T), csr_array(ceilings.T)

        # Each entry of the system is linear in the weights, so one sparse product assembles it.
        sizes, diagonal, one = shape.sizes.tocoo(), np.arange(order), narrow + 2 * ceiled
        by_flow, by_ceiling = flows.tocsc(), csc_array(ceilings.T)
        parts = [
            _products(by_flow, by_flow, (0, 0, 0)),
            _products(by_flow[:, :ceiled], by_ceiling, (0, rows, narrow)),
            _products(-by_ceiling, by_ceiling, (rows, rows, narrow + ceiled)),
            (sizes.row, sizes.col + rows, np.full(sizes.nnz, one), sizes.data),
            (diagonal, diagonal, np.full(order, one), np.zeros(order)),
        ]
        i, j, weight, factor = map(np.concatenate, zip(*parts, strict=True))
        del parts
        keys, entry = _distinct(j.astype(np.int64) * order + i)
        places = entry, weight.astype(np.int32)
        self._assembly = csr_array((factor, places), (len(keys), one + 1))
        self._diagonal = entry[-order:].copy()
        starts = np.r_[0, np.bincount(keys // order, minlength=order).cumsum()]
        self._system = csc_matrix((np.ones(len(keys)), keys % order, starts), (order, order))
        self._factors: qdldl.Solver | None = None

    def times(self, point: Array) -> Array:
        x, room, wide = self._parts(point)
        shape = self.shape
        under = x[: self._ceiled] + room - shape.ceilings @ wide
        return np.concatenate([shape.flows @ x + shape.sizes @ wide, under])

    def transposed_times(self, prices: Array) -> Array:
        y, rents = prices[: self._rows], prices[self._rows :]
        x = self._flows_t @ y
        x[: self._ceiled] += rents
        return np.concatenate([x, rents, y @ self.shape.sizes - self._ceilings_t @ rents])

    def factor(self, weights: Array) -> bool:
        """False at a pivot of zero."""
        x, room, wide = self._parts(weights)
        self._stiffness = 1 / (x[: self._ceiled] + room)
        self._share = x[: self._ceiled] * self._stiffness
        self._weights = np.concatenate([self._share * room, x[self._ceiled :]])
        data = self._assembly @ np.concatenate([self._weights, self._share, self._stiffness, [1]])
        pivots = self._diagonal[: self._rows]
        data[pivots] = data[pivots] * (1 + _RELATIVE) + self._floor
        data[self._diagonal[self._rows :]] -= 1 / wide
        self._system.data = data
        try:
            if self._factors is None:
                self._factors = qdldl.Solver(self._system, upper=True)
            else:
                self._factors.update(self._system, upper=True)
        except (ValueError, RuntimeError):
            return False
        return True

    def solve(self, g: Array, r: Array) -> tuple[Array, Array]:
        assert self._factors is not None
        rows, ceiled, share, shape = self._rows, self._ceiled, self._share, self.shape
        (g_x, g_room, g_wide), r_under = self._parts(g), r[rows:]
        push = -g_x
        push[:ceiled] += g_room
        dx = self._weights * push
        dx[:ceiled] += share * r_under
        rents = self._stiffness * r_under + g_room - share * push[:ceiled]
        sides = [r[:rows] - shape.flows @ dx, g_wide + self._ceilings_t @ rents]
        dy, d_wide = np.split(self._factors.solve(np.concatenate(sides)), [rows])
        pull, rise = self._flows_t @ dy, shape.ceilings @ d_wide
        dx += self._weights * pull
        dx[:ceiled] += share * rise
        rents += self._stiffness * rise - share * pull[:ceiled]
        d_room = r_under + rise - dx[:ceiled]
        return np.concatenate([dx, d_room, d_wide]), np.concatenate([dy, rents])

    def _parts(self, point: Array) -> tuple[Array, Array, Array]:
        end = self._narrow + self._ceiled
        return point[: self._narrow], point[self._narrow : end], point[end:]


def _distinct(keys: Array) -> tuple[Array, Array]:
    """`np.unique` with its inverse, by a sort that gains from the long sorted runs."""
    order = np.argsort(keys, kind="stable")
    keys, places = keys[order], np.empty(len(keys), np.int32)
    is_new = np.diff(keys, prepend=-1) != 0
    places[order] = np.cumsum(is_new, dtype=np.int32) - 1
    return keys[is_new], places


def _products(
    left: csc_array, right: csc_array, shifts: tuple[int, int, int]
) -> tuple[Array, Array, Array, Array]:
    """Each `left[i, k] * right[j, k]` in the upper triangle, as shifted i, j, k and the product."""
    across = np.diff(right.indptr)
    counts = np.diff(left.indptr) * across
    k = np.repeat(np.arange(len(counts), dtype=np.int32), counts)
    firsts = (np.cumsum(counts) - counts).astype(np.int32)
    a, b = np.divmod(np.arange(len(k), dtype=np.int32) - firsts[k], across[k])
    a, b = a + left.indptr[k], b + right.indptr[k]
    i, j = left.indices[a] + shifts[0], right.indices[b] + shifts[1]
    upper = i <= j
    return i[upper], j[upper], k[upper] + shifts[2], left.data[a[upper]] * right.data[b[upper]]
