"""A problem together with the means to solve it."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from hubc.algebra.axes import Array
from hubc.program.problem import Problem
from hubc.program.terms import Univariate
from hubc.rewrites.pieces import Accuracy
from hubc.rewrites.rewriter import Rewriter

from .incumbent import Judge
from .reduction import solve_reduced
from .solution import Effort, Solution, Solver

T = TypeVar("T")
R = TypeVar("R")

# In multiples of the peak: with a larger big-M, a binary that counts as zero lets the peak through.
LARGEST_BIG_M = 1e6
_SMALL_PROGRAM = 5000  # rows


@dataclass(frozen=True)
class Setup:
    solver: Solver
    exact: bool  # whether the solver takes nonlinear terms
    accuracy: Accuracy
    all_binaries: bool = False  # from the start, rather than where they prove needed
    is_direct: bool = False  # the solver gets the problem at once, and curves without envelopes
    # What a method has learnt in one optimisation, and may use in the next.
    memory: dict[str, Any] = field(default_factory=dict, compare=False)


@dataclass(frozen=True)
class Task:
    """The problem has been scaled. Without an `audit`, its own rows and terms judge a plan."""

    problem: Problem
    setup: Setup
    peak: float  # the largest flow that the data speak of
    audit: Judge | None = None
    priced: bool = False  # whether the plan's duals are wanted
    enforced: tuple[Array, ...] = ()  # for each term, the instances that start with binaries
    guessed: bool = False  # whether the problem has limits that are only a guess
    is_heuristic: bool = (
        False  # whether it only looks for a plan, so a false `infeasible` is no harm
    )
    # Whether `problem.start` is another variant's plan. A solver would keep it while it is within
    # the gap, and a sweep would then lag behind its parameter. So it only serves repairs.
    has_foreign_start: bool = False
    keeps_switches: bool = False  # whether ties are broken at the switches of `problem.start`
    in_words: Callable[[float], str] | None = None  # an objective value, for the progress line

    @property
    def curve_tolerance(self) -> float:
        """How far from its curves a plan may lie."""
        has_curves = any(isinstance(term, Univariate) for term in self.problem.terms)
        return self.setup.accuracy.tolerance if has_curves and not self.setup.exact else 0

    def rewriter(self) -> Rewriter:
        setup, largest = self.setup, LARGEST_BIG_M * self.peak
        rewriter = Rewriter(self.problem, setup.accuracy, exact=setup.exact, largest=largest)
        for rewrite, instances in zip(rewriter.rewrites, self.enforced, strict=False):
            rewrite.enforced |= instances
        return rewriter

    def judge(self) -> Judge:
        if self.audit:
            return self.audit
        rewriter = self.rewriter()

        def by_rows(values: Array) -> float | None:
            return self.problem.objective(values) if rewriter.holds(values) else None

        return by_rows

    def solve(self, problem: Problem, effort: Effort) -> Solution:
        """One call to the backend, for some relaxation or restriction of the problem."""
        return solve_reduced(self.setup.solver, problem, effort)

    def solve_closely(self, problem: Problem, effort: Effort) -> Solution:
        """A linear follow-up, which must not use up the gap a second time."""
        return self.follow_up(problem, replace(effort, gap=effort.gap / 100, breaks_ties=False))

    def follow_up(self, problem: Problem, effort: Effort) -> Solution:
        """If it is small and linear, handing it over can take longer than solving it."""
        is_quick = len(problem.row_lower) < _SMALL_PROGRAM and not problem.integer.any()
        return self.solve(problem, replace(effort, one_of_many=effort.one_of_many or is_quick))

    def solve_confirmed(self, problem: Problem, effort: Effort) -> tuple[Solution, bool]:
        """A presolve can claim infeasibility falsely. True if a solve without one overruled it."""
        started = time.monotonic()
        found = self.solve(problem, effort)
        if found.status != "infeasible" or effort.careful:
            return found, False
        again = self.solve(
            problem, replace(effort, careful=True).within(1 + time.monotonic() - started)
        )
        return (found, False) if again.values is None else (again, True)

    def each(self, function: Callable[[T], R], items: Iterable[T]) -> list[R]:
        """For rough solves, which run side by side if the solver says that it can take that."""
        if not (threads := getattr(self.setup.solver, "solves_at_once", 0)):
            return list(map(function, items))
        with ThreadPoolExecutor(threads) as pool:
            return list(pool.map(function, items))
