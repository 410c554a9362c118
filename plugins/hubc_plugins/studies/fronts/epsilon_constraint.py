"""Optimise the first goal under a grid of limits on the others.

The method is augmented by a second solve, not by a small term, which a MILP's gap would hide.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from hubc.plugin import Array, Goal, Outcome, Plan, Session, StudyCall

from .front import as_front, degree_of_fit, values_of
from .optimum import payoff, refined

_MOST_CAPS = 100_000


@dataclass(frozen=True)
class EpsilonConstraint:
    criteria: Sequence[Goal]
    points: int
    fit: int
    is_augmented: bool

    def run(self, session: Session) -> Outcome:
        goals, others = self.criteria, self.criteria[1:]
        ends = payoff(session, goals)
        for end in ends:
            if end.status == "unbounded" or not ends[0].is_solved:
                return Outcome(end.status, diagnostics=end.diagnostics)
        tried: list[tuple[Plan, dict[str, Any]]] = [
            (e, {"best": g.name}) for e, g in zip(ends, goals, strict=True)
        ]
        if not all(end.is_solved for end in ends):
            return as_front(session, tried, goals, self.fit, {})
        # From here on, less is better in each.
        signs = np.array([goal.sign for goal in others])
        reached = values_of(session, ends, others) * signs
        ranges = np.ptp(reached, axis=0)
        room = 1e-7 * abs(reached).max(axis=0) + 1e-12
        axes = (np.unique(np.linspace(c.min(), c.max(), self.points))[::-1] for c in reached.T)
        grid = [np.array(caps) for caps in product(*axes)]
        # Caps within the first and no tighter than the second have been settled.
        settled = [(np.full(len(others), np.inf), reached[0])]
        # Each other end is the best in the first goal of all that meet the tightest cap on its own.
        settled += [
            (np.where(np.arange(len(end)) == n, end, np.inf), end)
            for n, end in enumerate(reached[1:])
        ]

        def is_settled(caps: Array) -> bool:
            return any(((caps <= a + room) & (caps >= b - room)).all() for a, b in settled)

        rest = Goal.weighted("the others", others, [1 / r if r else 0 for r in ranges])
        second = rest if others[1:] else others[0]
        point = partial(_point, goals, second if self.is_augmented else None)
        for caps, plan in session.each(point, [c for c in grid if not is_settled(c)], is_settled):
            if plan.status == "optimal":
                settled.append((caps, values_of(session, [plan], others)[0] * signs))
            # Limits on several goals can exclude each other; on one, they lie between two plans.
            if plan.status == "infeasible" and others[1:]:
                settled.append((caps, np.full(len(others), -np.inf)))
            else:
                limits = zip(others, (caps * signs).tolist(), strict=True)
                tried.append((plan, {f"limit on {goal.name}": value for goal, value in limits}))
        return as_front(session, tried, goals, self.fit, {})


def _point(goals: Sequence[Goal], rest: Goal | None, session: Session, caps: Array) -> Plan:
    limits = [(goal, goal.sign * float(cap)) for goal, cap in zip(goals[1:], caps, strict=True)]
    plan = session.optimize(goals[0], limits)
    # Between the ends of a linear program's front, no equal is better in the second goal.
    if rest is None or (plan.is_convex and len(goals) == 2):
        return plan
    return refined(session, plan, [goals[0], rest], limits)


def declare(call: StudyCall) -> EpsilonConstraint:
    goals = [each.objective() for each in call.arguments(2, None, "epsilon_constraint(cost, co2)")]
    points = call.count("points", default=11, least=2)
    if (count := points ** (len(goals) - 1)) > _MOST_CAPS:
        raise call.error(f"this front would take {count:,} solves", "use fewer `points`", "points")
    return EpsilonConstraint(
        goals, points, degree_of_fit(call, goals), call.flag("augmented", True)
    )
