"""What is known about one problem. Status and gap follow from this and from nothing else."""

import math
from collections.abc import Callable
from dataclasses import replace

from hubc.algebra.axes import Array
from hubc.program.problem import Problem
from hubc.program.tolerances import TOLERANCE

from .solution import Effort, Solution, Status, relative_gap

# The true objective of some values, or None if they break the model.
Judge = Callable[[Array], float | None]


class Incumbent:
    """The best plan that the judge has passed, and the best bound that holds for every plan.

    `curve_tolerance` is how far a plan may leave a curve, and so cost less than a true bound.
    """

    def __init__(self, problem: Problem, judge: Judge, curve_tolerance: float = 0) -> None:
        self._problem, self._judge, self._curve_tolerance = problem, judge, curve_tolerance
        self.plan: Solution | None = None
        self.value, self.bound = math.inf, -math.inf
        self.rejected: Array | None = None  # the last answer that the judge did not pass
        self.ray: Array | None = None
        self.is_endless = False

    def offer_plan(self, plan: Solution) -> bool:
        """Whether it is a plan, at no more than the cost that the solver saw in it."""
        if plan.values is None:
            return False
        if (value := self._judge(plan.values)) is None:
            self.rejected = plan.values
            return False
        # Of two equal plans, the one with prices is worth more.
        gains_prices = plan.duals is not None and self.plan and self.plan.duals is None
        if value < self.value or (gains_prices and not relative_gap(value, self.value)):
            self.plan, self.value = plan, value
        # A slack `max` passes the audit, but at another objective than the solver saw.
        return value <= self._problem.objective(plan.values) + 1e-7 * (1 + abs(value))

    def offer_bound(self, bound: float) -> None:
        """Only one that holds for the model as written. Infinity says that it has no plan."""
        self.bound = max(self.bound, bound)

    def offer_ray(self, ray: Array | None) -> None:
        """Some plan stays one along this direction, and its cost falls without end.

        A nonlinear solver can prove that without giving the direction.
        """
        self.ray, self.is_endless = ray, True

    def withdraw_bound(self) -> None:
        self.bound = -math.inf

    @property
    def slack(self) -> float:
        """How much less than a true bound the plan may cost, by the audit's tolerances."""
        if self.plan is None or self.plan.values is None:
            return 0.0
        cost = self._problem.cost
        terms = float(abs(cost) @ abs(self.plan.values[: len(cost)]))
        return 2 * (TOLERANCE + self._curve_tolerance) * max(terms, 1)

    @property
    def is_contradicted(self) -> bool:
        """A plan below the bound shows that a solver was wrong about the bound."""
        return self.plan is not None and self.bound > self.value + self.slack

    @property
    def gap(self) -> float:
        return relative_gap(self.value, self.bound) if self.plan else math.inf

    def cutoff(self, effort: Effort) -> float:
        """The least bound that would prove the plan to be within the gap."""
        return self.value - max(effort.gap, 1e-9) * abs(self.value) if self.plan else math.inf

    def is_final(self, effort: Effort) -> bool:
        return self.is_contradicted or self.status(effort) in ("optimal", "infeasible", "unbounded")

    def status(self, effort: Effort) -> Status:
        if self.plan is None:
            if self.bound == math.inf:
                return "infeasible"
            return "error" if self.rejected is not None and effort.seconds_left else "stopped"
        if self.is_endless:
            return "unbounded"
        return "optimal" if effort.is_met(self.gap) and not self.is_contradicted else "feasible"

    def solution(self, effort: Effort) -> Solution:
        status = self.status(effort)
        if self.plan is None or self.is_endless:
            return Solution(status)
        # Within the slack the two are equal, and which is the greater is rounding.
        bound = -math.inf if self.is_contradicted else min(self.bound, self.value)
        return replace(self.plan, status=status, bound=bound)
