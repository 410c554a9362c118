"""Optimise a weighted sum of scaled goals, for given weights or for a grid of them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from hubc.plugin import Array, Goal, Outcome, Plan, Session, StudyCall, Weights

from .front import as_front, degree_of_fit, values_of
from .optimum import refined
from .scaling import Scaling, read_scaling

_MOST_POINTS = 100_000
_NUDGE = 1e-5


@dataclass(frozen=True)
class WeightedSum:
    criteria: Sequence[Goal]
    scaling: Scaling
    weights: Weights | None
    parts: int  # into which the grid divides the whole weight
    fit: int
    tolerance: float

    def run(self, session: Session) -> Outcome:
        goals, given = self.criteria, self.weights
        scaled = self.scaling.applied(session, with_losses=bool(given and given.values is None))
        summary, names = scaled.summary, [goal.name for goal in goals]
        if given:
            grid, summary = (
                [given.of(scaled.losses)],
                summary | given.described(scaled.losses, names),
            )
        else:
            # From coarse to fine, so that weights have solved neighbours on all sides.
            divisions = sorted(_divisions(self.parts, len(goals)), key=lambda d: -math.gcd(*d))
            grid = [np.array(shares) / self.parts for shares in divisions]
        known, tried = _Known(self.tolerance), []
        signs = np.array([goal.sign for goal in goals])
        point = partial(_point, goals, scaled.divisors)
        for weights, plan in session.each(point, grid, known.settles):
            if plan.is_solved:
                values = signs * values_of(session, [plan], goals)[0] / scaled.divisors
                known.add(weights, values, plan.gap)
            pairs = zip(names, weights.tolist(), strict=True)
            tried.append((plan, {f"weight of {name}": weight for name, weight in pairs}))
        summary = {**summary, "skipped": len(grid) - len(tried)}
        return as_front(session, tried, goals, self.fit, summary)


class _Known:
    """The points so far. Their bounds, added up, bound the sum for any weights between theirs."""

    def __init__(self, tolerance: float) -> None:
        self._tolerance = tolerance
        self._weights, self._values, self._bounds = list[Array](), list[Array](), list[float]()

    def add(self, weights: Array, values: Array, gap: float) -> None:
        if math.isfinite(gap):
            self._weights.append(weights)
            self._values.append(values)
            self._bounds.append(weights @ values - gap * abs(weights @ values))

    def settles(self, weights: Array) -> bool:
        """Whether one of the points is proven to be the best for these weights too."""
        from scipy.optimize import linprog

        if not self._bounds:
            return False
        found = linprog(-np.array(self._bounds), A_eq=np.array(self._weights).T, b_eq=weights)
        best = (np.array(self._values) @ weights).min()
        return bool(found.success and best + found.fun <= self._tolerance * abs(best))


def _point(goals: Sequence[Goal], divisors: Array, session: Session, weights: Array) -> Plan:
    weighted = Goal.weighted("weighted sum", goals, (weights / divisors).tolist())
    # A goal with no weight would be left to chance.
    rest = Goal.weighted("the others", goals, ((weights == 0) / divisors).tolist())
    plan = session.optimize(weighted)
    if rest.parts and plan.is_solved and not plan.is_convex and not plan.gap:
        # A limit on the sum would tie all steps together, and a small weight does not.
        factors = (weights + _NUDGE * (weights == 0)) / divisors
        nudged = session.optimize(Goal.weighted(weighted.name, goals, factors.tolist()))
        same = replace(nudged, objective=plan.objective, bound=plan.bound)
        if nudged.is_solved and not nudged.gap and same.gap <= 1e-7:
            return same
    return refined(session, plan, [weighted, rest] if rest.parts else [weighted])


def _divisions(parts: int, count: int) -> Iterator[tuple[int, ...]]:
    """All the ways to share out the parts, each next to the one before."""
    if count == 1:
        yield (parts,)
    for first in range(parts, -1, -1) if count > 1 else ():
        rest = list(_divisions(parts - first, count - 1))
        yield from ((first, *each) for each in rest[:: -1 if first % 2 else 1])


def declare(call: StudyCall) -> WeightedSum:
    goals = [each.objective() for each in call.arguments(2, None, "weighted_sum(cost, co2)")]
    weights, step = call.weights(goals), call.number("step", 0.1)
    if weights and call.option("step"):
        raise call.error("`step` makes a grid of weights, but they are given", "keep one", "step")
    if not 1e-5 <= step <= 1 or abs(1 / step - (parts := round(1 / step))) > 1e-6:
        raise call.error("`step` must divide 1 evenly", "write `0.05` or `10 %`", "step")
    if not weights and (count := math.comb(parts + len(goals) - 1, parts)) > _MOST_POINTS:
        raise call.error(f"this grid would take {count:,} solves", "use a larger `step`", "step")
    if not 0 <= (tolerance := call.number("tolerance", 1e-9)) < 1:
        raise call.error("`tolerance` must be from 0 to below 100 %", "write `0.01 %`", "tolerance")
    scaling, fit = read_scaling(call, goals, "range"), degree_of_fit(call, goals)
    return WeightedSum(goals, scaling, weights, parts, fit, tolerance)
