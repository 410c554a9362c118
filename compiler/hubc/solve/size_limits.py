"""Limits for sizes and flows that have none, or a careless one, from what a known plan costs.

A guess at the limits yields a first plan. No better plan can go beyond the most that the linear
relaxation allows at that cost, so that is a true limit. Nothing but the plan rests on the guess.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from hubc.algebra.axes import Array
from hubc.program.problem import Problem
from hubc.program.terms import Univariate
from hubc.rewrites.bounds import Bounds, propagate, with_margin
from hubc.rewrites.rewriter import MissingBound, Rewriter

from .incumbent import Incumbent
from .relaxation import Relaxation
from .solution import Effort
from .task import Task
from .turns import Subsearch

# In multiples of the peak: the guesses in turn, and the limit from which one is careless.
GUESSES = (30, 3000, 300_000)
CARELESS = 1e4
_MOST_SOLVES = 8


class SizeLimits:
    def __init__(self, task: Task, incumbent: Incumbent, subsearch: Subsearch) -> None:
        self._task, self._incumbent, self._is_subsearch = task, incumbent, subsearch
        self._guessed = np.zeros(len(task.problem.cost), bool)
        # For each column, the cost of the plan from which its limit was last derived.
        self._derived_at = np.full(len(task.problem.cost), np.inf)

    def guess(self, root: Relaxation, effort: Effort) -> bool:
        """Where limits are lacking and there is no plan yet, find one. True if that is done."""
        task, rewriter = self._task, root.rewriter
        if task.guessed or self._incumbent.plan or rewriter.problem is not task.problem:
            return False
        if not len(columns := causes(self._task, rewriter, ~self._guessed)):
            return False
        self._guessed[columns] = True
        columns = np.union1d(columns, np.flatnonzero(rewriter.gains))
        for guess in GUESSES:
            effort.progress("looking for a first plan within guessed limits")
            problem = rewriter.problem.within(columns, -guess * task.peak, guess * task.peak)
            if (problem.lower > problem.upper).any():
                continue
            enforced = tuple(each.enforced for each in rewriter.rewrites)
            restricted = replace(
                task, problem=problem, priced=False, enforced=enforced, guessed=True
            )
            plan = self._is_subsearch(restricted, replace(effort, gap=0.5), True)
            self._incumbent.offer_plan(replace(plan, duals=None))
            if self._incumbent.plan or plan.status == "stopped":
                break
        return self._incumbent.plan is not None

    def derive(self, node: Relaxation, effort: Effort) -> bool:
        """Whether a limit has become much narrower."""
        rewriter, incumbent = node.rewriter, self._incumbent
        if incumbent.plan is None or rewriter.problem is not self._task.problem:
            return False
        known = incumbent.value + incumbent.slack
        is_new = self._derived_at > known + 0.01 * abs(known)
        if not len(columns := causes(self._task, rewriter, is_new)) or rewriter.bounds.is_empty:
            return False
        effort.progress("deriving limits from the cost of a plan")
        self._derived_at[columns] = known
        before, bounds, limits = (
            rewriter.bounds,
            within_cost(rewriter, known),
            rewriter.limits.copy(),
        )
        reach(self._task, rewriter, known, columns, bounds, effort)
        lower, upper = bounds.of(columns)
        limits.narrow(columns, -with_margin(-lower), with_margin(upper))
        rewriter.limit(limits)
        return bool((upper - lower < (before.upper - before.lower)[columns] / 2).any())


def causes(task: Task, rewriter: Rewriter, allowed: Array) -> Array:
    """The fewest columns that need a limit for all big-Ms to follow. Sizes are preferred."""
    careless = CARELESS * task.peak
    if not rewriter.needs_bounds or not (missing_bounds := rewriter.missing_bounds(careless)):
        return np.zeros(0, int)
    problem, bounds = rewriter.problem, rewriter.bounds
    is_loose = bounds.upper - bounds.lower >= careless
    chosen = np.zeros_like(is_loose)
    for missing in missing_bounds:
        own = _own_columns(problem, missing)
        chosen[own] = is_loose[own] | (type(missing.rewrite.term) is Univariate)
    if not (chosen & ~problem.design).any() or not (allowed & (chosen | is_loose)).any():
        return np.flatnonzero(chosen & allowed)

    def remaining(mask: Array) -> list[MissingBound]:
        guess, start = GUESSES[0] * task.peak, rewriter.limits.copy()
        start.narrow(np.flatnonzero(mask), -guess, guess)
        return rewriter.missing_bounds(
            rewriter.largest, propagate(problem, rewriter.rewrites, start)
        )

    sizes = problem.design & is_loose
    left = remaining(sizes)
    for block in problem.columns:
        if sizes[block.indices].any():
            without = sizes.copy()
            without[block.indices] = False
            sizes = without if len(remaining(without)) <= len(left) else sizes
    for missing in (
        *left,
        *(each for each in missing_bounds if type(each.rewrite.term) is Univariate),
    ):
        sizes[_own_columns(problem, missing)] = True
    return np.flatnonzero(sizes & allowed)


def within_cost(rewriter: Rewriter, most: float) -> Bounds:
    """Bounds for the plans that cost no more, as far as propagation finds them."""
    return propagate(_cheaper(rewriter.problem, most), rewriter.rewrites, rewriter.bounds)


def reach(
    task: Task, rewriter: Rewriter, cost: float, columns: Array, bounds: Bounds, effort: Effort
) -> None:
    """Narrow the bounds of some columns to how far the linear relaxation goes at that cost."""
    problem = _cheaper(rewriter.problem, cost)
    linear = replace(problem, terms=(), integer=np.zeros_like(problem.integer), start=None)
    derived = [each.term.columns[0] for each in rewriter.rewrites]
    ends = np.concatenate([*derived, np.flatnonzero(problem.design)])
    linear = linear.within(ends, *bounds.below(rewriter.largest).of(ends))
    signed = linear.lower[columns] < 0
    # Many sizes share one solve: none of them exceeds their sum.
    groups = [np.array([column]) for column in columns[signed][: 4 * _MOST_SOLVES]]
    groups += np.array_split(columns[~signed], min(_MOST_SOLVES, max(1, (~signed).sum())))
    for group in filter(len, groups):
        for sign in (1, -1) if linear.lower[group[0]] < 0 else (1,):
            aim = np.zeros(len(linear.cost))
            aim[group] = -sign
            loosely = replace(effort, gap=0.05, breaks_ties=False)
            found = task.solve(linear.minimising(aim), loosely)
            if found.values is not None and math.isfinite(most := -found.bound):
                bounds.narrow(group, *((-np.inf, most) if sign > 0 else (-most, np.inf)))


def _cheaper(problem: Problem, most: float) -> Problem:
    return problem.with_row(problem.cost, most - problem.offset)


def _own_columns(problem: Problem, missing: MissingBound) -> Array:
    """Those whose limits would mend a lack directly. A function's result follows its argument."""
    term = missing.rewrite.term
    return term.columns[1] if type(term) is Univariate else problem.block_of(missing.column).indices
