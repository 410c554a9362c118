"""Solving a problem that has terms: relax, solve, check, and add only what was violated.

Every relaxation gives a bound, and every plan that passes the check an answer. The search ends
when the two meet within the gap, so it can be stopped at any moment.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..algebra.axes import Array
from ..diagnostics import HubError
from ..program.problem import Problem
from ..rewrites.rewriter import Rewriter
from .cutoff import Cutoff
from .reduction import solve_reduced
from .solution import Effort, Solution, Solver, relative_gap, silent
from .tidy import among_equals
from .unbounded import growth

# What rounding and repair may take beyond a time limit.
GRACE_SECONDS = 10
# A violation often just moves to the next step. After so many rounds, its whole term is enforced.
_ROUNDS_BY_STEP = 4
_MOST_REFINEMENTS = 2
_HELD_SECONDS = 30

# The true objective of some values, or None if they break the model.
Judge = Callable[[Array], float | None]


@dataclass(frozen=True)
class Policy:
    all_binaries: bool = False  # from the start, rather than where they prove needed
    as_it_stands: bool = False  # hand curves to a nonlinear solver with no envelopes


class Search:
    def __init__(self, rewriter: Rewriter, solver: Solver, judge: Judge, policy: Policy) -> None:
        self.rewriter, self.solver, self.judge, self.policy = rewriter, solver, judge, policy
        self.best: Solution | None = None
        self.value, self.bound = math.inf, -math.inf
        self.rejected: Array | None = None  # an answer that failed the check
        self.relaxed = rewriter.problem
        self.is_convex = True
        self.priced = True  # whether the plan's duals are wanted
        self._cutoff = Cutoff(rewriter, solver)
        self._whole = policy.as_it_stands and rewriter.exact
        self._rounds = self._refinements = 0
        if policy.all_binaries or self._whole:
            rewriter.enforce_where_bounded()

    def run(self, effort: Effort, *, any_plan: bool = False) -> Solution:
        """The best plan, or else how the last relaxation ended."""
        while True:
            guessing = self._cutoff.provide(self.value, effort)
            found = self._solve_relaxation(replace(effort, gap=0.5) if guessing else effort)
            if found.values is not None:
                self.bound = self.bound if guessing else max(self.bound, found.bound)
                self._make_plans(found, effort)
            if (self.best and any_plan) or self._is_done(effort) or not effort.seconds_left:
                break
            if found.status == "infeasible" and guessing and self._cutoff.guess_higher():
                continue
            if guessing and self.best:
                continue
            if found.values is None:
                if found.status != "unbounded" or not self._stop_growth(effort):
                    break
            elif not (self._enforce(found.values) or self._tighten(found)):
                if effort.careful or not self.relaxed.integer.any():
                    break
                effort = replace(effort, careful=True)
        if self.best:
            return replace(self.best, bound=min(self.bound, self.value))
        return (
            found
            if found.values is None
            else Solution("error" if effort.seconds_left else "stopped")
        )

    def _is_done(self, effort: Effort) -> bool:
        return self.best is not None and effort.is_met(relative_gap(self.value, self.bound))

    def _solve_relaxation(self, effort: Effort) -> Solution:
        rewriter, self._rounds = self.rewriter, self._rounds + 1
        if rewriter.needs_bounds and rewriter.bounds.is_empty:
            return Solution("infeasible")
        self.relaxed = problem = rewriter.relaxed(
            whole=self._whole, pieces=not (self._whole and self.policy.as_it_stands)
        )
        start = self.best.values if self.best else rewriter.problem.start
        if start is not None:
            start = start[: len(rewriter.problem.cost)]
            start = np.pad(start, (0, len(problem.cost) - len(start)), constant_values=np.nan)
            for rewrite in rewriter.rewrites:
                rewrite.complete(start)
            problem = replace(problem, start=start)
        # A solver narrows plain rows itself, but gains by a bound on what it branches on.
        wide = problem.integer & (problem.upper - problem.lower > 1)
        narrowed = bool(
            problem.terms or wide.any() or (problem.integer.any() and rewriter.rewrites)
        )
        if problem.integer.any() or problem.terms:
            self.is_convex = False
            if narrowed:
                in_design = not problem.terms and bool(problem.design[problem.integer].all())
                problem = rewriter.bounded(problem, design_only=in_design)
            effort.progress(
                f"round {self._rounds}, {problem.integer.sum():,} integers{self._standing}"
            )
        if rewriter.exact and rewriter.curves and not problem.terms:
            effort = replace(effort, gap=effort.gap / 2)  # the rest is for the envelopes
        found = solve_reduced(self.solver, problem, effort)
        # A derived bound can take the price of a row.
        return replace(found, duals=None, reduced_costs=None) if narrowed else found

    @property
    def _standing(self) -> str:
        gap = relative_gap(self.value, self.bound) if self.best else math.inf
        return f", gap {100 * gap:.2g} %" if gap < 1 else ""

    def _make_plans(self, found: Solution, effort: Effort) -> None:
        """From the optimum of a relaxation to a plan, by ever stronger means."""
        relaxed, rewriter, brief = self.relaxed, self.rewriter, effort.allowing(GRACE_SECONDS)
        assert found.values is not None
        values = np.where(relaxed.integer, found.values.round(), found.values)
        plan = replace(found, values=values)
        # An exact optimum needs no second solve, unless that is to give the prices.
        is_exact = (values == found.values).all() and not relative_gap(
            relaxed.objective(values), found.bound
        )
        is_final = is_exact and (found.duals is not None or not self.priced)
        if relaxed.integer.any() and not relaxed.terms and not is_final:
            # A binary at 1e-7 times a large limit would let a flow through.
            again = self._closely(relaxed.fixed(relaxed.integer, values), brief)
            plan = (
                replace(again, design_fixed=True)
                if again.status == "optimal"
                else replace(plan, duals=None)
            )
        plan = replace(plan, method=found.method)
        inexact = rewriter.exact and (rewriter.curves or relaxed.terms)
        if not inexact and (self._offer(plan) or self._offer(self._tidied(plan, brief))):
            return
        assert plan.values is not None
        pinned = self._closely(rewriter.pinned(plan.values), brief)
        self._offer(
            replace(
                pinned,
                method=found.method,
                design_fixed=True,
                duals=None if inexact else pinned.duals,
            )
        )
        if self._is_done(effort):
            return
        if inexact:
            self._offer(plan if relaxed.terms else self._on_the_curves(plan.values, effort))
        elif self._has_whole_sizes:
            self._offer(replace(self._at_this_design(plan.values, effort), method=found.method))

    @property
    def _has_whole_sizes(self) -> bool:
        problem = self.rewriter.problem
        is_staged = (problem.integer & problem.design).any() and not problem.design.all()
        return bool(is_staged) and not self.rewriter.curves and not self.relaxed.terms

    def _at_this_design(self, values: Array, effort: Effort) -> Solution:
        """With the sizes held, the periods come apart, and their binaries are quickly settled."""
        outer, problem = self.rewriter, self.rewriter.problem
        held = replace(problem.fixed(problem.design, values[: len(problem.cost)]), start=None)
        rewriter = Rewriter(held, outer.accuracy, exact=outer.exact)
        for own, known in zip(rewriter.rewrites, outer.rewrites, strict=True):
            own.enforced |= known.enforced.any() or known.violated(values).any()
        search = Search(rewriter, self.solver, self.judge, Policy())
        search.priced, search._rounds = self.priced, _ROUNDS_BY_STEP
        effort.progress("operating these sizes")
        effort = replace(effort, gap=effort.gap / 5, progress=silent).within(_HELD_SECONDS)
        try:
            return replace(search.run(effort), design_fixed=True)
        except HubError:  # a bound is lacking, which the next round derives or asks for
            return Solution("stopped")

    def _closely(self, problem: Problem, effort: Effort) -> Solution:
        """A linear follow-up, which must not use up the gap a second time."""
        is_linear = not (problem.integer & (problem.lower < problem.upper)).any()
        share = 0.01 if is_linear and not problem.terms else 1
        return solve_reduced(self.solver, problem, replace(effort, gap=share * effort.gap))

    def _tidied(self, plan: Solution, effort: Effort) -> Solution:
        pressure = np.zeros(len(self.relaxed.cost))
        for rewrite in self.rewriter.rewrites:
            rewrite.pressure(pressure)
        effort.progress("tidying the plan")
        return replace(plan, values=among_equals(self.solver, self.relaxed, plan, pressure, effort))

    def _on_the_curves(self, values: Array, effort: Effort) -> Solution:
        """With the switching and the sizes held, a nonlinear solver is quick."""
        rewriter = self.rewriter
        whole = rewriter.bounded(rewriter.relaxed(whole=True))
        held = whole.integer | (whole.design & ~whole.design.all())
        for curve in rewriter.curves:
            held[curve.term.columns[0]] = False
        effort = replace(effort, gap=effort.gap / 4).within(30)
        found = solve_reduced(self.solver, whole.fixed(held, values), effort)
        if found.values is None:
            return found
        exact = solve_reduced(
            self.solver, rewriter.pinned(found.values), effort.allowing(GRACE_SECONDS)
        )
        return replace(found if exact.values is None else exact, duals=None, method=found.method)

    def _offer(self, plan: Solution) -> bool:
        if plan.values is None:
            return False
        if (value := self.judge(plan.values)) is None:
            self.rejected = plan.values
            return False
        if value < self.value:
            self.best, self.value = plan, value
        # A slack `max` passes the check, but at another objective than the solver saw.
        return value <= self.rewriter.problem.objective(plan.values) + 1e-7 * (1 + abs(value))

    def _enforce(self, values: Array) -> bool:
        """Whether there was anything new to enforce."""
        more = False
        for rewrite in self.rewriter.rewrites:
            if (new := rewrite.violated(values) & ~rewrite.enforced).any():
                rewrite.enforced |= new | (self._rounds >= _ROUNDS_BY_STEP)
                more = True
        return more

    def _stop_growth(self, effort: Effort) -> bool:
        """A relaxation can be unbounded by buying and selling at once. Enforce what allows that."""
        ray = growth(self.solver, replace(self.relaxed, terms=()), effort)
        lax = [
            r
            for r in self.rewriter.rewrites
            if ray is not None and not r.enforced.all() and r.lets_grow(ray)
        ]
        for rewrite in lax:
            rewrite.enforced[:] = True
        return bool(lax)

    def _tighten(self, found: Solution) -> bool:
        """The envelopes are too wide to close the gap: halve the pieces, or give up on them."""
        rewriter = self.rewriter
        if not rewriter.exact or not rewriter.curves or self.relaxed.terms:
            return False
        self._refinements += 1
        self._whole = self._refinements > _MOST_REFINEMENTS
        if not self._whole:
            accuracy = rewriter.accuracy
            rewriter.refine(
                replace(accuracy, tolerance=accuracy.tolerance / 4, floor=accuracy.floor / 100)
            )
        return True
