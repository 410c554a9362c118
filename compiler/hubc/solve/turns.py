"""Plans for whole units whose relaxed operation breaks the model.

The best operation for a design and the best design for an operation are sought in turn. Like all
repairs, they are restricted problems and prove nothing.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from hubc.algebra.axes import Array
from hubc.program.problem import Problem
from hubc.program.terms import OneOf

from .incumbent import Incumbent
from .relaxation import Relaxation
from .solution import Effort, Solution, relative_gap, silent
from .task import Task

# For one step: in a large program, to size a small one, and to operate a small one.
_LONG_SECONDS, _SIZING_SECONDS, _OPERATING_SECONDS = 30, 2, 0.7
_MOST_MENDINGS = 2

# Searches a restricted task for its best plan, or for any plan.
Subsearch = Callable[[Task, Effort, bool], Solution]


@dataclass(frozen=True)
class Turns:
    node: Relaxation
    incumbent: Incumbent
    subsearch: Subsearch
    offer: Callable[[Solution], bool]
    effort: Effort

    def run(self, values: Array) -> None:
        node, start = self.node, self.node.rewriter.problem.start
        needed = [each.enforced | each.violated(values) for each in node.rewriter.rewrites]
        if node.is_soft:
            self._mend(values, needed)
        else:
            self._operate(values, needed)
        if (
            node.rounds == 1
            and start is not None
            and np.isfinite(start).all()
            and not self._is_over
        ):
            self._go_on_from(start)
        if node.has_many_days and node.rounds == 1 and self.incumbent.plan:
            return  # the soft round has a better design to go on from
        if self._is_over:
            return
        design = self._resize(values)
        if design is not None and node.is_large and not self._is_over:
            self._operate(design, needed)

    @property
    def _is_over(self) -> bool:
        return self.incumbent.is_final(self.effort) or not self.effort.seconds_left

    def _go_on_from(self, start: Array) -> None:
        """A neighbouring point's plan if it holds here too, or else new sizes for its flows."""
        node, problem = self.node, self.node.rewriter.problem
        is_within = start.round() == start.round().clip(problem.lower, problem.upper)
        if node.is_large and is_within[problem.integer].all():
            kept = node.task.solve_closely(node.rewriter.pinned(start), self.effort)
            if self.offer(replace(kept, design_fixed=True)):
                return
        self._resize(start)

    def _mend(self, values: Array, needed: list[Array]) -> None:
        """Sizes again with the lesser side of each overlap shut, and all else left free.

        So a store grows until it can carry the steps in which the relaxation has leant on it.
        """
        problem, effort = replace(self.node.problem, start=None), self.effort
        for _ in range(_MOST_MENDINGS):
            for rewrite in self.node.rewriter.rewrites:
                if isinstance(rewrite.term, OneOf):
                    sides = rewrite.term.columns[:, rewrite.violated(values)]
                    is_lesser = np.arange(len(sides))[:, None] != values[sides].argmax(axis=0)
                    problem = problem.within(sides[is_lesser], -np.inf, 0)
            effort.progress("sizing without the overlaps")
            found = self._sized(problem)
            if found is None:
                return
            self._operate(values := found, needed)
            if self._is_over:
                return

    def _resize(self, values: Array) -> Array | None:
        """With the lesser side of each exclusion shut, and the numbers of units free."""
        problem, pinned = self.node.rewriter.problem, self.node.rewriter.pinned(values)
        units = problem.integer & problem.design
        for term in problem.terms:
            units[term.columns] = False
        lower, upper, integer = pinned.lower.copy(), pinned.upper.copy(), pinned.integer.copy()
        at = np.flatnonzero(units)
        lower[at], upper[at], integer[at] = problem.lower[at], problem.upper[at], True
        self.effort.progress("sizing for this operation")
        free = replace(pinned, lower=lower, upper=upper, integer=integer, start=None)
        if (found := self._sized(free)) is None:
            return None
        whole = self.node.task.solve_closely(free.fixed(integer, found), self.effort.finishing())
        self.offer(replace(whole, design_fixed=True))
        return whole.values

    def _sized(self, problem: Problem) -> Array | None:
        seconds = _LONG_SECONDS if self.node.is_large else _SIZING_SECONDS
        effort = replace(self.effort, rough=True, breaks_ties=False).within(seconds)
        values = self.node.task.solve(problem, effort).values
        return None if values is None else np.where(problem.integer, values.round(), values)

    def _operate(self, values: Array, needed: list[Array]) -> None:
        """With the sizes held, the periods come apart, and their binaries are quickly settled.

        A small program need not come apart. It holds only the numbers of units, so that the other
        sizes can make up for what the binaries forbid.
        """
        node, effort, problem = self.node, self.effort, self.node.rewriter.problem
        design = problem.design & (problem.integer | node.is_large)
        held = replace(problem.fixed(design, values[: len(problem.cost)]), start=None)
        enforced = tuple(each | each.any() for each in needed)
        task = replace(node.task, problem=held, enforced=enforced, is_heuristic=True)
        effort.progress("operating these sizes")
        # Once a round has failed to give a plan, getting one matters more than the next bound.
        is_needed = self.incumbent.plan is None and node.rounds > 1
        seconds = _LONG_SECONDS if node.is_large or is_needed else _OPERATING_SECONDS
        # What the design has left of the gap is the operation's to use.
        left = effort.gap - relative_gap(problem.objective(values), self.incumbent.bound)
        # A large program's first design is seldom its last, so that operation may stay rough.
        least = (
            0.2 if not node.is_large else 1.6 if node.has_many_days and node.rounds == 1 else 0.7
        )
        gap = max(0.9 * left, least * effort.gap)
        found = self.subsearch(
            task, replace(effort, gap=gap, progress=silent).within(seconds), False
        )
        self.offer(replace(found, design_fixed=True))
