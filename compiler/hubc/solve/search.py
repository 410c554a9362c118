"""The solve loop: relax, solve, make plans of the answer, and tighten the relaxation.

The `Incumbent` keeps the score. It gets bounds only from relaxations of the model as written, and
plans from anywhere, since it has each one audited. So the loop can be stopped at any moment.
"""

from __future__ import annotations

import math
import time
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from hubc.diagnostics import Diagnostic, HubError, warning
from hubc.program.problem import Problem

from .choices.search import has_choices, search_choices
from .incumbent import Incumbent
from .relaxation import Relaxation
from .repair import Repair
from .size_limits import SizeLimits
from .solution import Effort, Progress, Solution
from .switching.fixed import break_ties
from .switching.search import SwitchingSearch, has_many_switches
from .task import Task
from .tiers.search import TierSearch, has_falling_tiers
from .unbounded import endless_limits, may_run_away, prove_unbounded, try_ray

# hubc's own branching has no cuts and no warm start, so it gets this many rows to solve in all.
_MOST_BRANCHES, _MOST_ROWS_IN_BRANCHES = 500, 500_000
# From this gap on, the ties in the first goal are too vague to be worth more than one round.
_LOOSE_GAP = 1e-3


class Search:
    """With `any_plan` it ends at the first plan. A subsearch finds plans for another search.

    It also ends once its bound has reached the `cutoff`.
    """

    def __init__(
        self,
        task: Task,
        effort: Effort,
        *,
        any_plan: bool = False,
        is_subsearch: bool = False,
        cutoff: float = math.inf,
    ) -> None:
        self._task, self._effort, self._any_plan, self._is_subsearch = (
            task,
            effort,
            any_plan,
            is_subsearch,
        )
        self._cutoff = cutoff
        self.incumbent = Incumbent(task.problem, task.judge(), task.curve_tolerance)
        self.warnings: list[Diagnostic] = []
        self.is_convex = True  # whether every relaxation so far was a linear program
        self._repair_seconds = 0.0  # that making plans took in the last round
        if task.in_words and not is_subsearch:
            self._effort = replace(effort, progress=partial(self._report, effort.progress))
        self._repair = Repair(task, self.incumbent, _subsearch)

    def run(self) -> Solution:
        problem = self._task.problem
        is_complete = problem.start is not None and np.isfinite(problem.start).all()
        if self._effort.breaks_ties and problem.integer.any() and is_complete:
            # The plan whose ties are broken is one of them, and another is hard to find.
            self.incumbent.offer_plan(Solution("feasible", problem.start, method="kept"))
        if self._task.keeps_switches and self.incumbent.plan:
            self.is_convex = False
            break_ties(self._task, self.incumbent, self._effort)
            return self.incumbent.solution(self._effort)
        is_brief = self.incumbent.plan is not None and self._effort.gap >= _LOOSE_GAP
        if not (self._choose(is_brief) and is_brief):
            self._explore(Relaxation.of(self._task), has_one_round=is_brief)
        if is_brief and not self._is_over:
            break_ties(self._task, self.incumbent, self._effort)
        if self.incumbent.is_contradicted:
            self._effort.hand_over("a plan is better than the bound: solving again with care")
            self.incumbent.withdraw_bound()
            self._explore(Relaxation.of(self._task, careful=True))
        if self.incumbent.is_contradicted:
            self.warnings.append(_CONTRADICTION)
        return self.incumbent.solution(self._effort)

    def _choose(self, is_brief: bool) -> bool:
        """Whether there is a choice at each of several sites, which has a method of its own."""
        is_wanted = not (self._any_plan or self._is_subsearch or self._task.setup.is_direct)
        if not (is_wanted and has_choices(self._task.rewriter())):
            return False
        self.is_convex, self._effort = False, replace(self._effort, breaks_ties=False)

        def solve(problem: Problem, cutoff: float) -> Solution:
            task = replace(self._task, problem=problem, in_words=None)
            search = Search(task, self._effort, cutoff=cutoff)
            with suppress(HubError):  # the whole problem will say which limit it lacks
                search._explore(Relaxation.of(task), has_one_round=is_brief)
            found = search.incumbent.solution(self._effort)
            return found if search.incumbent.plan else replace(found, bound=search.incumbent.bound)

        search_choices(self._task, self.incumbent, self._effort, solve, is_brief=is_brief)
        if not (self._is_over or is_brief):
            self._effort.hand_over("choosing leaves the gap open, and hands over to the solver")
        return True

    def _report(self, progress: Progress, doing: str) -> None:
        incumbent, in_words = self.incumbent, self._task.in_words
        assert in_words
        known = [("plan", incumbent.value), ("bound", incumbent.bound)]
        words = [f"{name} {in_words(value)}" for name, value in known if math.isfinite(value)]
        words += [f"gap {100 * incumbent.gap:.2g} %"] * (len(words) == 2)
        progress(f"{', '.join(words)}: {doing}" if words else doing)

    @property
    def _is_over(self) -> bool:
        found_one = self._any_plan and self.incumbent.plan is not None
        if found_one or self.incumbent.bound >= self._cutoff or not self._effort.seconds_left:
            return True
        return self.incumbent.is_final(self._effort)

    def _explore(self, root: Relaxation, *, has_one_round: bool = False) -> None:
        limits = SizeLimits(self._task, self.incumbent, _subsearch)
        most = min(_MOST_BRANCHES, _MOST_ROWS_IN_BRANCHES // (len(root.problem.row_lower) + 1))
        # Between them, the nodes hold every plan. There is just the root, unless it has to branch.
        nodes, spent = [root], list[Relaxation]()
        while nodes and not self._is_over:
            node = min(nodes, key=lambda each: each.bound)
            self._prepare(node, limits)
            if self._is_over:
                return
            found = self._solve(node)
            self.incumbent.offer_bound(min(each.bound for each in (*nodes, *spent)))
            if found.values is not None and self.incumbent.bound < self._cutoff:
                started = time.monotonic()
                self._repair.make_plans(node, found, self._effort, is_subsearch=self._is_subsearch)
                self._repair_seconds = time.monotonic() - started
            if self._effort.breaks_ties and node.is_linear and self.incumbent.is_contradicted:
                # The bound was that of the exact ties, and the room under the cap has given more.
                self.incumbent.withdraw_bound()
                self.incumbent.offer_bound(self.incumbent.value)
            if node.ran_out:
                self._effort = replace(self._effort, deadline=-math.inf)
            if self._is_over or has_one_round:
                return
            successors = self._successors(node, found, limits, len(nodes + spent) < most)
            nodes = [each for each in nodes if each is not node] + successors
            spent += [] if successors else [node]
        if not self._is_over:
            self._give_up(root)

    def _prepare(self, node: Relaxation, limits: SizeLimits) -> None:
        """Before a round, which may be long: the limits that it needs, and a quick first plan."""
        task, incumbent, effort = self._task, self.incumbent, self._effort
        rewriter = node.rewriter
        is_first = not (node.rounds or node.careful) and rewriter.problem is task.problem
        is_wanted = is_first and not (task.setup.is_direct or effort.one_of_many)
        if (
            is_wanted
            and has_many_switches(task.problem)
            and not (rewriter.nonlinear or rewriter.bounds.is_empty)
        ):
            SwitchingSearch(task, rewriter, incumbent, effort).run(any_plan=self._any_plan)
            node.bound, self.is_convex = max(node.bound, incumbent.bound), False
            if self._is_over:
                return
            effort.hand_over("rounding and windows leave the gap open, and hand over to the solver")
        if is_wanted and has_falling_tiers(task.problem, rewriter):

            def offer(linear: Problem, found: Solution) -> None:
                at_tiers = replace(node, problem=linear)
                self._repair.make_plans(at_tiers, found, effort, is_subsearch=True)

            TierSearch(task, rewriter, incumbent, effort, offer).run()
            node.bound, self.is_convex = max(node.bound, incumbent.bound), False
            if self._is_over:
                return
            effort.hand_over("choosing tiers leaves the gap open, and hands over to the solver")
        if limits.guess(node, effort) and not self._is_subsearch:
            try_ray(task, node.rewriter, incumbent, effort)
        if not (node.rounds or self._is_subsearch) and may_run_away(node.rewriter):
            prove_unbounded(task, node, incumbent, _subsearch, effort.within(5), is_claimed=False)
        if not self._is_over:
            limits.derive(node, effort)

    def _solve(self, node: Relaxation) -> Solution:
        """A solver's `unbounded` is only a claim, which is followed up here."""
        # The answer of a round that takes all the time could not be made into a plan.
        needed = self._repair_seconds * (1 if self.incumbent.plan else 5)
        if node.has_many_days and node.rewriter.rewrites and not self.incumbent.plan:
            needed = math.inf if math.isfinite(self._effort.seconds_left) else 0
        spared = (
            0
            if node.is_soft and self.incumbent.plan
            else min(needed, self._effort.seconds_left / 3)
        )
        found = node.solve(self._effort.sparing(spared), self.incumbent)
        self.is_convex &= node.is_linear
        is_claimed = found.status == "unbounded"
        is_open = is_claimed or (found.status == "stopped" and not node.ran_out)
        if is_open and not (self._is_subsearch or node.has_grown):
            node.has_grown = True
            prove_unbounded(self._task, node, self.incumbent, _subsearch, self._effort, is_claimed)
        if is_claimed and not self.incumbent.plan:
            return Solution("unbounded", node.any_answer(self._effort))
        return found

    def _successors(
        self, node: Relaxation, found: Solution, limits: SizeLimits, may_branch: bool
    ) -> list[Relaxation]:
        """The node itself if it can be made tighter, or else its branches. Empty if it is done."""
        if self._effort.breaks_ties and node.is_linear:
            # That bound may hold among the exact ties of this relaxation alone.
            self._effort, node.bound = replace(self._effort, breaks_ties=False), -math.inf
            self.incumbent.withdraw_bound()
        if node.is_exhausted(self._effort, self.incumbent):
            return []
        if limits.derive(node, self._effort) or node.sharpen(found, self._effort, self.incumbent):
            return [node]
        if node.tighten(found, self._effort):
            return [node]
        return node.branches(found, self._effort) if may_branch else []

    def _give_up(self, root: Relaxation) -> None:
        """There is time left, but nothing more to try. Say what is lacking."""
        rewriter = root.rewriter
        errors = [
            *map(rewriter.request, rewriter.missing_bounds(math.inf)),
            *endless_limits(root.problem),
        ]
        if errors and not self._is_subsearch:
            raise HubError(errors)
        requests = [rewriter.request(missing) for missing in rewriter.missing_bounds()]
        self.warnings += [replace(each, severity="warning") for each in requests] or [_OPEN_GAP]


def _subsearch(task: Task, effort: Effort, any_plan: bool) -> Solution:
    """A plan of a restricted problem, or `stopped` if time ran out. It proves nothing."""
    search = Search(task, replace(effort, breaks_ties=False), any_plan=any_plan, is_subsearch=True)
    found = search.run()
    if found.values is None and search.warnings:
        return Solution("infeasible")
    return replace(found, bound=-math.inf)


_CONTRADICTION = warning(
    "bound",
    "the solver claimed a bound that this plan is better than, so no bound is reported",
    None,
    "the plan has passed the audit, but a better one may exist; try another solver or backend",
)
_OPEN_GAP = warning(
    "bound",
    "the solver could not prove that this plan is within the gap",
    None,
    "the plan has passed the audit, but a better one may exist; try another solver or backend",
)
