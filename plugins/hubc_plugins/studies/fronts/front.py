"""From a list of plans to a front: no duplicate and no dominated point."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from hubc.plugin import Array, Goal, Outcome, Plan, Session, StudyCall, lost_point, overall

# Closer than this, two values differ by the solver's rounding.
_SAME = 1e-6


def values_of(session: Session, plans: Sequence[Plan], goals: Sequence[Goal]) -> Array:
    rows = [
        [session.value(g, plan) if plan.is_solved else math.nan for g in goals] for plan in plans
    ]
    return np.array(rows).reshape(len(plans), len(goals))


def table_of(
    session: Session, plans: Sequence[Plan], goals: Sequence[Goal]
) -> dict[str, list[Any]]:
    columns = values_of(session, plans, goals).T.tolist()
    return {
        "point": list(range(len(plans))),
        **{goal.heading: column for goal, column in zip(goals, columns, strict=True)},
        "status": [plan.status for plan in plans],
        "gap": [plan.gap if plan.is_solved else None for plan in plans],
    }


def degree_of_fit(call: StudyCall, goals: Sequence[Goal]) -> int:
    if (degree := call.count("fit", 0, 0)) and len(goals) != 2:
        raise call.error("only a front of two objectives can be fitted", "remove `fit`", "fit")
    return degree


def as_front(
    session: Session,
    tried: Sequence[tuple[Plan, Mapping[str, Any]]],
    goals: Sequence[Goal],
    degree: int,
    summary: Mapping[str, Any],
) -> Outcome:
    """`tried` has each plan with its labels, which say what was asked of it."""
    solved = [pair for pair in tried if pair[0].is_solved]
    if not solved:
        return Outcome(tried[0][0].status, diagnostics=tried[0][0].diagnostics)
    values = values_of(session, [plan for plan, _ in solved], goals)
    signed = values * [goal.sign for goal in goals]
    room = _SAME * np.maximum(abs(signed).max(axis=0), 1e-3)
    no_worse = (signed[:, None] <= signed[None, :] + room).all(axis=2)  # row than column
    beaten = (no_worse & (~no_worse.T | np.triu(np.ones_like(no_worse), 1))).any(axis=0)
    order = [number for number in np.lexsort(signed.T[::-1]) if not beaten[number]]
    front, labels = zip(*(solved[number] for number in order), strict=True)
    lost = [
        lost_point(
            f"the point for {_in_words(asked)}", plan.status, plan.diagnostics, goals[0].span
        )
        for plan, asked in tried
        if not plan.is_solved
    ]
    summary = {
        "criteria": {goal.name: "maximize" if goal.maximize else "minimize" for goal in goals},
        "dropped": int(beaten.sum()),
        **summary,
    }
    if degree:
        inverse = _fit(values[order, ::-1], goals[::-1], degree)
        summary["fit"] = {**_fit(values[order], goals, degree), "inverse": inverse}
    status = overall([plan.status for plan, _ in tried])
    return Outcome(status, front, summary, table_of(session, front, goals), lost, labels)


def _in_words(labels: Mapping[str, Any]) -> str:
    return ", ".join(
        f"{k} {v:.6g}" if isinstance(v, float) else f"{k} {v}" for k, v in labels.items()
    )


def _fit(values: Array, goals: Sequence[Goal], degree: int) -> dict[str, Any]:
    """The first goal as a polynomial of the second, of a lower degree if points are lacking."""
    y, x = values.T
    degree = min(degree, len(x) - 1)
    line = np.polynomial.Polynomial.fit(x, y, degree) if degree else np.polynomial.Polynomial(y)
    spread, coefficients = ((y - y.mean()) ** 2).sum(), line.convert().coef
    powers = ["", f" × {goals[1].name}", *(f" × {goals[1].name}^{n}" for n in range(2, degree + 1))]
    terms = " + ".join(f"{c:.6g}{power}" for c, power in zip(coefficients, powers, strict=False))
    return {
        "degree": degree,
        "coefficients": coefficients.tolist(),
        "r_squared": float(1 - ((y - line(x)) ** 2).sum() / spread) if spread else 1.0,
        "formula": f"{goals[0].name} = {terms.replace('+ -', '− ')}",
    }
