"""Taking turns between the outline, which chooses tiers, and the linear program at those tiers."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, vstack

from hubc.algebra.axes import Array
from hubc.program.draft import Draft
from hubc.program.problem import Problem, by_row
from hubc.program.terms import Greatest, OneOf
from hubc.rewrites.bounds import Bounds, with_margin
from hubc.rewrites.rewriter import Rewriter
from hubc.solve.incumbent import Incumbent
from hubc.solve.solution import Effort, Method, Solution, silent
from hubc.solve.task import Task

from .envelopes import Envelopes, NoEnvelope
from .outline import Outline

TIERS = Method("linear programs at chosen tiers, with cuts by month", "if the gap stays open")
_MOST_ROUNDS = 40
_OVERSTATED = 1.1
_NARROWINGS = 3


@dataclass(frozen=True)
class _Kink:
    """A `max` of design columns that the objective rewards, as a falling tier's is."""

    result: int
    members: Array
    sign: int


def has_falling_tiers(problem: Problem, rewriter: Rewriter) -> bool:
    """In a program that is otherwise linear, but for exclusions and other `max`."""
    if problem.integer.any() or problem.design.all() or not _kinks_of(problem):
        return False
    is_plain = all(isinstance(each, Greatest | OneOf) for each in problem.terms)
    return is_plain and not rewriter.needs_bounds and not rewriter.bounds.is_empty


def _kinks_of(problem: Problem) -> list[_Kink]:
    return [
        _Kink(int(result), term.columns[1, term.columns[0] == result], term.sign)
        for term in _of_design(problem)
        for result in np.unique(term.columns[0])
        if term.sign * problem.cost[result] < 0
    ]


def _of_design(problem: Problem) -> list[Greatest]:
    terms = (each for each in problem.terms if isinstance(each, Greatest))
    return [each for each in terms if problem.design[each.columns].all()]


