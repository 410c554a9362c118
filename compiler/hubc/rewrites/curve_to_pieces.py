"""z = c × f(x / c), for a part-load curve with the capacity c that is on; or z = f(x), with c = 1.

With breakpoints (xₖ, fₖ) and weights wₖ ≥ 0: Σ wₖ = c, x = Σ wₖ xₖ and z = Σ wₖ fₖ. The weights
sum to the capacity rather than to one, so it stays linear though the size is a decision.
Enforced, binaries in Gray code let only two neighbours have weight (Vielma and Nemhauser, 2011).

z may leave the chords by as much as the curve does. So the pieces are an envelope that holds the
whole curve, and a bound on the program in pieces is a bound on the model.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array

from hubc.algebra.axes import Array
from hubc.algebra.evaluate import OPERATIONS
from hubc.program.affine import Affine
from hubc.program.draft import Draft
from hubc.program.problem import Problem
from hubc.program.terms import PartLoad, Univariate
from hubc.program.tolerances import TOLERANCE

from .bounds import Activities, Bounds, with_margin
from .intervals import Interval, enclose, times
from .pieces import Accuracy, Pieces, place, refined
from .rewrite import NO_COLUMNS, Rewrite, column, differs


class CurveToPieces(Rewrite[Univariate]):
    what = "a curve"
    how = "put in straight pieces, with binaries only where the optimum leaves the curve"

    def __init__(self, term: Univariate, accuracy: Accuracy) -> None:
        super().__init__(term)
        self.pieces: Pieces | None = None
        self.usual = np.inf  # how large its argument tends to be, if that is to set the pieces
        self._accuracy = accuracy
        self._instances = NO_COLUMNS  # those that have binaries
        self._digits: list[Array] = []  # the columns of those binaries, by place in the code
        self._weighted = (
            NO_COLUMNS,
            NO_COLUMNS,
        )  # the instances that have weights, and their columns
        self._reach: tuple[Array, Array] | None = None

    def domain(self, bounds: Bounds) -> tuple[Array, Array]:
        if isinstance(self.term, PartLoad):
            return self.term.least, np.ones_like(self.term.least)
        return bounds.of(self.term.columns[1])

    def divide(self, bounds: Bounds) -> None:
        """Place the breakpoints, if the curve is finite and its argument bounded."""
        lower, upper = self.domain(bounds)
        bounded = np.isfinite(upper - lower).all()
        formula, accuracy = self.term.formula, self._accuracy
        self.pieces = place(formula, lower, upper, accuracy, self.usual) if bounded else None

    def refine(self, values: Array) -> None:
        """Make the pieces shorter around a plan."""
        if self.pieces:
            self.pieces = refined(self.term.formula, self.pieces, self._load(values))

    def narrow(self, bounds: Bounds, problem: Problem, activities: Activities) -> None:
        result, argument, *capacity = self.term.columns
        if not capacity:
            reach, domain = self._range(*self.domain(bounds), *bounds.of(result))
            bounds.narrow(argument, *domain)
            bounds.narrow(result, *reach)
            return
        if self._reach is None:  # the loads of a part-load curve are the same in every round
            endless = np.full(len(result), np.inf)
            self._reach = self._range(*self.domain(bounds), -endless, endless)[0]
        bounds.narrow(capacity[0], 0, np.inf)
        bounds.narrow(argument, 0, bounds.upper[capacity[0]])
        bounds.narrow(result, *times(self._reach, bounds.of(capacity[0])))

    def _range(self, *ends: Array) -> tuple[Interval, Interval]:
        """From bounds on the argument and on the result, narrower ones on the result and it."""
        first, kind = self.term.formula.kinds(*ends)
        lower, upper, floor, ceiling = (end[first, None] for end in ends)
        cuts = np.hstack([lower, upper])
        if np.isfinite(cuts).all():
            cuts = np.hstack([lower + (upper - lower) * np.linspace(0, 1, 17)[:-1], upper])
        least, most = enclose(self.term.formula, first[:, None], cuts[:, :-1], cuts[:, 1:])[0]
        room = TOLERANCE + self._accuracy.tolerance * np.minimum(abs(least), abs(most))
        with np.errstate(invalid="ignore"):
            out = (least - room > ceiling) | (most + room < floor)
        out = np.broadcast_to(out, cuts[:, 1:].shape) & ~out.all(axis=1, keepdims=True)
        lowest, start = (np.where(out, np.inf, x).min(axis=1)[kind] for x in (least, cuts[:, :-1]))
        highest, stop = (np.where(out, -np.inf, x).max(axis=1)[kind] for x in (most, cuts[:, 1:]))
        return (lowest, highest), (start, stop)

    def needs(self) -> tuple[Array, Array]:
        if isinstance(self.term, PartLoad):
            return NO_COLUMNS, self.term.columns[2, self.enforced]
        return self.term.columns[::-1].ravel(), self.term.columns[::-1].ravel()

    def relax(self, draft: Draft, bounds: Bounds) -> None:
        assert self.pieces is not None
        self._digits, self._weighted = [], (NO_COLUMNS, NO_COLUMNS)
        lower, upper = bounds.of(self.term.columns)
        is_part_load = isinstance(self.term, PartLoad)
        instances = np.flatnonzero(np.isfinite(upper - lower).all(axis=0) | is_part_load)
        if not len(instances):
            return
        pieces = self.pieces.taken(instances)
        weights = self._weights(draft, instances, pieces.arguments.T)
        self._weighted, result = (instances, weights), column(self.term.columns[0, instances])
        self.rows(draft, "below", result - _summed(weights, (pieces.values - pieces.below).T), ">=")
        self.rows(draft, "above", result - _summed(weights, (pieces.values + pieces.above).T), "<=")
        most = with_margin(upper[2]) if is_part_load else np.ones(len(instances))
        if (chosen := self.enforced[instances] & np.isfinite(most)).any():
            self._neighbours_only(draft, instances[chosen], weights[:, chosen], most[chosen])

    def _neighbours_only(self, draft: Draft, instances: Array, weights: Array, most: Array) -> None:
        self._instances, segments = instances, np.arange(len(weights) - 1)
        codes = segments ^ (segments >> 1)
        for place_ in range((len(weights) - 2).bit_length()):
            digit, bits = self.binaries(draft, instances), (codes >> place_) & 1
            self._digits.append(digit.matrix.indices)
            before, after = np.r_[bits[0], bits], np.r_[bits, bits[-1]]
            for bit, allowed in ((1, digit), (0, digit.times(-1).plus(1))):
                if len(only := weights[(before == bit) & (after == bit)]):
                    self.rows(draft, "adjacent", _summed(only, 1.0) - allowed.times(most), "<=")

    def pin(self, draft: Draft, values: Array) -> None:
        """At the same load and on the curve itself, which is as linear as a fixed efficiency."""
        load = self._load(values)
        results = np.nan_to_num(self._exact(load), nan=1e12, posinf=1e12, neginf=-1e12)
        self._interpolate(draft, load[None], results[None])

    def pin_to_chords(self, draft: Draft, values: Array) -> None:
        assert self.pieces is not None
        segment, pieces = self.pieces.segment(self._load(values)), self.pieces
        ends = (np.array(pieces.ends(each, segment)) for each in (pieces.arguments, pieces.values))
        self._interpolate(draft, *ends)

    def far_weights(self, values: Array) -> Array:
        """Where the values mix distant breakpoints, the weights on the lighter side of the load.

        They are columns that `relax` last added. Without them, the mix is of nearer breakpoints.
        """
        instances, weights = self._weighted
        if self.pieces is None or not len(instances):
            return NO_COLUMNS
        segment = self.pieces.segment(self._load(values))[instances]
        places = np.arange(len(weights))[:, None]
        lower, higher = places < segment, places > segment + 1
        below, above = ((values[weights] * side).sum(axis=0) for side in (lower, higher))
        is_low = np.where((below > 0) & (above > 0), below < above, below > 0)
        return np.asarray(
            weights[np.where(is_low, lower, higher) & self.violated(values)[instances]]
        )

    def strays(self, values: Array, tolerance: float) -> Array:
        """Where a result is further from the curve than this share of its value."""
        found = values[self.term.columns[0]]
        exact = self._exact(self._load(values)) * self._scale(values)
        return np.asarray(~(abs(found - exact) <= TOLERANCE / 2 + tolerance * abs(exact)))

    def violated(self, values: Array) -> Array:
        """Where it strays outside its envelope. Inside, only shorter pieces can help."""
        strays = self.strays(values, self._accuracy.tolerance)
        return strays if self.pieces is None else np.asarray(strays & self.is_outside(values))

    def is_outside(self, values: Array) -> Array:
        """Of its envelope, as a plan can be that is within the tolerance of the curve."""
        assert self.pieces is not None
        found, scale = values[self.term.columns[0]], self._scale(values)
        least, most = (scale * edge for edge in self.pieces.envelope(self._load(values)))
        return differs(found, found.clip(least, np.maximum(least, most)))

    def complete(self, start: Array) -> None:
        if self.pieces is None or not self._digits:
            return
        segments = self.pieces.segment(self._load(start))[self._instances]
        is_known = np.isfinite(start[self.term.columns[1:, self._instances]]).all(axis=0)
        for place_, digit in enumerate(self._digits):
            start[digit] = np.where(is_known, ((segments ^ (segments >> 1)) >> place_) & 1, np.nan)

    def branches(self, problem: Problem, values: Array, instance: int) -> list[Problem]:
        """A domain that is too wide for pieces is cut nearer to zero than its middle."""
        if isinstance(self.term, PartLoad) or self.pieces is None:
            return []
        argument = self.term.columns[1, instance]
        cut = np.sinh(np.arcsinh(self.pieces.arguments[instance, [0, -1]]).mean())
        return [problem.within(argument, -np.inf, cut), problem.within(argument, cut, np.inf)]

    def tie_break(self, cost: Array) -> None:
        cost[self.term.columns[0]] += 1

    def _weights(self, draft: Draft, instances: Array, arguments: Array) -> Array:
        """Their columns, with a row for each breakpoint, as `arguments` has."""
        _, argument, *capacity = map(column, self.term.columns[:, instances])
        added = [self.columns(draft, f"weight{k}", instances) for k in range(len(arguments))]
        weights = np.stack([each.matrix.indices for each in added])
        total = _summed(weights, 1.0)
        self.rows(draft, "weights", total - capacity[0] if capacity else total.plus(-1), "==")
        self.rows(draft, "argument", argument - _summed(weights, arguments), "==")
        return weights

    def _interpolate(self, draft: Draft, arguments: Array, results: Array) -> None:
        weights = self._weights(draft, np.arange(len(self.enforced)), arguments)
        self.rows(draft, "value", column(self.term.columns[0]) - _summed(weights, results), "==")

    def _scale(self, values: Array) -> Array:
        scaled = isinstance(self.term, PartLoad)
        return values[self.term.columns[2]] if scaled else np.ones(len(self.enforced))

    def _load(self, values: Array) -> Array:
        argument, scale = values[self.term.columns[1]], self._scale(values)
        if not isinstance(self.term, PartLoad):
            return np.asarray(argument)
        load = np.divide(argument, scale, out=np.ones_like(scale), where=scale > 0)
        return np.asarray(np.clip(load, self.term.least, 1))

    def _exact(self, load: Array) -> Array:
        return np.asarray(self.term.formula(load, slice(None), OPERATIONS))


def _summed(columns: Array, factors: Array | float) -> Affine:
    """Over the breakpoints, which are the rows of both arrays."""
    count, instances = columns.shape
    entries = np.broadcast_to(factors, columns.shape).T.flatten()
    parts = entries, columns.T.flatten(), count * np.arange(instances + 1)
    return Affine(csr_array(parts, (instances, int(columns.max()) + 1)), np.zeros(instances))
