"""A decision method as a study of other studies' plans."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from hubc.plugin import (
    Array,
    DecisionMethod,
    Diagnostic,
    Goal,
    HubError,
    Outcome,
    Plan,
    Session,
    StudyCall,
    Unsolved,
    Weights,
    overall,
)

from .ranking import default_weights, rank


@dataclass(frozen=True)
class Candidates:
    """The plans of some studies, numbered on through them. One without a plan keeps its number."""

    numbers: list[int]
    plans: list[Plan]
    labels: list[Mapping[str, Any]]
    status: Any

    @classmethod
    def of(cls, session: Session, sources: Sequence[str]) -> "Candidates":
        outcomes = {name: session.outcome(name) for name in sources}
        points = [
            (plan, {**({"study": name} if sources[1:] else {}), **labels})
            for name, each in outcomes.items()
            for plan, labels in zip(each.plans, each.labels or [{}] * len(each.plans), strict=True)
        ]
        status = overall([each.status for each in outcomes.values()])
        if not (numbers := [n for n, (plan, _) in enumerate(points) if plan.is_solved]):
            raise Unsolved(status, [d for each in outcomes.values() for d in each.diagnostics])
        return cls(
            numbers, [points[n][0] for n in numbers], [points[n][1] for n in numbers], status
        )

    def values(self, session: Session, goals: Sequence[Goal]) -> Array:
        values = np.array([[session.value(goal, plan) for goal in goals] for plan in self.plans])
        for row, column in np.argwhere(~np.isfinite(values)):
            message = f"`{goals[column].name}` has no value at point {self.numbers[row]}"
            raise HubError(
                [
                    Diagnostic(
                        "not-finite", message, goals[column].span, "look for a division by zero"
                    )
                ]
            )
        return values


@dataclass(frozen=True)
class Choice:
    method: DecisionMethod
    sources: Sequence[str]
    criteria: Sequence[Goal]
    weights: Weights

    def run(self, session: Session) -> Outcome:
        candidates, goals = Candidates.of(session, self.sources), self.criteria
        values, senses = (
            candidates.values(session, goals),
            {goal.name: goal.maximize for goal in goals},
        )
        found = rank(self.method, values, senses, self.weights, candidates.numbers)
        # A point that has no plan has no score, and the others keep their places.
        scores = dict(zip(candidates.numbers, found["scores"], strict=True))
        summary = found | {
            "of": list(self.sources),
            "scores": [scores.get(n) for n in range(max(scores) + 1)],
        }
        keys = dict.fromkeys(
            k
            for each in candidates.labels
            for k, v in each.items()
            if not k.startswith(("limit on", "best"))
        )
        table = {
            "point": candidates.numbers,
            **{key: [each.get(key) for each in candidates.labels] for key in keys},
            **{goal.heading: column for goal, column in zip(goals, values.T.tolist(), strict=True)},
            "score": found["scores"],
            "rank": [found["ranking"].index(number) + 1 for number in candidates.numbers],
        }
        row = candidates.numbers.index(found["chosen"])
        labels = {
            **{k: v for k, v in candidates.labels[row].items() if k in keys},
            "chosen point": found["chosen"],
        }
        return Outcome(candidates.status, [candidates.plans[row]], summary, table, labels=[labels])


def sources_of(call: StudyCall, kind: str) -> tuple[list[str], Sequence[Goal]]:
    """The studies among whose plans a decision chooses, and the goals of the first."""
    sources = [each.study() for each in call.arguments(1, None, f"{kind}(front)")]
    for source in (each for each in sources if each.is_index):
        raise call.error(f"`{source.name}` has no designs to choose from", "name a front")
    return [each.name for each in sources], sources[0].study.criteria


def declare(method: DecisionMethod, call: StudyCall) -> Choice:
    sources, criteria = sources_of(call, method.name)
    named = call.option("criteria")
    goals = [each.goal() for each in named.entries()] if named else criteria
    if not goals or len({goal.name for goal in goals}) < len(goals):
        hint = "name each once: `criteria = [cost, maximize(saving)]`"
        raise call.error("there are no distinct criteria to choose by", hint, "criteria")
    weights = call.weights(goals) or default_weights(method, len(goals))
    return Choice(method, sources, goals, weights)