class TierSearch:
    """`offer` makes plans of a linear program's solution."""

    def __init__(
        self,
        task: Task,
        rewriter: Rewriter,
        incumbent: Incumbent,
        effort: Effort,
        offer: Callable[[Problem, Solution], None],
    ) -> None:
        self._task, self._incumbent, self._offer = task, incumbent, offer
        self._effort = replace(effort, breaks_ties=False, gap=effort.gap / 4)
        self._asked = effort
        problem, self._kinks = task.problem, _kinks_of(task.problem)
        self._terms = _of_design(problem)
        # The terms of the design stay terms in the outline, and all others are relaxed.
        draft = Draft(replace(problem, terms=()))
        for rewrite in rewriter.rewrites:
            if rewrite.term not in self._terms:
                rewrite.relax(draft, rewriter.limits)
        self._whole = whole = _with_limits_on_free_peaks(draft.problem(), problem, rewriter.bounds)
        self._outline = Outline(whole, rewriter.bounds, _starts(problem))
        self._places = np.full(len(whole.cost), -1)
        self._places[self._outline.kept] = np.arange(len(self._outline.kept))
        self._small = self._outline.problem

    def run(self) -> None:
        with suppress(NoEnvelope):
            self._rounds()

    def _is_over(self) -> bool:
        return self._incumbent.is_final(self._asked) or not self._asked.seconds_left

    def _rounds(self) -> None:
        self._effort.progress("solving with every tier at its lowest price")
        if (values := self._at_lowest_prices()) is None:
            return
        choice: tuple[int, ...] | None = self._chosen(values[self._outline.kept])
        tried: set[tuple[int, ...]] = set()
        while choice and choice not in tried and len(tried) < _MOST_ROUNDS and not self._is_over():
            tried.add(choice)
            self._effort.progress(f"choosing tiers, round {len(tried)}")
            problem = self._at(choice)
            if (found := self._solve(problem)).values is None:
                return
            self._offer(problem, self._with_true_kinks(found))
            choice = self._next_choice()

    def _at_lowest_prices(self) -> Array | None:
        """The rebates are overstated, so that the cuts show a cost that grows with every sum."""
        outline, (rows, sides) = self._outline, self._envelopes()
        self._small = _with_rows(self._small, rows, sides)
        in_whole = outline.in_whole(rows)
        problem = _with_rows(self._convex, in_whole, sides)
        for factor in (_OVERSTATED, 1):
            cost = problem.cost.copy()
            cost[[each.result for each in self._kinks]] *= factor
            found = self._task.solve(replace(problem, cost=cost), self._effort)
            if found.values is not None and found.duals is not None:
                duals = found.duals[-len(sides) :] / _sizes(in_whole)
                prices = outline.prices(found.duals) - (duals @ rows)[len(outline.kept) :]
                cuts = outline.cuts(found.duals, found.values, prices)
                self._small = _with_rows(self._small, *cuts)
                return found.values
        return None

    @cached_property
    def _convex(self) -> Problem:
        """With the inequalities of the design's other terms, such as rising tiers."""
        kinks = [each.result for each in self._kinks]
        pairs = [
            (result, member, term.sign)
            for term in self._terms
            for result, member in term.columns[:, ~np.isin(term.columns[0], kinks)].T.tolist()
        ]
        return _with_rows(self._whole, self._differences(pairs), np.zeros(len(pairs)))

    def _at(self, choice: tuple[int, ...]) -> Problem:
        """Each kink is its chosen member. Beyond that tier the true cost is less, never more."""
        pairs = [(kink.result, member, 1) for kink, member in zip(self._kinks, choice, strict=True)]
        zeros = np.zeros(len(pairs))
        return _with_rows(self._convex, self._differences(pairs), zeros, zeros)

    def _differences(self, pairs: list[tuple[int, int, int]]) -> csr_array:
        results, members, signs = np.reshape(pairs, (-1, 3)).T.astype(int)
        places = np.tile(np.arange(len(pairs)), 2), np.r_[results, members]
        return csr_array((np.r_[signs, -signs] * 1.0, places), (len(pairs), len(self._whole.cost)))

    def _solve(self, problem: Problem) -> Solution:
        """The outline learns from every optimum."""
        found = self._task.solve(problem, self._effort)
        if found.values is None or found.duals is None:
            return Solution("stopped")
        rows, sides = self._outline.cuts(
            found.duals, found.values, self._outline.prices(found.duals)
        )
        self._small = _with_rows(self._small, rows, sides)
        return found

    def _with_true_kinks(self, found: Solution) -> Solution:
        assert found.values is not None
        values = found.values.copy()
        for kink in self._kinks:
            values[kink.result] = kink.sign * (kink.sign * values[kink.members]).max()
        return replace(found, values=values)

    def _chosen(self, values: Array) -> tuple[int, ...]:
        """The member of each kink that is the greatest in these values of the outline."""
        return tuple(
            int(kink.members[(kink.sign * values[self._places[kink.members]]).argmax()])
            for kink in self._kinks
        )

    def _next_choice(self) -> tuple[int, ...] | None:
        """The best that the cuts so far allow. What it costs in the outline is a bound."""
        effort = replace(self._effort, progress=silent, one_of_many=True)
        if self._incumbent.plan is None:
            return None
        for _ in range(_NARROWINGS):
            if not self._narrow(effort):
                break
        if (outline := self._with_binaries()) is None:
            return None
        if (found := self._task.solve(outline, effort)).values is None:
            return None
        # The limits hold only for plans that are no dearer than the best.
        self._incumbent.offer_bound(min(found.bound, self._incumbent.value))
        return self._chosen(found.values)

    def _with_binaries(self) -> Problem | None:
        """The outline, with binaries for each kink whose members have limits."""
        terms = tuple(each.renumbered(self._places) for each in self._terms)
        rivals = [(each.result, self._rivals(each)) for each in self._kinks]
        settled = [(result, int(members[0]), 1) for result, members in rivals if len(members) == 1]
        rows = self._differences(settled)[:, self._outline.kept]
        rows.resize((len(settled), len(self._small.cost)))
        small = _with_rows(self._small, rows, *np.zeros((2, len(settled))))
        rewriter = Rewriter(replace(small, terms=terms), self._task.setup.accuracy, exact=False)
        kinks = self._places[[result for result, members in rivals if len(members) > 1]]
        for rewrite in rewriter.rewrites:
            rewrite.enforced[:] = np.isin(rewrite.term.columns[0], kinks)
        return None if rewriter.bounds.is_empty else rewriter.relaxed()

    def _narrow(self, effort: Effort) -> bool:
        """How far each kink's members can go in a plan that is no dearer than the best.

        Narrower limits make for a tighter outline. It says whether they have moved much.
        """
        if (linear := self._with_binaries()) is None:
            return False
        known, small = self._incumbent.value + self._incumbent.slack, self._small
        linear = replace(linear, integer=np.zeros_like(linear.integer))
        linear = linear.with_row(linear.cost, known - linear.offset)
        lower, upper = small.lower.copy(), small.upper.copy()
        undecided = [each.members for each in self._kinks if len(self._rivals(each)) > 1]
        members = self._places[np.concatenate([np.zeros(0, int), *undecided])]
        members = members[lower[members] < upper[members]]
        for column in members:
            for sign, limits in ((1, lower), (-1, upper)):
                cost = sign * (np.arange(len(linear.cost)) == column)
                found = self._task.solve(linear.minimising(1.0 * cost), effort)
                if found.status == "optimal":
                    limits[column] = -sign * with_margin(np.asarray(-found.bound))
        lower, upper = np.maximum(lower, small.lower), np.minimum(upper, small.upper)
        self._small = replace(small, lower=lower, upper=upper)
        return bool(((upper - lower)[members] < (small.upper - small.lower)[members] / 2).any())

    def _rivals(self, kink: _Kink) -> Array:
        """The members that can be the greatest, within their limits."""
        places = self._places[kink.members]
        ends = kink.sign * np.array([self._small.lower[places], self._small.upper[places]])
        return np.asarray(kink.members[ends.max(axis=0) >= ends.min(axis=0).max()])

    def _envelopes(self) -> tuple[csr_array, Array]:
        envelopes, functions = Envelopes(self._outline.problem, self._floor), []
        for kink in self._kinks:
            function = envelopes.above(self._places[kink.members], kink.sign)
            function[self._places[kink.result]] -= kink.sign
            functions.append(function)
        return csr_array(np.array(functions)[:, :-1]), -np.array(functions)[:, -1]

    def _floor(self, column: int) -> Array | None:
        """For a sum that may be negative, as a month's purchases less its exports may."""
        number = column - len(self._outline.kept)
        if number < 0 or not (floors := self._floors):
            return None
        rows, sides = floors
        function = np.r_[
            -rows[[stretch := self._outline.of_sum[number]]].toarray()[0], sides[stretch]
        ]
        factor, function[column] = -function[column], 0
        is_alone = not function[len(self._outline.kept) : -1].any()
        return function / factor if factor > 0 and is_alone and np.isfinite(function[-1]) else None

    @cached_property
    def _floors(self) -> tuple[csr_array, Array] | None:
        """Cuts from making the kinks' sums as small as can be, with the totals left out."""
        outline, whole, small = self._outline, self._whole, self._outline.problem
        members = self._places[np.concatenate([each.members for each in self._kinks])]
        rows = small.matrix[np.unique(small.matrix[:, members].nonzero()[0])]
        prices = ((abs(rows).sum(axis=0) > 0) & np.isinf(small.lower))[len(outline.kept) :] * 1.0
        prices /= abs(outline.sums).max()
        # Any limit on the sizes will do, as a cut holds whatever gave its weights.
        sizes = np.flatnonzero(whole.design & (whole.lower == 0))
        loose = replace(
            whole.within(sizes, 0, self._task.peak).minimising(prices @ outline.sums),
            row_lower=np.where(whole.totals, -np.inf, whole.row_lower),
            row_upper=np.where(whole.totals, np.inf, whole.row_upper),
        )
        found = self._task.solve(loose, replace(self._effort, gap=0.01, rough=True))
        if found.values is None or found.duals is None:
            return None
        floors = outline.cuts(found.duals, found.values, prices)
        self._small = _with_rows(self._small, *floors)
        return floors


