"""Adding the days that a replay shows to be missing from the typical ones, and solving again."""

import json
import math
from dataclasses import dataclass

import numpy as np

from hubc.algebra.axes import Array
from hubc.algebra.nodes import Expr
from hubc.diagnostics import HubError
from hubc.solve.plan import Plan
from hubc.solve.replay import Replay

from .scenario_session import ScenarioSession
from .session import Unsolved

_MOST_ROUNDS = 5
_DAYS_A_ROUND = 7
_MUCH = 0.02  # of the objective
_ROUNDING = 1e-3  # in kW


@dataclass(frozen=True)
class Refined:
    session: ScenarioSession
    replay: Replay | None = None
    added: tuple[str, ...] = ()


def refined(session: ScenarioSession) -> Refined:
    """The session whose optimum does best on the whole calendar."""
    asked, calendar = session.model.timeline.clustering, session.model.timeline.calendar
    if not (asked and asked.replay and calendar and session.compiled.program.days):
        return Refined(session)
    if not (session.optimum.is_solved and session.optimum.objective):
        return Refined(session)
    dates = calendar.day_names
    best = latest = Refined(session, session.replay(session.optimum))
    for _ in range(_MOST_ROUNDS if asked.refine else 0):
        if not (missing := _missing_days(latest)):
            break
        added = tuple(sorted({*latest.added, *(dates[day] for day in missing)}))
        kept = json.dumps([*(dates[day] for day in asked.kept), *added])
        try:
            again = session.changed(f"time.keep_days={kept}")
            if not again.optimum.is_solved:
                break
            latest = Refined(again, again.replay(again.optimum), added)
        except (HubError, Unsolved):  # out of time, or a baseline has no typical days to add to
            break
        best = min(latest, best, key=_demerit)
    return best


def _demerit(refined: Refined) -> tuple[float, float]:
    """The unmet load, and then the true objective."""
    assert refined.replay
    plan, objective = refined.replay.plan, refined.replay.plan.objective
    if not plan.is_solved:
        return math.inf, math.inf
    unmet = sum(_by_step(plan, each.expr).sum() for each in refined.replay.unmet.values())
    if objective is None:
        return unmet, math.inf
    value = (
        -plan.value(objective.quantity) if objective.maximize else plan.value(objective.quantity)
    )
    return unmet if unmet > _ROUNDING else 0, float(f"{value:.6g}")


def _missing_days(refined: Refined) -> list[int]:
    assert refined.replay
    plan, true = refined.session.optimum, refined.replay.plan
    if not (folding := refined.session.compiled.program.days) or not true.is_solved:
        return []
    days = folding.days
    stands_in = np.bincount(days.stand_in)[days.stand_in] > 1
    unmet, value = _demerit(refined)
    assert plan.objective
    hoped = plan.value(plan.objective.quantity) * (-1 if plan.objective.maximize else 1)
    if unmet > _ROUNDING:
        short = sum(_by_step(true, each.expr) for each in refined.replay.unmet.values())
        scores = np.bincount(days.day, short)
        # If only days that are there already fall short, those before them have drained a store.
        for _ in range(len(scores)):
            if (scores * stands_in).max() > _ROUNDING:
                break
            scores = np.maximum(scores, np.roll(scores, -1))
    elif value - hoped > _MUCH * abs(value):
        scores = np.bincount(days.day, _surprises(plan, true))
    else:
        return []
    scores = scores * stands_in
    worst = np.argsort(-scores, kind="stable")[:_DAYS_A_ROUND]
    return [int(day) for day in worst if scores[day] > 0.1 * scores.max()]


def _surprises(plan: Plan, true: Plan) -> Array:
    """By step, how much more each source gives than was planned, as a share of all that it gives.

    So a backup that is rarely needed counts for most.
    """
    model, shares = plan.model, []
    for port in (port for bus in model.buses for _, port in model.inflows(bus.name)):
        planned, given = _by_step(plan, port.flow), _by_step(true, port.flow)
        shares.append((given - planned).clip(min=0) / max(given.sum(), 1))
    return np.asarray(sum(shares))


def _by_step(plan: Plan, flow: Expr) -> Array:
    assert plan.evaluate
    return np.asarray(plan.evaluate(flow).reshape(-1, flow.shape[-1]).sum(axis=0))
