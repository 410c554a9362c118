"""From the optimum of a relaxation to plans, by ever stronger means.

They solve restricted problems, whose bounds say nothing about the model and are never offered.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from hubc.algebra.axes import Array
from hubc.diagnostics import Fault
from hubc.program.problem import Problem
from hubc.program.terms import PartLoad

from .incumbent import Incumbent
from .relaxation import Relaxation
from .solution import Effort, Solution, relative_gap, silent
from .task import Task
from .tie_breaking import best_of_ties

_HELD_SECONDS = 30
_POLISHING_SECONDS, _BRIEF_SECONDS = 2, 0.7
_LONG_HORIZON, _NEARBY = 500, 6  # steps
_LARGE_PROGRAM = 20_000  # rows

# Searches a restricted task for its best plan, or for any plan.
Subsearch = Callable[[Task, Effort, bool], Solution]


@dataclass(frozen=True)
class Repair:
    task: Task
    incumbent: Incumbent
    subsearch: Subsearch

    def make_plans(
        self, node: Relaxation, found: Solution, effort: Effort, *, is_subsearch: bool
    ) -> None:
        relaxed, rewriter, brief = node.problem, node.rewriter, effort.finishing()
        assert found.values is not None

        def offer(plan: Solution) -> bool:
            return self.incumbent.offer_plan(replace(plan, method=found.method))

        rounded = replace(
            found, values=np.where(relaxed.integer, found.values.round(), found.values)
        )
        plan = self._with_integers_fixed(relaxed, found, rounded, brief)
        assert plan.values is not None
        is_off_curves = rewriter.exact and bool(rewriter.curves or relaxed.terms)
        if not is_off_curves:
            if offer(plan) or (plan is not rounded and offer(replace(rounded, duals=None))):
                return
            if self._is_mended_nearby(node, replace(plan, method=found.method), brief):
                return
            if rewriter.rewrites and offer(self._tidied(node, plan, brief)):
                return
        if not rewriter.rewrites:
            return
        is_mended = False
        if rewriter.curves and not rewriter.exact:
            on_chords = self._closely(rewriter.pinned(plan.values, on_chords=True), brief)
            is_mended = offer(replace(on_chords, design_fixed=True))
        if not is_mended:
            pinned = self._closely(rewriter.pinned(plan.values), brief)
            duals = None if rewriter.curves or is_off_curves else pinned.duals
            offer(replace(pinned, design_fixed=True, duals=duals))
        if is_off_curves:
            self._polish(node, plan, effort)
        elif not (is_subsearch or self.incumbent.is_final(effort)) and _has_integer_sizes(node):
            self._by_turns(node, plan.values, offer, effort)

    def _with_integers_fixed(
        self, relaxed: Problem, found: Solution, rounded: Solution, effort: Effort
    ) -> Solution:
        """A binary at 1e-7 times a large limit would let a flow through."""
        assert found.values is not None and rounded.values is not None
        if relaxed.terms or not relaxed.integer.any():
            return rounded
        # An exact optimum needs no second solve, unless that is to give the prices.
        is_exact = (rounded.values == found.values).all() and not relative_gap(
            relaxed.objective(found.values), found.bound
        )
        if is_exact and (found.duals is not None or not self.task.priced):
            return rounded
        again = self._closely(relaxed.fixed(relaxed.integer, rounded.values), effort)
        if again.status != "optimal":
            return replace(rounded, duals=None)
        return replace(again, design_fixed=True)

    def _closely(self, problem: Problem, effort: Effort) -> Solution:
        """A linear follow-up, which must not use up the gap a second time."""
        return self.task.solve(problem, replace(effort, gap=effort.gap / 100, breaks_ties=False))

    def _is_mended_nearby(self, node: Relaxation, plan: Solution, effort: Effort) -> bool:
        """Faults in a few steps of a long horizon are mended around them, if the gap has room."""
        rewriter, problem = node.rewriter, node.rewriter.problem
        assert plan.values is not None
        values = plan.values[: len(problem.cost)]
        if rewriter.curves or not node.is_linear or problem.steps.max() < _LONG_HORIZON:
            return False
        is_faulty = np.zeros(len(values), bool)
        for rewrite in rewriter.rewrites:
            is_faulty[rewrite.term.columns[:, rewrite.violated(values)]] = True
        near = np.unique(problem.steps[is_faulty])[:, None] + np.arange(-_NEARBY, _NEARBY + 1)
        held = ~problem.design & ~np.isin(problem.steps, near)
        if not is_faulty.any() or problem.design[is_faulty].any() or held.mean() < 0.5:
            return False
        effort.progress("mending the steps in which the relaxation breaks the model")
        mended = self._closely(rewriter.pinned(values).fixed(held, values), effort).values
        if mended is None or not effort.is_met(relative_gap(problem.objective(mended), plan.bound)):
            return False
        # The relaxation's prices still prove the plan to be within the gap.
        return self.incumbent.offer_plan(replace(plan, values=mended))

    def _tidied(self, node: Relaxation, plan: Solution, effort: Effort) -> Solution:
        tie_break = np.zeros(len(node.problem.cost))
        for rewrite in node.rewriter.rewrites:
            rewrite.tie_break(tie_break)
        effort.progress("tidying the plan")
        return replace(plan, values=best_of_ties(self.task, node.problem, plan, tie_break, effort))

    def _by_turns(
        self, node: Relaxation, values: Array, offer: Callable[[Solution], bool], effort: Effort
    ) -> None:
        """The best operation of this design; then the best design for this operation, likewise."""
        needed = [each.enforced | each.violated(values) for each in node.rewriter.rewrites]
        offer(self._at_this_design(node, values, needed, effort))
        if self.incumbent.is_final(effort):
            return
        start = node.rewriter.problem.start
        if node.rounds == 1 and start is not None and np.isfinite(start).all():
            offer(self._resized(node, start, effort))
            if self.incumbent.is_final(effort):
                return
        offer(resized := self._resized(node, values, effort))
        if resized.values is not None and _is_large(node) and not self.incumbent.is_final(effort):
            offer(self._at_this_design(node, resized.values, needed, effort))

    def _resized(self, node: Relaxation, values: Array, effort: Effort) -> Solution:
        """With the lesser side of each exclusion shut, and the numbers of units free."""
        problem, pinned = node.rewriter.problem, node.rewriter.pinned(values)
        units = problem.integer & problem.design
        for term in problem.terms:
            units[term.columns] = False
        lower, upper, integer = pinned.lower.copy(), pinned.upper.copy(), pinned.integer.copy()
        at = np.flatnonzero(units)
        lower[at], upper[at], integer[at] = problem.lower[at], problem.upper[at], True
        effort.progress("sizing for this operation")
        seconds = _HELD_SECONDS if _is_large(node) else _POLISHING_SECONDS
        free = replace(pinned, lower=lower, upper=upper, integer=integer, start=None)
        found = self.task.solve(free, replace(effort, breaks_ties=False).within(seconds))
        if found.values is None:
            return found
        whole = self._closely(free.fixed(integer, found.values.round()), effort.finishing())
        return replace(whole, design_fixed=True)

    def _at_this_design(
        self, node: Relaxation, values: Array, needed: list[Array], effort: Effort
    ) -> Solution:
        """With the sizes held, the periods come apart, and their binaries are quickly settled.

        A small program need not come apart. It holds only the numbers of units, so that the other
        sizes can make up for what the binaries forbid.
        """
        problem, is_large = node.rewriter.problem, _is_large(node)
        design = problem.design & (problem.integer | is_large)
        held = replace(problem.fixed(design, values[: len(problem.cost)]), start=None)
        enforced = tuple(each | each.any() for each in needed)
        task = replace(self.task, problem=held, enforced=enforced, is_heuristic=True)
        effort.progress("operating these sizes")
        # Once a round has failed to give a plan, getting one matters more than the next bound.
        is_needed = self.incumbent.plan is None and node.rounds > 1
        seconds = _HELD_SECONDS if is_large or is_needed else _BRIEF_SECONDS
        # What the design has left of the gap is the operation's to use.
        left = effort.gap - relative_gap(node.problem.objective(values), self.incumbent.bound)
        effort = replace(effort, gap=max(0.9 * left, effort.gap / 5), progress=silent)
        effort = effort.within(seconds)
        return replace(self.subsearch(task, effort, False), design_fixed=True)

    def _polish(self, node: Relaxation, plan: Solution, effort: Effort) -> None:
        """With the switching and the sizes held, a nonlinear solver is quick."""
        rewriter, incumbent = node.rewriter, self.incumbent
        assert plan.values is not None
        if node.problem.terms:
            if not incumbent.is_final(effort):
                incumbent.offer_plan(plan)
            return
        if any((each.violated(plan.values) & ~each.enforced).any() for each in rewriter.rewrites):
            return  # the next round, with more binaries, gains more
        if not incumbent.is_final(effort):
            # Under a cap that only ties meet, a plan that is not found at once is seldom found.
            seconds = _POLISHING_SECONDS if effort.breaks_ties else _HELD_SECONDS
            effort = replace(effort, gap=effort.gap / 4).within(seconds)
        elif not any(isinstance(curve.term, PartLoad) for curve in rewriter.curves):
            # A smooth cost is flat at its optimum, so the gap alone leaves the flows vague.
            effort = replace(effort, gap=1e-9).within(_POLISHING_SECONDS)
        else:
            return
        curved = rewriter.bounded(rewriter.relaxed(with_curves=True))
        held = curved.integer | (curved.design & ~curved.design.all())
        for curve in rewriter.curves:
            held[curve.term.columns[0]] = False
        try:
            found = self.task.solve(curved.fixed(held, plan.values), effort)
        except Fault:  # the solver takes no curves, and the envelopes may yet do
            return
        if found.values is not None:
            exact = self.task.solve(rewriter.pinned(found.values), effort.finishing())
            best = found if exact.values is None else exact
            incumbent.offer_plan(replace(best, duals=None, method=found.method))


def _is_large(node: Relaxation) -> bool:
    return len(node.rewriter.problem.row_lower) >= _LARGE_PROGRAM


def _has_integer_sizes(node: Relaxation) -> bool:
    problem = node.rewriter.problem
    is_staged = (problem.integer & problem.design).any() and not problem.design.all()
    return bool(is_staged) and not node.rewriter.curves and not node.problem.terms
