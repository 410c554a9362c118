"""The master problem: what the runs so far have shown about the best sizes.

A goal is the objective or a cap. Each run minimised a weighted sum of the goals at some sizes, and
left a cut and a point. The cuts bound the optimum from below. Any mix of the points is a feasible
plan, so they bound it from above. Both stay true when the objective or a cap's value changes.
"""

from dataclasses import dataclass, field

import numpy as np
from scipy.sparse import csr_array, vstack

from hubc.plugin import Array, Status

from ..highs import Highs, Vertex
from .split import Split


@dataclass(frozen=True)
class Cut:
    """`weights @ totals >= height + slope @ sizes`. With no weights: which sizes suffice."""

    weights: Array
    slope: Array
    height: float


@dataclass(frozen=True)
class Point:
    sizes: Array
    totals: Array  # the operation's part of each goal
    slack: float


@dataclass(frozen=True)
class Mix:
    value: float  # infinite if no mix meets the caps
    point: Point
    weights: Array  # on the goals: the direction in which a new point would help most


@dataclass
class Master:
    parts: Split
    design: Array  # the design's part of each goal, the objective first
    caps: Array
    cuts: list[Cut] = field(default_factory=list)
    points: list[Point] = field(default_factory=list)

    @property
    def bounds(self) -> tuple[Array, Array]:
        problem = self.parts.problem
        return problem.lower[problem.design], problem.upper[problem.design]

    def goals(self, point: Point) -> Array:
        values: Array = self.design @ point.sizes + point.totals
        return values

    def lower_bound(self) -> float:
        status, vertex = self._outer(np.eye(len(self.design))[0], self.bounds, capped=True)
        return vertex.value if vertex else np.inf if status == "infeasible" else -np.inf

    def best_within(
        self, weights: Array, centre: Array, reach: Array
    ) -> tuple[Array, float] | None:
        """The sizes near the centre that the cuts promise most for, and what they promise."""
        lower, upper = self.bounds
        box = np.maximum(lower, centre - reach), np.minimum(upper, centre + reach)
        vertex = self._outer(weights, box, capped=False)[1]
        return (vertex.values[: len(centre)], vertex.value) if vertex else None

    def nearest(self, target: Array) -> Array | None:
        """Allowed sizes, as close to the target as can be."""
        count, linking = len(target), np.flatnonzero(self.parts.linking)
        rows, lower, upper = self._rows([cut for cut in self.cuts if not cut.weights.any()])
        pick = np.eye(count)[linking]
        apart = np.hstack([pick, np.eye(len(linking)), -np.eye(len(linking))])
        left = csr_array(rows[:, :count])
        left.resize((left.shape[0], apart.shape[1]))
        least, most = self.bounds
        highs = Highs(
            np.r_[np.zeros(count), np.ones(2 * len(linking))],
            csr_array(vstack([left, csr_array(apart)])),
            (np.r_[lower, target[linking]], np.r_[upper, target[linking]]),
            (
                np.pad(least, (0, 2 * len(linking))),
                np.pad(most, (0, 2 * len(linking)), constant_values=np.inf),
            ),
        )
        return highs.vertex().values[:count] if highs.run() == "optimal" else None

    def best_mix(self) -> Mix | None:
        if not (points := [point for point in self.points if not point.slack]):
            return None
        goals = np.array([self.goals(point) for point in points]).T
        count, caps = len(points), len(self.caps)
        # Measured from the caps and scaled, so that the solver's tolerance is far below the gap.
        scale = np.maximum(abs(goals).min(axis=1), 1e-6 * abs(goals).max(axis=1) + 1e-9) * 1e-4
        rows = (goals - np.r_[goals[0].min(), self.caps][:, None]) / scale[:, None]
        matrix = csr_array(np.block([[rows[1:], -np.eye(caps)], [np.ones(count), np.zeros(caps)]]))
        sides = np.r_[np.full(caps, -np.inf), 1], np.r_[np.zeros(caps), 1]
        for misses in (0, np.inf):  # first within the caps; failing that, as near to them as can be
            cost = np.r_[rows[0] * (1e-3 if misses else 1), np.ones(caps)]
            bounds = np.zeros(count + caps), np.r_[np.full(count, np.inf), np.full(caps, misses)]
            if (highs := Highs(cost, matrix, sides, bounds, presolve="off")).run() == "optimal":
                vertex = highs.vertex()
                shares = np.maximum(vertex.values[:count], 0)
                shares /= shares.sum()
                sizes, totals = (
                    shares @ np.array([getattr(p, k) for p in points]) for k in ("sizes", "totals")
                )
                weights = np.r_[1e-3 if misses else 1, np.maximum(-vertex.duals[:caps], 0)] / scale
                return Mix(
                    np.inf if misses else float(goals[0] @ shares),
                    Point(sizes, totals, 0),
                    weights / weights[0],
                )
        return None

    def _rows(self, cuts: list[Cut]) -> tuple[csr_array, Array, Array]:
        """Over the sizes and then the totals."""
        rules, width = self.parts.master, sum(self.design.shape)
        own = rules.design.copy()
        own.resize((own.shape[0], width))
        cutting = np.array([np.r_[-cut.slope, cut.weights] for cut in cuts]).reshape(-1, width)
        lower = np.r_[rules.lower, [cut.height for cut in cuts]]
        return (
            csr_array(vstack([own, csr_array(cutting)])),
            lower,
            np.r_[rules.upper, np.full(len(cuts), np.inf)],
        )

    def _outer(
        self, weights: Array, box: tuple[Array, Array], *, capped: bool
    ) -> tuple[Status, Vertex | None]:
        goals = np.hstack([self.design, np.eye(len(self.design))])
        free = np.full(len(self.design), np.inf)
        rows, lower, upper = self._rows(self.cuts)
        highs = Highs(
            weights @ goals,
            rows,
            (lower, upper),
            (np.r_[box[0], -free], np.r_[box[1], free]),
            presolve="off",
        )
        if capped:
            highs.add_rows(csr_array(goals[1:]), -free[1:], self.caps)
        status = highs.run()
        return status, highs.vertex() if status == "optimal" else None
