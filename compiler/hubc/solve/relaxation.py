"""A relaxation of the model, or of a branch of it, and the ways to make it tighter."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from hubc.algebra.axes import Array
from hubc.program.problem import Problem
from hubc.program.tolerances import LARGEST_FACTOR, TOLERANCE
from hubc.rewrites.rewriter import Rewriter

from .incumbent import Incumbent
from .solution import Effort, Solution, relative_gap
from .task import Task

# A violation often just moves to the next step. After so many rounds, its whole term is enforced.
_ROUNDS_BY_STEP = 4
# With so few steps in a period, another search among whole units costs more than the binaries.
_FEW_STEPS = 48
_LARGE_PROGRAM = 20_000  # rows
# A nonlinear solver takes over sooner than a linear one runs out of digits.
_MOST_REFINEMENTS, _MOST_REFINEMENTS_IF_EXACT = 16, 2
# Of a time limit, what is kept back from branching to make a plan of its answer.
_SPARED_FOR_EACH_FACTOR, _MOST_SPARED = 5e-6, 0.25


@dataclass(eq=False)
class Relaxation:
    task: Task
    rewriter: Rewriter
    problem: Problem  # as it was last solved
    bound: float = -math.inf
    careful: bool = False
    with_curves: bool = False  # whether a nonlinear solver gets the curves themselves
    is_soft: bool = False  # whether the binaries of its terms may be fractions, for this one round
    rounds: int = 0
    refinements: int = 0
    ran_out: bool = False  # of time, in its last solve
    _gap: float = 0  # for the next solve, if that is to be narrower; infinite once it has been
    _was_rough: bool = False  # whether its last solve could end before it had met the gap
    has_grown: bool = False  # whether it has been searched for growth without limit

    @classmethod
    def of(cls, task: Task, *, careful: bool = False) -> Relaxation:
        rewriter, with_curves = task.rewriter(), task.setup.is_direct and task.setup.exact
        if task.setup.all_binaries or with_curves:
            rewriter.enforce_where_bounded()
        return cls(task, rewriter, task.problem, careful=careful, with_curves=with_curves)

    @property
    def is_linear(self) -> bool:
        return not (self.problem.integer.any() or self.problem.terms)

    @property
    def is_large(self) -> bool:
        return len(self.rewriter.problem.row_lower) >= _LARGE_PROGRAM

    @property
    def has_integer_sizes(self) -> bool:
        problem = self.rewriter.problem
        is_staged = (problem.integer & problem.design).any() and not problem.design.all()
        return bool(is_staged) and not self.rewriter.curves and not self.problem.terms

    @property
    def has_many_days(self) -> bool:
        """Whole units serve so many short periods that a solver's tree could not settle them."""
        return self.is_large and self.has_integer_sizes and self._has_few_steps

    @property
    def _has_few_steps(self) -> bool:
        return bool(self.rewriter.problem.steps.max(initial=0) < _FEW_STEPS)

    def is_exhausted(self, effort: Effort, incumbent: Incumbent) -> bool:
        """Whether it holds no plan, or none that is better than the best by more than the gap."""
        if incumbent.plan is None or self.bound == math.inf:
            return self.bound == math.inf
        return effort.is_met(relative_gap(incumbent.value, self.bound))

    def solve(self, effort: Effort, incumbent: Incumbent) -> Solution:
        """Its optimum, which raises its `bound`."""
        rewriter, self.rounds = self.rewriter, self.rounds + 1
        if rewriter.needs_bounds and rewriter.bounds.is_empty:
            self.bound = math.inf
            return Solution("infeasible")
        problem, is_narrowed = self._posed(incumbent)
        if self.careful:
            effort = replace(effort, careful=True, gap=effort.gap / 2)
        if rewriter.exact and rewriter.curves and not problem.terms:
            effort = replace(effort, gap=effort.gap / 2)  # the rest is for the envelopes
        if self._gap:
            effort, self._gap = replace(effort, gap=min(effort.gap, self._gap)), math.inf
        # A long search would prove little while the terms are left out or soft.
        is_early = self.has_many_days and (self.rounds == 1 or self.is_soft)
        if is_early and rewriter.rewrites:
            effort, self._was_rough = replace(effort, rough=True), True
        if not self.is_linear:
            effort.progress(f"round {self.rounds}, {problem.integer.sum():,} integers")
            spared = _SPARED_FOR_EACH_FACTOR * problem.matrix.nnz
            effort = effort.sparing(min(spared, _MOST_SPARED * effort.seconds_left))
        given = effort.seconds_left
        found = self._confirmed(problem, effort)
        if problem.terms and found.values is not None and _has_run_away(problem, found.values):
            is_endless = problem.objective(found.values) < -LARGEST_FACTOR
            found = Solution("unbounded") if is_endless else replace(found, bound=-math.inf)
        # A solver may stop a little early, to have the time to hand its plan back.
        is_late = not effort.seconds_left or effort.seconds_left < given / 2
        self.ran_out = found.status in ("feasible", "stopped") and is_late
        if found.status != "unbounded" and not math.isnan(found.bound):
            self.bound = max(self.bound, math.inf if found.status == "infeasible" else found.bound)
        if self._has_outgrown(incumbent):
            self.bound = min(self.bound, incumbent.value)
        # A derived bound can take the price of a row.
        return replace(found, duals=None, reduced_costs=None) if is_narrowed else found

    def _has_outgrown(self, incumbent: Incumbent) -> bool:
        """Whether the envelopes are narrower than the plan's error, so may rightly rule it out."""
        if not self.task.curve_tolerance or not incumbent.plan or incumbent.plan.values is None:
            return False
        return any(curve.is_outside(incumbent.plan.values).any() for curve in self.rewriter.curves)

    def any_answer(self, effort: Effort) -> Array | None:
        """Solves without the objective, to see whether a solver's `unbounded` meant infeasible."""
        aimless = self.problem.minimising(np.zeros_like(self.problem.cost))
        found = self._confirmed(aimless, replace(effort, breaks_ties=False))
        if found.status == "infeasible":
            self.bound = math.inf
        return found.values

    def _posed(self, incumbent: Incumbent) -> tuple[Problem, bool]:
        """The problem for the solver, and whether it has bounds that were derived."""
        rewriter = self.rewriter
        pieces = not (self.with_curves and self.task.setup.is_direct)
        problem = rewriter.relaxed(with_curves=self.with_curves, pieces=pieces)
        if self.is_soft:
            is_own = np.arange(len(problem.cost)) < len(rewriter.problem.cost)
            problem = replace(problem, integer=problem.integer & (is_own | problem.design))
        self.problem = problem
        start = None if self.task.has_foreign_start else rewriter.problem.start
        start = incumbent.plan.values if incumbent.plan else start
        if start is not None and not self.is_soft:  # which is to find another design
            start = start[: len(rewriter.problem.cost)]
            start = np.pad(start, (0, len(problem.cost) - len(start)), constant_values=np.nan)
            for rewrite in rewriter.rewrites:
                rewrite.complete(start)
            problem = replace(problem, start=start)
        # A solver narrows plain rows itself, but gains by a bound on what it branches on.
        wide = problem.integer & (problem.upper - problem.lower > 1)
        is_weak = bool(problem.terms or (rewriter.needs_bounds and rewriter.missing_bounds()))
        if not (is_weak or wide.any() or (problem.integer.any() and rewriter.rewrites)):
            return problem, False
        in_design = not is_weak and bool(problem.design[problem.integer].all())
        return rewriter.bounded(problem, design_only=in_design), True

    def _confirmed(self, problem: Problem, effort: Effort) -> Solution:
        if self.task.is_heuristic:
            return self.task.solve(problem, effort)
        found, was_wrong = self.task.solve_confirmed(problem, effort)
        if not was_wrong:
            return found
        effort.hand_over("the solver's claim that there is no plan was wrong: going on with care")
        self.careful = True
        return found

    def sharpen(self, found: Solution, effort: Effort, incumbent: Incumbent) -> bool:
        """Whether a narrower gap alone may prove the plan, which is quicker than more binaries."""
        if found.values is None or found.status != "optimal" or self._gap or self.is_soft:
            return False
        room = relative_gap(self.problem.objective(found.values), incumbent.cutoff(effort))
        if incumbent.plan is None or self.is_linear or self.problem.terms or room <= effort.gap / 5:
            return False
        self._gap = 0.9 * room
        return True

    def tighten(self, found: Solution, effort: Effort) -> bool:
        """Takes the first of these steps that still has work to do. False if none has."""
        was_rough, self._was_rough, self.is_soft = self._was_rough, False, False
        if found.status == "unbounded":  # as it is when buying to sell at once pays
            return self._enforce_all(effort, "the relaxation is unbounded") or self._with_care(
                effort
            )
        if (values := found.values) is None:
            return self._with_care(effort)
        if self._enforce_violated(values):
            self.is_soft = self.rounds == 1 and self.has_many_days
            return True
        if was_rough:
            return True
        if (
            self.rewriter.needs_bounds
            and self.rewriter.missing_bounds()
            and self._violation(values)
        ):
            return self._hand_over_curves(effort)  # else only branching can mend it
        return (
            self._refine(values, effort)
            or self._hand_over_curves(effort)
            or self._with_care(effort)
            or self._enforce_all(effort, "the rounds make no progress")
        )

    def _enforce_violated(self, values: Array) -> bool:
        more, is_short = False, self._has_few_steps and self.has_integer_sizes
        is_whole = self.rounds >= _ROUNDS_BY_STEP or is_short
        for rewrite in self.rewriter.rewrites:
            if (new := rewrite.violated(values) & ~rewrite.enforced).any():
                rewrite.enforced |= new | is_whole
                more = True
        return more

    def _refine(self, values: Array, effort: Effort) -> bool:
        rewriter = self.rewriter
        most = _MOST_REFINEMENTS_IF_EXACT if rewriter.exact else _MOST_REFINEMENTS
        tolerance = TOLERANCE if rewriter.exact else rewriter.accuracy.tolerance
        coarse = [curve for curve in rewriter.curves if curve.strays(values, tolerance).any()]
        if not coarse or self.problem.terms or self.refinements >= most:
            return False
        effort.progress("shortening the pieces of the curves where the plan lies")
        self.refinements += 1
        for curve in coarse:
            curve.refine(values)
        return True

    def _hand_over_curves(self, effort: Effort) -> bool:
        if not (self.rewriter.exact and self.rewriter.curves) or self.problem.terms:
            return False
        effort.hand_over("the envelopes leave the gap open: the solver gets the curves themselves")
        self.with_curves = True
        return True

    def _with_care(self, effort: Effort) -> bool:
        if self.careful:
            return False
        effort.hand_over("the answer does not settle it: solving again with tighter tolerances")
        self.careful = True
        return True

    def _enforce_all(self, effort: Effort, reason: str) -> bool:
        if not (lax := [each for each in self.rewriter.rewrites if not each.enforced.all()]):
            return False
        effort.hand_over(f"{reason}: the solver gets all the binaries")
        for rewrite in lax:
            rewrite.enforced[:] = True
        return True

    def branches(self, found: Solution, effort: Effort) -> list[Relaxation]:
        """The last resort, where a big-M is lacking, or so large that a binary leaks."""
        if found.values is None:
            return []
        rewriter = self.rewriter
        parts = self._violation(found.values) or _apart_at_leak(rewriter.problem, found.values)
        if parts and rewriter.problem is self.task.problem:
            effort.hand_over("a big-M is lacking or too large: hubc branches without it")
        return [replace(self, rewriter=rewriter.for_branch(part), refinements=0) for part in parts]

    def _violation(self, values: Array) -> list[Problem]:
        """The branches of the first instance that is violated and can be branched on."""
        problem = self.rewriter.problem
        values = np.where(self.problem.integer, values.round(), values)
        for rewrite in self.rewriter.rewrites:
            for instance in np.flatnonzero(rewrite.violated(values))[:1]:
                parts = rewrite.branches(problem, values, int(instance))
                if len(parts) > 1:
                    return parts
        return []


def _has_run_away(problem: Problem, values: Array) -> bool:
    """A nonlinear solver may take the end of its numbers for a limit, and call that optimal."""
    limits = np.where(values > 0, problem.upper, problem.lower)
    return bool((np.isinf(limits) & (abs(values) > LARGEST_FACTOR)).any())


def _apart_at_leak(problem: Problem, values: Array) -> list[Problem]:
    """Either side of the integer whose rounding would change its rows the most."""
    values = values[: len(problem.cost)]
    factors = np.asarray(abs(problem.matrix).sum(axis=0))
    leaks = problem.integer * abs(values - values.round()) * factors
    if leaks.max(initial=0) <= TOLERANCE:
        return []
    column, below = leaks.argmax(), np.floor(values[leaks.argmax()])
    return [problem.within(column, -np.inf, below), problem.within(column, below + 1, np.inf)]
