"""The subproblem: the best operation at given sizes, in one HiGHS instance that stays alive."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, hstack
from scipy.sparse.csgraph import connected_components

from hubc.plugin import Array, Effort

from ..highs import Highs, Vertex, watch
from .split import Split

_NO_SLACK = 1e-7
_MOST_EPISODES = 30


class Unsolved(Exception):
    """The decomposition cannot go on."""


@dataclass(frozen=True)
class Run:
    """The operation at some sizes. Its objective is at least `value + slope @ (other - sizes)`."""

    value: float
    slope: Array
    flows: Array
    slack: float  # by how much the rows are missed: zero if the sizes suffice


class Operation:
    def __init__(self, parts: Split) -> None:
        self.parts, inner = parts, parts.inner
        lower, upper = parts.bounds
        self.count = len(lower)
        # Slack, wherever doing nothing could miss a row, keeps it feasible at any sizes.
        idle = inner.operation @ np.clip(0, lower, upper)
        moves = (np.diff(inner.design.indptr) > 0) | (abs(inner.operation) @ (lower < 0) > 0)
        short = np.flatnonzero(np.isfinite(inner.lower) & (moves | (idle < inner.lower)))
        over = np.flatnonzero(np.isfinite(inner.upper) & (moves | (idle > inner.upper)))
        extra = len(short) + len(over)
        signs = np.repeat([1.0, -1.0], [len(short), len(over)])
        slack = csr_array(
            (signs, (np.r_[short, over], np.arange(extra))), (len(inner.lower), extra)
        )
        self._slacks, self._slack_matrix = self.count + np.arange(extra), slack
        self._cost = np.zeros(self.count + extra)
        self._tied = np.flatnonzero(np.diff(inner.design.indptr))
        self._upper = upper.copy()
        self._highs = Highs(
            self._cost,
            csr_array(hstack([inner.operation, slack])),
            (inner.lower, inner.upper),
            (np.pad(lower, (0, extra)), np.pad(upper, (0, extra), constant_values=np.inf)),
            simplex_scale_strategy=0,  # it would be redone each time, for no gain
            simplex_dual_edge_weight_strategy=1,  # Devex needs no weights made anew at each start
        )
        self._effort = Effort(0)
        watch(self._highs.instance, lambda: self._effort)

    def serves(self, parts: Split) -> bool:
        """Whether another problem differs only in its objective and caps."""

        def arrays(each: Split) -> list[Array]:
            groups = (each.master, each.ceilings, each.inner)
            matrices = [m for rows in groups for m in (rows.operation, rows.design)]
            design = each.problem.design
            return [
                *(a for m in matrices for a in (m.data, m.indices, m.indptr)),
                *(side for rows in groups for side in (rows.lower, rows.upper)),
                *each.bounds,
                each.problem.lower[design],
                each.problem.upper[design],
            ]

        return all(map(np.array_equal, arrays(self.parts), arrays(parts)))

    def run(self, sizes: Array, cost: Array, penalty: float, effort: Effort) -> Run:
        binding = self._set_sizes(sizes)
        self._set_cost(cost, penalty)
        vertex = self._solve(effort)
        ceilings, inner = self.parts.ceilings, self.parts.inner
        gains = np.minimum(vertex.reduced_costs[ceilings.operation.indices[binding]], 0)
        slope = -(gains @ ceilings.design[binding]) - vertex.duals @ inner.design
        misses = vertex.values[self._slacks]
        slack = float(misses.sum()) if misses.max(initial=0) > _NO_SLACK else 0.0
        return Run(vertex.value, _without_noise(slope), vertex.values[: self.count], slack)

    def shortfalls(self, sizes: Array, effort: Effort) -> list[tuple[float, Array]]:
        """The worst episodes in which these sizes do not suffice, each with its slope.

        The duals of the least slack fall apart into episodes that share no column. A cut for each
        finds a peak at once, where one cut for their sum would creep up the load duration curve.
        """
        binding = self._set_sizes(sizes)
        self._set_cost(np.zeros(self.count), 1.0)
        vertex = self._solve(effort)
        if vertex.values[self._slacks].max(initial=0) <= _NO_SLACK:
            return []
        ceilings, inner = self.parts.ceilings, self.parts.inner
        priced = np.flatnonzero(abs(vertex.duals) > 1e-11)
        touched = abs(inner.operation[priced])
        count, episodes = connected_components(touched @ touched.T, directed=False)
        duals = csr_array((vertex.duals[priced], (episodes, priced)), (count, len(vertex.duals)))
        amounts = abs(duals).sign() @ (abs(self._slack_matrix) @ vertex.values[self._slacks])
        worst = np.argsort(-amounts)[: min(_MOST_EPISODES, (amounts > _NO_SLACK).sum())]
        gains = (-duals[worst] @ inner.operation)[:, ceilings.operation.indices[binding]].minimum(0)
        slopes = (-gains @ ceilings.design[binding] - duals[worst] @ inner.design).toarray()
        return list(zip(amounts[worst], _without_noise(slopes), strict=True))

    def finish(
        self, sizes: Array, cost: Array, held: csr_array, sides: tuple[Array, Array], effort: Effort
    ) -> Vertex:
        """The operation with no slack and with some long rows, which are then taken out again."""
        self._set_sizes(sizes)
        self._set_cost(cost, 0.0)
        none = np.zeros(len(self._slacks))
        first = len(self.parts.inner.lower)
        self._highs.set_bounds(self._slacks, none, none)
        self._highs.add_rows(held, *sides)
        try:
            return self._solve(effort)
        finally:
            self._highs.set_bounds(self._slacks, none, none + np.inf)
            self._highs.instance.deleteRows(
                len(sides[0]), np.arange(first, first + len(sides[0]), dtype=np.int32)
            )

    def _set_sizes(self, sizes: Array) -> Array:
        """Returns the ceilings that now bound their columns."""
        ceilings, inner = self.parts.ceilings, self.parts.inner
        lower, upper = self.parts.bounds[0], self.parts.bounds[1].copy()
        columns, heights = ceilings.operation.indices, ceilings.upper - ceilings.design @ sizes
        np.minimum.at(upper, columns, heights)
        lowest = np.flatnonzero(heights <= upper[columns])
        upper = np.maximum(upper, lower)
        changed = np.flatnonzero(upper != self._upper)
        self._highs.set_bounds(changed, lower[changed], upper[changed])
        self._upper = upper
        shift = inner.design[self._tied] @ sizes
        self._highs.set_sides(
            self._tied, inner.lower[self._tied] - shift, inner.upper[self._tied] - shift
        )
        return lowest[np.unique(columns[lowest], return_index=True)[1]]

    def _set_cost(self, cost: Array, penalty: float) -> None:
        whole = np.pad(cost, (0, len(self._slacks)), constant_values=penalty)
        changed = np.flatnonzero(whole != self._cost)
        self._highs.set_costs(changed, whole[changed])
        self._cost = whole

    def _solve(self, effort: Effort) -> Vertex:
        self._effort = effort
        if self._highs.run(effort.seconds_left) != "optimal":
            raise Unsolved
        return self._highs.vertex()


def _without_noise(slopes: Array) -> Array:
    return np.where(abs(slopes) > 1e-9, slopes, 0)
