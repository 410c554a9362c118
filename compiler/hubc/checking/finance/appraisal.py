"""What a plan is worth against a baseline: cash flow, NPV, IRR and payback.

An investment is paid at the start of its year, and everything else at the end.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hubc.algebra import build
from hubc.algebra.axes import Array, Axes, Axis, numbering, spread
from hubc.algebra.nodes import Constant, Expr, Reference
from hubc.checking.declarations.metrics import Financed, Sum
from hubc.checking.declarations.scenarios import Scenario
from hubc.checking.findings import Findings
from hubc.checking.names.evaluator import Evaluator
from hubc.checking.values.value import Value
from hubc.diagnostics import Fault
from hubc.limits import LONGEST_HORIZON
from hubc.units import MONEY, YEAR, parse_unit
from hubc_grammar import syntax as s

from .settings import Finance, annuity


@dataclass(frozen=True)
class Accounts:
    """What one scenario pays, and on which terms."""

    scenario: str | None
    cost: Sum
    finance: Finance
    findings: Findings
    of_scenario: Callable[[str], Accounts]


def cash_flow(own: Accounts, call: s.Call, evaluator: Evaluator) -> Value:
    """What the baseline pays and this plan does not, by the years since the start."""
    (baseline,) = evaluator.arguments(call, 1)
    if not isinstance(baseline, Scenario):
        hint = "declare one, such as `scenario as_now { remove engine }`, and name it here"
        raise Fault("wrong-kind", "the baseline must be a scenario", call.arguments[0].span, hint)
    other = own.of_scenario(baseline.name)
    axes = (Axis("project_year", tuple(range(_horizon(own, other) + 1))),)
    theirs = _payments(other, axes)
    if not isinstance(theirs, Constant):
        theirs = Reference(axes, baseline.name, theirs)
    return Value(build.subtract(theirs, _payments(own, axes)), MONEY, shown=parse_unit("money"))


def npv(own: Accounts, call: s.Call, evaluator: Evaluator) -> Value:
    flow = cash_flow(own, call, evaluator)
    discounts = (1 + own.finance.rate) ** -np.arange(float(flow.expr.size))
    discounted = build.multiply(build.constant(discounts, flow.expr.axes), flow.expr)
    return Value(build.sum_onto(discounted, ()), MONEY, shown=flow.shown)


def irr(own: Accounts, call: s.Call, evaluator: Evaluator) -> Value:
    return Value(build.computed("irr", _rate_of_return, cash_flow(own, call, evaluator).expr))


def payback(own: Accounts, call: s.Call, evaluator: Evaluator) -> Value:
    return Value(build.computed("payback", _payback, cash_flow(own, call, evaluator).expr), YEAR)


def _rate_of_return(flow: Array) -> float:
    """The rate at which the flow is worth nothing. If there are several, the nearest to zero."""
    if not np.isfinite(flow).all():
        return math.nan
    growths = np.roots(_without_rounding(flow))
    rates = growths[(abs(growths.imag) < 1e-9) & (growths.real > 0)].real - 1
    return float(rates[abs(rates).argmin()]) if len(rates) else math.nan


def _payback(flow: Array) -> float:
    """When the undiscounted sum first comes back to zero. A year's saving comes in evenly."""
    balance = _without_rounding(np.cumsum(flow))
    if not (balance < 0).any():
        return 0.0
    if not len(turns := np.flatnonzero((balance[:-1] < 0) & (balance[1:] >= 0))):
        return math.nan
    return float(turns[0] - balance[turns[0]] / flow[turns[0] + 1])


def _without_rounding(amounts: Array) -> Array:
    return np.where(abs(amounts) > max(1e-9 * abs(amounts).max(), 1e-6), amounts, 0)


def _horizon(own: Accounts, other: Accounts) -> int:
    spans, others = own.finance.time.year_spans, other.finance.time.year_spans
    if spans.axes != others.axes or (spans.values != others.values).any():
        hint = "a cash flow compares the same years"
        raise Fault("time", f"`{other.scenario}` has other years than this model", hint=hint)
    if spans.axes:
        return int(spans.values.sum())
    if years := own.finance.horizon:
        return years
    lives = [each.life.values.max() for c in (own, other) for each in c.cost.investments()]
    years = min(math.ceil(max(lives, default=1)), LONGEST_HORIZON)
    reason = "the longest life" if lives else "since nothing is invested"
    own.findings.assume(f"`finance.horizon` is not given: cash flows run for {years} yr, {reason}.")
    return years


def _payments(accounts: Accounts, axes: Axes) -> Expr:
    """All that one scenario pays, with its investments in place of their yearly cost."""
    horizon, spans = len(axes[0]) - 1, accounts.finance.time.year_spans
    lengths = spans.values.astype(int) if spans.axes else np.array([horizon])
    investments = accounts.cost.investments()
    yearly = build.subtract(
        accounts.cost.value().expr,
        build.add(build.constant(0.0), *(build.sum_onto(i.expr, spans.axes) for i in investments)),
    )
    element_of_year = np.repeat(np.arange(len(lengths)), lengths)
    parts = [build.gather(yearly, np.arange(1, horizon + 1), element_of_year, axes)]
    starts = build.constant((np.cumsum(lengths) - lengths).reshape(spans.shape), spans.axes)
    return build.add(*parts, *(_schedule(each, starts, axes, accounts) for each in investments))


def _schedule(investment: Financed, starts: Constant, axes: Axes, accounts: Accounts) -> Expr:
    """Its payments, less its value at the end. Without years, it is renewed as it expires."""
    own, horizon, finance = investment.expr.axes, len(axes[0]) - 1, accounts.finance
    amount, elements = build.broadcast(investment.amount, own), numbering(own).ravel()
    life, first = (spread(c.values, c.axes, own).ravel() for c in (investment.life, starts))
    since = np.arange(horizon) - first[:, None]
    due = since == 0 if starts.axes else since % np.ceil(life - 1e-9).clip(1)[:, None] == 0
    sources, years = np.nonzero(due)
    paid = build.gather(amount, years, sources, axes)
    if finance.capital == "upfront":
        return paid
    # The annuities beyond the horizon, which the objective does not pay either.
    remaining = np.maximum(life - (horizon - (due * np.arange(horizon)).max(axis=1)), 0)
    share = annuity(finance.rate, life) / annuity(finance.rate, remaining)
    left = build.gather(amount, np.full(len(elements), horizon), elements, axes, abs(share))
    return build.subtract(paid, left)
