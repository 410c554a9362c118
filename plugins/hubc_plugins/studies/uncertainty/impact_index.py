"""By what share uncertainty moves each goal's optimum: Hu and Cho (2014), Eq. 53."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

from hubc.plugin import Goal, Outcome, Plan, Session, StudyCall, Unsolved, overall


@dataclass(frozen=True)
class ImpactIndex:
    criteria: Sequence[Goal]

    def run(self, session: Session) -> Outcome:
        goals = self.criteria
        plans = [plan for _, plan in session.each(_optimum, list(product((False, True), goals)))]
        for plan in (each for each in plans if not each.is_solved):
            raise Unsolved(plan.status, plan.diagnostics)
        values = [
            session.value(goal, plan) for goal, plan in zip([*goals, *goals], plans, strict=True)
        ]
        uncertain, certain = values[: len(goals)], values[len(goals) :]
        indices = [
            abs((a - b) / b) if b else math.nan for a, b in zip(uncertain, certain, strict=True)
        ]
        table: dict[str, Sequence[object]] = {
            "goal": [goal.heading for goal in goals],
            "uncertain": uncertain,
            "certain": certain,
            "impact [%]": [100 * each for each in indices],
        }
        summary = {"impact": {goal.name: each for goal, each in zip(goals, indices, strict=True)}}
        labels = [
            {"best": g.name, "impact [%]": 100 * i} for g, i in zip(goals, indices, strict=True)
        ]
        status = overall([plan.status for plan in plans])
        return Outcome(status, plans[: len(goals)], summary, table, labels=labels)


def _optimum(session: Session, asked: tuple[bool, Goal]) -> Plan:
    is_certain, goal = asked
    return (session.changed("uncertainty.scale=0") if is_certain else session).optimize(goal)


def declare(call: StudyCall) -> ImpactIndex:
    return ImpactIndex([each.objective() for each in call.arguments(1, None, "impact_index(cost)")])
