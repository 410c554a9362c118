"""Taking turns between better plans and a better bound, for as long as either gains."""

import math
import time
from dataclasses import replace

import numpy as np

from hubc.algebra.axes import Array
from hubc.program.problem import Problem, by_row
from hubc.program.terms import Switched
from hubc.rewrites.rewriter import Rewriter
from hubc.solve.incumbent import Incumbent
from hubc.solve.solution import Effort, Method, relative_gap
from hubc.solve.task import Task

from .design_tree import DesignTree, Node
from .schedules import Schedules

WINDOWS = Method("windows of time, between linear programs for the sizes", "if the gap stays open")
# A solver is slow with fewer switches on a size than with other integers.
_MANY_SWITCHES, _MANY_INTEGERS = 100, 1000
# With fewer integers, the solver's own branching closes a gap sooner than more rounds here would.
_TOO_MANY_TO_BRANCH = 1000
_MOST_NODES, _MOST_ROUNDS = 60, 12
# A round of windows is worth repeating if it closed this share of what the gap was too wide by.
_WORTHWHILE = 0.2
# A linear program that takes so much longer than the first one most likely has no solution.
_PATIENCE, _LEAST_SECONDS = 5, 10


def has_many_switches(problem: Problem) -> bool:
    switches = (term.columns[1] for term in problem.terms if isinstance(term, Switched))
    if sum(int((~problem.design[each]).sum()) for each in switches) >= _MANY_SWITCHES:
        return not problem.design.all()
    return _step_integers(problem) >= _MANY_INTEGERS and _links_steps(problem)


def _step_integers(problem: Problem) -> int:
    return int((problem.integer & ~problem.design).sum())


def _links_steps(problem: Problem) -> bool:
    """Independent steps are left to the backend, which proves each one's optimum."""
    steps = problem.steps[problem.matrix.indices]
    last = by_row(np.maximum, problem.matrix, steps, -1)
    first = by_row(np.minimum, problem.matrix, np.where(steps < 0, np.inf, steps), np.inf)
    return bool(
        (first < last).any() or problem.cost[problem.design & (problem.lower < problem.upper)].any()
    )


class SwitchingSearch:
    def __init__(
        self, task: Task, rewriter: Rewriter, incumbent: Incumbent, effort: Effort
    ) -> None:
        self._incumbent, self._effort = incumbent, replace(effort, breaks_ties=False)
        self._tree, self._schedules = (
            DesignTree(task, rewriter),
            Schedules(task, rewriter, incumbent),
        )
        self._is_long = _step_integers(task.problem) >= _TOO_MANY_TO_BRANCH
        self._is_integer = task.problem.integer[self._tree.columns]
        self._seconds = math.inf
        self._designs: list[Array] = []  # those that schedules have started from
        self._rounds = 0

    def run(self, *, any_plan: bool) -> None:
        tree, incumbent, effort = self._tree, self._incumbent, self._effort
        effort.progress("solving with the switches relaxed")
        started = time.monotonic()
        if not self._solve(tree.weakest):
            return
        self._seconds = max(_PATIENCE * (time.monotonic() - started), _LEAST_SECONDS)
        root = tree.weakest
        assert root.found
        self._schedules.round_off(root.found, effort, self._seconds)
        if self._is_over or (any_plan and incumbent.plan):
            return
        self._schedule(root)
        if not self._is_long or (any_plan and incumbent.plan):
            return
        self._improve(_WORTHWHILE)
        for count in range(_MOST_NODES):
            if self._is_over or (tree.weakest.found and not tree.branch(tree.weakest)):
                break
            effort.progress(f"narrowing the sizes, node {count + 1}")
            node = tree.weakest
            if self._solve(node) and self._is_promising(node):
                self._schedule(node)
                self._improve(_WORTHWHILE)
        self._improve(_WORTHWHILE / 4)

    @property
    def _is_over(self) -> bool:
        return self._incumbent.is_final(self._effort) or not self._effort.seconds_left

    def _solve(self, node: Node) -> bool:
        found = self._tree.solve(node, self._effort.within(2 * self._seconds))
        if math.isfinite(bound := self._tree.weakest.bound):
            self._incumbent.offer_bound(bound)
        return found.values is not None

    def _is_promising(self, node: Node) -> bool:
        """Whether it may hold a much better plan, at a design that has not been tried."""
        value = self._incumbent.value
        if self._is_over or (
            value < math.inf and self._effort.is_met(relative_gap(value, node.bound))
        ):
            return False
        design = self._design(node)
        return not any(np.allclose(design, each, rtol=0.1, atol=0.01) for each in self._designs)

    def _design(self, node: Node) -> Array:
        assert node.found and node.found.values is not None
        design = node.found.values[self._tree.columns]
        return np.where(self._is_integer, design.round(), design)

    def _schedule(self, node: Node) -> None:
        assert node.found
        self._designs.append(self._design(node))
        self._schedules.start_from(node.found, self._effort, self._seconds)

    def _improve(self, worthwhile: float) -> None:
        incumbent = self._incumbent
        while incumbent.plan and not self._is_over and self._rounds < _MOST_ROUNDS:
            before, self._rounds = incumbent.gap, self._rounds + 1
            self._schedules.improve(self._effort, self._seconds)
            if not before - incumbent.gap > worthwhile * (before - self._effort.gap):
                return
