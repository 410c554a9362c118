"""Taking turns between better plans and a better bound, for as long as either gains."""

import math
import time
from dataclasses import replace
from functools import partial

import numpy as np

from hubc.algebra.axes import Array
from hubc.program.problem import Problem, by_row
from hubc.program.terms import Switched
from hubc.rewrites.rewriter import Rewriter
from hubc.solve.incumbent import Incumbent
from hubc.solve.solution import Effort, Method, relative_gap, silent
from hubc.solve.task import Task

from .design_tree import DesignTree, Node
from .schedules import Schedules

WINDOWS = Method("rounding, windows of time, and branching on the sizes", "if the gap stays open")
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


def is_too_long_to_branch(problem: Problem) -> bool:
    return _step_integers(problem) >= _TOO_MANY_TO_BRANCH and has_many_switches(problem)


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
        self._task, self._incumbent = task, incumbent
        self._effort = replace(effort, breaks_ties=False)
        self._tree, self._schedules = (
            DesignTree(task, rewriter),
            Schedules(task, rewriter, incumbent),
        )
        self._seconds = math.inf  # for one linear program
        self._designs: list[Array] = []  # those that schedules have started from
        self._rounds = 0

    def run(self, *, any_plan: bool) -> None:
        root, incumbent, effort = self._tree.root, self._incumbent, self._effort
        effort.progress("solving with the switches relaxed")
        started = time.monotonic()
        relaxed = self._tree.solve(root, effort)
        if relaxed.values is None:
            return
        incumbent.offer_bound(root.bound)
        self._seconds = max(_PATIENCE * (time.monotonic() - started), _LEAST_SECONDS)
        self._schedules.round_off(relaxed, effort, self._seconds)
        if any_plan and incumbent.plan:
            return
        is_long = is_too_long_to_branch(self._task.problem) and not any_plan
        if self._tree.design(root) is not None:
            self._schedule(root)
            if is_long:
                self._improve(_WORTHWHILE)
        elif not (self._is_over or (is_long and incumbent.plan)):
            self._schedules.start_from(relaxed, effort, self._seconds)
        if is_long:
            self._narrow_sizes()
            self._improve(_WORTHWHILE / 4)

    def _narrow_sizes(self) -> None:
        tree, effort, count = self._tree, self._effort, 0
        while count < _MOST_NODES and (nodes := list(filter(self._may_gain, tree.open_nodes))):
            if nodes[0].found:
                tree.branch(nodes[0])
                continue
            # Two at a time on any machine, so that the plan does not depend on its cores.
            nodes = [node for node in nodes if not node.found][:2]
            count += len(nodes)
            effort.progress(f"narrowing the sizes, {count} nodes")
            quietly = replace(effort, progress=silent).within(2 * self._seconds)
            self._task.each(partial(tree.solve, effort=quietly), nodes)
            if tree.bound < math.inf:  # that there is no plan is for the solver to prove
                self._incumbent.offer_bound(tree.bound)
            before = self._incumbent.value
            for node in nodes:
                self._schedule(node)
            if self._incumbent.value < before:
                self._improve(_WORTHWHILE)

    @property
    def _is_over(self) -> bool:
        return self._incumbent.is_final(self._effort) or not self._effort.seconds_left

    def _may_gain(self, node: Node) -> bool:
        """Whether it may hold a plan that is better than the best by more than the gap."""
        if self._is_over or node.bound == math.inf:
            return False
        value = self._incumbent.value
        return value == math.inf or not self._effort.is_met(relative_gap(value, node.bound))

    def _schedule(self, node: Node) -> None:
        """From a node's optimum, unless a design much like it has been tried."""
        if (
            not node.found
            or not self._may_gain(node)
            or (design := self._tree.design(node)) is None
        ):
            return
        if not any(np.allclose(design, each, rtol=0.1, atol=0.01) for each in self._designs):
            self._designs.append(design)
            self._schedules.start_from(node.found, self._effort, self._seconds)

    def _improve(self, worthwhile: float) -> None:
        incumbent = self._incumbent
        while incumbent.plan and not self._is_over and self._rounds < _MOST_ROUNDS:
            before, self._rounds = incumbent.gap, self._rounds + 1
            self._schedules.improve(self._effort, self._seconds)
            if not before - incumbent.gap > worthwhile * (before - self._effort.gap):
                return
