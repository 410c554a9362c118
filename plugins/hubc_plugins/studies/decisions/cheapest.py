"""The plan that costs least, among those of other studies."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hubc.plugin import Goal, Outcome, Plan, Session, StudyCall

from .choice import Candidates, sources_of


@dataclass(frozen=True)
class Cheapest:
    sources: Sequence[str]
    criteria: Sequence[Goal]

    def run(self, session: Session) -> Outcome:
        candidates, model = Candidates.of(session, self.sources), session.model
        costs = [_cost(plan) for plan in candidates.plans]
        row = int(np.argmin(costs))
        chosen, is_yearly = candidates.numbers[row], not model.metrics["cost"].quantity.expr.axes
        heading = (
            f"cost [{model.currency}/yr]" if is_yearly else f"present(cost) [{model.currency}]"
        )
        return Outcome(
            candidates.status,
            [candidates.plans[row]],
            {"of": list(self.sources), "chosen": chosen},
            {"point": candidates.numbers, heading: costs},
            labels=[{"chosen point": chosen}],
        )


def _cost(plan: Plan) -> float:
    """With years, it is the present value."""
    if (flow := plan.model.cash_flow) is None:
        return 0
    if not (cost := plan.model.metrics["cost"].quantity).expr.axes:
        return plan.value(cost)
    assert plan.evaluate
    received = np.sum([plan.evaluate(each) for each in flow.items.values()], axis=0)
    return float(-received @ (1 + flow.rate) ** -np.arange(len(received), dtype=float))


def declare(call: StudyCall) -> Cheapest:
    sources, criteria = sources_of(call, "cheapest")
    if "cost" not in call.model.metrics:
        raise call.error(
            "nothing in this model has a cost", "give its supplies or its plant prices"
        )
    return Cheapest(sources, criteria)
