"""Sizing over a long horizon by decomposition (Benders, 1962), with a proven bound.

Solved whole, such a problem is slow because of a few dense columns and rows. Here the sizes are
fixed in turn, in a box around the best so far, and caps are priced rather than imposed.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from hubc.plugin import Array, Effort, Solution, relative_gap

from .master import Cut, Master, Mix, Point
from .operation import Operation, Unsolved
from .sample import guess_sizes
from .split import Split

_MOST_ROUNDS = 600
# The last solve, with the caps imposed, may land a little off the mix.
_SHARE_OF_GAP = 0.9


class Decomposition:
    """Keeps its subproblem, cuts and plans for the next problem, as along a front."""

    def __init__(self) -> None:
        self._kept: _Search | None = None

    def solve(self, parts: Split, effort: Effort) -> Solution | None:
        """None if it gets nowhere, and the problem has to be solved whole."""
        if (parts.bounds[0] > parts.bounds[1]).any():
            return None
        earlier = self._kept if self._kept and self._kept.operation.serves(parts) else None
        search = _Search(parts, earlier.operation if earlier else Operation(parts))
        if earlier:
            search.learn_from(earlier)
        if parts.linking.any():
            self._kept = search
        try:
            return search.run(effort)
        except Unsolved:
            return None if effort.seconds_left else Solution("stopped")


class _Search:
    def __init__(self, parts: Split, operation: Operation) -> None:
        problem, caps = parts.problem, parts.caps
        self.parts, self.operation = parts, operation
        self.goals = np.vstack([problem.cost[~problem.design], caps.operation.toarray()])
        design = np.vstack([problem.cost[problem.design], caps.design.toarray()])
        self.master = Master(parts, design, caps.upper)
        self.plans = _start_of(parts)  # sizes and flows that are known to be feasible, caps aside
        self.shelved: list[tuple[Array, list[Cut]]] = []  # goals, and the cuts made for them
        self.strictness = 10.0
        sides = np.r_[parts.inner.lower, parts.inner.upper]
        self.peak = float(abs(sides[np.isfinite(sides)]).max(initial=0)) or 1.0

    def learn_from(self, earlier: "_Search") -> None:
        self.plans, self.strictness = earlier.plans + self.plans, earlier.strictness
        self.shelved = [*earlier.shelved, (earlier.goals, earlier.master.cuts[earlier.inherited :])]
        for goals, cuts in self.shelved:
            same = np.array([[np.array_equal(a, b) for b in self.goals] for a in goals], float)
            same[np.cumsum(same, axis=1) > 1] = 0
            lost = ~same.any(axis=1)
            self.master.cuts += [
                replace(c, weights=c.weights @ same) for c in cuts if not c.weights[lost].any()
            ]
        if earlier.goals.shape == self.goals.shape and (earlier.goals == self.goals).all():
            self.master.points = list(earlier.master.points)

    def run(self, effort: Effort) -> Solution:
        master, offset = self.master, self.parts.problem.offset
        self.inherited = len(master.cuts)
        master.points += [Point(sizes, self.goals @ flows, 0) for sizes, flows in self.plans]
        reach, mix, bound = 1 / 16, None, -np.inf
        weights = np.eye(len(self.goals))[0]
        for count in range(_MOST_ROUNDS):
            mix, bound = master.best_mix(), master.lower_bound()
            if bound == np.inf:
                if mix and np.isfinite(mix.value):
                    raise Unsolved
                return Solution("infeasible")
            gap = (
                relative_gap(mix.value + offset, bound + offset)
                if mix and np.isfinite(mix.value)
                else np.inf
            )
            effort.progress(f"round {count}" + (f", gap {100 * gap:.2g} %" if gap < 1 else ""))
            if gap <= max(effort.gap * _SHARE_OF_GAP, 1e-9):
                break
            weights = mix.weights if mix else weights
            try:
                reach = self._step(weights, reach, effort)
            except Unsolved:
                if effort.seconds_left or (
                    not np.isfinite(gap) and not (mix and np.isfinite(mix.value))
                ):
                    raise
                break
        else:
            if gap > effort.gap:
                raise Unsolved
        assert mix is not None
        return self._finish(mix, bound + offset, count, effort.allowing(10))

    def _step(self, weights: Array, reach: float, effort: Effort) -> float:
        """Run at new sizes, and return how far the next may lie from the best."""
        master = self.master
        penalty = (
            max(
                abs(weights @ master.design).max(initial=0),
                self.strictness * abs(weights @ self.goals).max(),
            )
            or 1.0
        )

        def merit(point: Point) -> float:
            return float(weights @ master.goals(point)) + penalty * point.slack

        centre = min(master.points, key=merit, default=None)
        if len(master.cuts) == self.inherited and not master.design.any():
            # While sizes cost nothing, try at once ones that could hold all there is.
            centre, start = None, np.full(len(self.parts.linking), self.peak * len(self.goals[0]))
        else:
            start = centre.sizes if centre else self._guess(effort)
        scale = np.maximum(abs(start), self.peak)
        box = np.where(self.parts.linking, reach * scale, np.inf)
        promise = master.best_within(weights, start, box) if centre else None
        sizes = promise[0] if promise else master.nearest(start)
        if sizes is None:
            raise Unsolved
        point = self._evaluate(sizes, weights, effort)
        if not promise or not centre:
            return reach
        promised, gained = merit(centre) - promise[1], merit(centre) - merit(point)
        moved = (abs(sizes - start) / scale)[self.parts.linking].max(initial=0)
        if moved > 0.99 * reach and gained >= 0.5 * promised - 1e-9 * abs(merit(centre)):
            return reach * 2
        return (
            max(0.7 * moved, reach / 4) if gained < -0.5 * promised and not point.slack else reach
        )

    def _guess(self, effort: Effort) -> Array:
        guess = guess_sizes(self.parts, effort) if self.parts.linking.any() else None
        return np.full(len(self.parts.linking), self.peak) if guess is None else guess

    def _evaluate(self, sizes: Array, weights: Array, effort: Effort) -> Point:
        cost, cuts = weights @ self.goals, self.master.cuts
        scale = abs(cost).max() or 1.0
        # A mild price on slack keeps the cut informative. Which sizes suffice is learnt apart.
        run = self.operation.run(sizes, cost / scale, self.strictness, effort)
        cuts.append(Cut(weights / scale, run.slope, run.value - run.slope @ sizes))
        if run.slack:
            shortfalls = self.operation.shortfalls(sizes, effort)
            cuts += [
                Cut(0 * weights, slope, amount - slope @ sizes) for amount, slope in shortfalls
            ]
            if not shortfalls:
                self.strictness *= 10
        self.master.points.append(Point(sizes, self.goals @ run.flows, run.slack))
        return self.master.points[-1]

    def _finish(self, mix: Mix, bound: float, rounds: int, effort: Effort) -> Solution:
        """A plan and its prices at the best sizes, now with the caps imposed."""
        parts, problem, sizes = self.parts, self.parts.problem, mix.point.sizes
        caps, cost = parts.caps, mix.weights @ self.goals
        scale = abs(cost).max() or 1.0
        # A priced cap is held exactly, so that the last basis is a good start.
        upper = caps.upper - caps.design @ sizes
        sides = np.where(mix.weights[1:] > 0, upper, -np.inf), upper
        vertex = self.operation.finish(
            sizes, cost / scale, csr_array(caps.operation), sides, effort
        )
        flows, inner = vertex.values[: self.operation.count], len(parts.inner.numbers)
        values, reduced_costs = np.zeros((2, len(problem.cost)))
        values[problem.design], values[~problem.design] = sizes, flows
        reduced_costs[~problem.design] = scale * vertex.reduced_costs[: len(flows)]
        duals = np.zeros(len(problem.row_lower))
        duals[parts.inner.numbers] = scale * vertex.duals[:inner]
        duals[caps.numbers] = (scale * vertex.duals[inner:] - mix.weights[1:]) * parts.cap_signs
        proven = relative_gap(problem.objective(values), bound) <= max(effort.gap, 1e-8)
        return Solution(
            "optimal" if proven else "feasible",
            values,
            bound,
            duals,
            reduced_costs,
            design_fixed=bool(parts.linking.any()),
            method=f"highs, decomposed in {rounds} rounds",
        )


def _start_of(parts: Split) -> list[tuple[Array, Array]]:
    problem, start = parts.problem, parts.problem.start
    if start is None:
        return []
    activity, room = problem.matrix @ start, 1e-7 * (1 + abs(problem.matrix) @ abs(start))
    holds = (problem.row_lower - room <= activity) & (activity <= problem.row_upper + room)
    holds[parts.caps.numbers] = True
    within = (problem.lower <= start) & (start <= problem.upper)
    return [(start[problem.design], start[~problem.design])] if holds.all() and within.all() else []
