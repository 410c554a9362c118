"""The choice when savings against a baseline are paid for: Hu and Cho (2014), Eq. 55."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from hubc.plugin import Array, Goal, Outcome, Session, StudyCall

from .choice import Candidates


@dataclass(frozen=True)
class Incentive:
    source: str
    baseline: str
    criteria: Sequence[Goal]  # the cost, and then what is paid for
    prices: Sequence[Sequence[float]]

    def run(self, session: Session) -> Outcome:
        candidates, goals = Candidates.of(session, [self.source]), self.criteria
        usual = session.scenario(self.baseline).design(None)
        values, reference = (
            candidates.values(session, goals),
            [session.value(g, usual) for g in goals],
        )
        extra = (values - reference) * [goal.sign for goal in goals]
        grid = np.array(list(product(*self.prices)))
        totals = values[:, 0] + grid @ extra[:, 1:].T
        rows = totals.round(9).argmin(axis=1)
        headings = [f"price of {goal.name} [{self._unit(goal)}]" for goal in goals[1:]]
        table = {
            **dict(zip(headings, grid.T.tolist(), strict=True)),
            "point": [candidates.numbers[row] for row in rows],
            f"total [{goals[0].unit}]": totals.min(axis=1).tolist(),
            **{goal.heading: values[rows, n].tolist() for n, goal in enumerate(goals)},
        }
        summary = {
            "of": [self.source],
            "baseline": {goal.name: value for goal, value in zip(goals, reference, strict=True)},
            "choices": table["point"],
            "totals": totals.min(axis=1).tolist(),
            "break_even": {
                goal.name: {
                    "price": _break_even(extra[:, 0], -extra[:, n]),
                    "unit": self._unit(goal),
                }
                for n, goal in enumerate(goals[1:], 1)
            },
        }
        labels = [dict(zip(headings, prices, strict=True)) for prices in grid.tolist()]
        return Outcome(
            candidates.status,
            [candidates.plans[row] for row in rows],
            summary,
            table,
            labels=labels,
        )

    def _unit(self, goal: Goal) -> str:
        above, below = self.criteria[0].unit, goal.unit or "1"
        if above.endswith("/yr") and below.endswith("/yr"):
            above, below = above.removesuffix("/yr"), below.removesuffix("/yr")
        return f"{above}/({below})" if "/" in below else f"{above}/{below}"


def _break_even(extra_cost: Array, saving: Array) -> float | None:
    """The least price, with no other paid, at which a plan costs no more than the baseline."""
    if (extra_cost <= 0).any():
        return 0.0
    return (
        float((extra_cost[saving > 0] / saving[saving > 0]).min()) if (saving > 0).any() else None
    )


def declare(call: StudyCall) -> Incentive:
    first, *rewarded = call.arguments(2, None, "incentive(front, co2)")
    source, goals = first.study(), [each.goal() for each in rewarded]
    named = call.option("cost")
    if not (costs := [named.goal()] if named else source.study.criteria[:1]) or costs[0].maximize:
        raise call.error(f"`{source.name}` minimises no cost first", "name it: `cost = cost`")
    prices = call.required("prices", "[0, 50, 100] EUR/t")
    lists = prices.entries() if goals[1:] else [prices]
    if len(lists) != len(goals):
        hint = "write `[[0, 0.1] USD/kWh, [0, 50] USD/t]`"
        raise prices.error("`prices` needs a list for each thing that is paid for", hint)
    numbers = [
        each.numbers(costs[0].unit, goal.unit or "1")
        for each, goal in zip(lists, goals, strict=True)
    ]
    return Incentive(
        source.name, call.required("baseline", "as_now").scenario(), [*costs, *goals], numbers
    )
