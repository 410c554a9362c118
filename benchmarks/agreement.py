"""Whether a peer found the optimum that hubc proved."""

from dataclasses import dataclass
from typing import Any

ROUNDING = 1e-6  # relative: the solvers' own tolerances
DEFAULT_GAP = 1e-4  # hubc's


@dataclass(frozen=True)
class Optimum:
    """hubc's claim: the least cost, under a cap on CO2 if there is one, lies between these."""

    bound: float
    plan: float
    cap: float | None = None

    def admits(self, cost: float, gap: float = 0) -> bool:
        """A peer's plan is never below the optimum, and at most its own gap above it."""
        room = ROUNDING * abs(self.plan)
        return self.bound - room <= cost and cost - gap * abs(cost) <= self.plan + room


def optima_in(answer: dict[str, Any]) -> list[Optimum]:
    """From the JSON of `hubc run`: its objective, or each point of its front."""
    if answer["objective"]:
        return [Optimum(answer["objective"]["bound"], answer["objective"]["value"])]
    return [_of_point(point) for point in answer["studies"]["front"]["points"]]


def _of_point(point: dict[str, Any]) -> Optimum:
    cost, objective = point["metrics"]["cost"], point["objective"]
    # At the cleanest end the stated bound is on CO2. Its cost is the least within the gap.
    bound = objective["bound"] if objective["name"] == "cost" else cost * (1 - DEFAULT_GAP)
    return Optimum(bound, cost, point["labels"].get("limit on co2", point["metrics"]["co2"]))


def differences(optima: list[Optimum], costs: list[float], gap: float = 0) -> list[str]:
    """A line for each cost that disagrees. A capped front has fewer costs than optima."""
    return [
        f"point {index}: {cost:,.2f} is not from {ours.bound:,.2f} to {ours.plan:,.2f}"
        for index, (ours, cost) in enumerate(zip(optima, costs, strict=False))
        if not ours.admits(cost, gap)
    ]