def _starts(problem: Problem) -> Array:
    """The steps at which the stretches begin: wherever the sum in a total or a peak does."""
    matrix = problem.matrix[problem.totals]
    steps = np.where(problem.design, np.inf, problem.steps)
    firsts = [by_row(np.minimum, matrix, steps[matrix.indices], np.inf)]
    for term in (each for each in problem.terms if isinstance(each, Greatest)):
        of_peak = problem.design[term.columns[0]]
        own = np.full(term.elements.max(initial=0) + 1, np.inf)
        np.minimum.at(own, term.elements[of_peak], steps[term.columns[1, of_peak]])
        firsts.append(own)
    found = np.unique(np.concatenate(firsts))
    return np.asarray(found[np.isfinite(found) & (found > 0)])


def _with_limits_on_free_peaks(whole: Problem, problem: Problem, bounds: Bounds) -> Problem:
    """A peak is at most the sum of its members. Nothing else limits one that has no price."""
    for term in (each for each in problem.terms if isinstance(each, Greatest) and each.sign > 0):
        results, members = term.columns
        is_free = problem.design[results] & (problem.cost[results] == 0)
        if is_free.all() and (bounds.lower[members] >= -1e-9).all():
            peaks, rows = np.unique(results, return_inverse=True)
            places = np.r_[rows, np.arange(len(peaks))], np.r_[members, peaks]
            factors = np.r_[np.ones(len(rows)), -np.ones(len(peaks))]
            sums = csr_array((factors, places), (len(peaks), len(whole.cost)))
            whole = _with_rows(whole, sums, np.zeros(len(peaks)))
    return whole


def _sizes(rows: csr_array) -> Array:
    return by_row(np.maximum, rows, abs(rows.data), 0)


def _with_rows(
    problem: Problem, rows: csr_array, lower: Array, upper: Array | None = None
) -> Problem:
    """Each is scaled to a largest factor of 1. One that says nothing is left out."""
    sizes = _sizes(rows)
    useful = np.flatnonzero(np.isfinite(lower) & (sizes > 0))
    upper = np.full(len(lower), np.inf) if upper is None else upper
    rows = csr_array(rows[useful] / sizes[useful, None])
    rows.data[abs(rows.data) < 1e-8] = 0  # what rounding leaves of factors that cancel
    rows.eliminate_zeros()
    return replace(
        problem,
        matrix=csr_array(vstack([problem.matrix, rows], "csr")),
        row_lower=np.r_[problem.row_lower, lower[useful] / sizes[useful]],
        row_upper=np.r_[problem.row_upper, upper[useful] / sizes[useful]],
    )
