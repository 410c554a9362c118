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
from .solution import Effort, Solution, relative_gap
from .task import Task
from .tie_breaking import best_of_ties
from .turns import Subsearch, Turns

_HELD_SECONDS = 30
_POLISHING_SECONDS = 2
_LONG_HORIZON, _NEARBY = 500, 6  # steps
_MOST_NARROWINGS = 12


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

        whole = np.where(relaxed.integer, found.values.round(), found.values)
        rounded = replace(found, values=whole)
        # Many days are operated one by one sooner than the whole program is solved again.
        is_by_day = node.is_soft or (node.has_many_days and node.rounds == 1 and not is_subsearch)
        if is_by_day and any(each.violated(whole).any() for each in rewriter.rewrites):
            Turns(node, self.incumbent, self.subsearch, offer, effort).run(whole)
            return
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
            on_chords = self.task.solve_closely(rewriter.pinned(plan.values, on_chords=True), brief)
            is_mended = offer(replace(on_chords, design_fixed=True))
        if not is_mended:
            pinned = self.task.solve_closely(rewriter.pinned(plan.values), brief)
            duals = None if rewriter.curves or is_off_curves else pinned.duals
            offer(replace(pinned, design_fixed=True, duals=duals))
        if rewriter.curves and not (relaxed.terms or self.incumbent.is_final(effort)):
            self._toward_curves(node, plan.values, offer, effort)
        if is_off_curves:
            self._polish(node, plan, effort)
        elif not (is_subsearch or self.incumbent.is_final(effort)) and node.has_integer_sizes:
            Turns(node, self.incumbent, self.subsearch, offer, effort).run(plan.values)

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
        again = self.task.solve_closely(relaxed.fixed(relaxed.integer, rounded.values), effort)
        if again.status != "optimal":
            return replace(rounded, duals=None)
        return replace(again, design_fixed=True)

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
        mended = self.task.solve_closely(rewriter.pinned(values).fixed(held, values), effort).values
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

    def _toward_curves(
        self, node: Relaxation, values: Array, offer: Callable[[Solution], bool], effort: Effort
    ) -> None:
        """Moves the loads out of the stretches in which the relaxation has cut across a curve."""
        rewriter, problem = node.rewriter, node.problem.fixed(node.problem.integer, values)
        moved = values
        for _ in range(_MOST_NARROWINGS):
            shut = np.concatenate([each.far_weights(moved) for each in rewriter.curves])
            if not (problem.upper[shut] > 0).any():
                break
            effort.progress("moving the loads onto the curves")
            problem = problem.within(shut, 0, 0)
            if (found := self.task.solve_closely(problem, effort).values) is None:
                return
            moved = found
        if moved is not values:
            pinned = rewriter.pinned(moved, on_chords=not rewriter.exact)
            plan = replace(self.task.solve_closely(pinned, effort), design_fixed=True)
            offer(replace(plan, duals=None) if rewriter.exact else plan)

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
            exact = self.task.follow_up(rewriter.pinned(found.values), effort.finishing())
            best = found if exact.values is None else exact
            incumbent.offer_plan(replace(best, duals=None, method=found.method))
