"""Bringing goals of different units to one scale, so that they can be weighted."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from hubc.plugin import Array, Diagnostic, Goal, HubError, Session, StudyCall, Unsolved, losses

from .front import values_of
from .optimum import lexicographic, payoff


@dataclass(frozen=True)
class Scaled:
    divisors: Array
    losses: Array  # of the goals' own optima, for weights by entropy
    summary: dict[str, Any]


@dataclass(frozen=True)
class Scaling:
    goals: Sequence[Goal]
    kind: str
    given: Sequence[float] = ()
    among: str | None = None  # a study whose plans stand in for the goals' own optima

    def applied(self, session: Session, *, with_losses: bool) -> Scaled:
        goals, divisors = self.goals, np.array(self.given)
        optima = np.zeros((1, len(goals)))
        if self.among:
            if not (outcome := session.outcome(self.among)).plans:
                raise Unsolved(outcome.status, outcome.diagnostics)
            plans = list(outcome.plans)
        elif self.kind == "range" or with_losses:
            plans = payoff(session, goals)
        else:
            alone = [[goal] for goal in goals if self.kind == "optimum"]
            plans = [plan for _, plan in session.each(lexicographic, alone)]
        for plan in (each for each in plans if not each.is_solved):
            raise Unsolved(plan.status, plan.diagnostics)
        optima = values_of(session, plans, goals) if plans else optima
        scaled = losses(optima, [goal.maximize for goal in goals])
        if self.kind == "range":
            # A goal that is the same at all the optima still has to be kept there.
            divisors = np.where(
                scaled.any(axis=0), np.ptp(optima, axis=0), abs(optima[0]).clip(1e-9)
            )
        elif self.kind == "optimum":
            signed = optima * [goal.sign for goal in goals]
            divisors = abs(signed.min(axis=0) if self.among else optima.diagonal())
            for goal in (g for g, d in zip(goals, divisors, strict=True) if d < 1e-9):
                message = f"`{goal.name}` cannot be divided by its optimum, which is zero"
                hint = "use `weighted_index`, with `scaling = range` or with `scales`"
                raise HubError([Diagnostic("study", message, goal.span, hint)])
        scales = {goal.name: value for goal, value in zip(goals, divisors.tolist(), strict=True)}
        return Scaled(divisors, scaled, {"scaling": self.kind, "scales": scales})


def read_scaling(call: StudyCall, goals: Sequence[Goal], default: str) -> Scaling:
    among = found.study().name if (found := call.option("among")) else None
    if (scales := call.option("scales")) is None:
        return Scaling(goals, call.word("scaling", default, ("range", "optimum")), among=among)
    if call.option("scaling"):
        raise scales.error("both `scales` and `scaling` are given", "keep one")
    entries = scales.entries()
    numbers = [each.number(goal.unit) for each, goal in zip(entries, goals, strict=False)]
    if len(entries) != len(goals) or min(numbers) <= 0:
        hint = "write `[1000 USD/yr, 10 t/yr]`"
        raise scales.error("`scales` needs an amount above zero for each objective", hint)
    return Scaling(goals, "given", numbers, among)
