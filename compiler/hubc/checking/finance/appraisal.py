"""A plan against a baseline. All measures read one pair of cash flows."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from hubc.algebra import build
from hubc.algebra.nodes import Constant, Expr, Reference, walk
from hubc.checking.declarations.metrics import Sum
from hubc.checking.declarations.scenarios import Scenario
from hubc.checking.findings import Findings
from hubc.checking.names.evaluator import Evaluator
from hubc.checking.values.value import Value
from hubc.diagnostics import Fault, warning
from hubc.graph.accounts import ITEMS, Appraisal, CashFlow
from hubc.units import MONEY, NUMBER, YEAR, parse_unit
from hubc_grammar import syntax as s

from .cash_flow import cash_flow_of, investments_in
from .measures import MEASURES
from .settings import Finance, covering


class Accounts:
    """What one scenario pays, and on which terms."""

    def __init__(
        self,
        cost: Sum,
        finance: Finance,
        findings: Findings,
        of_scenario: Callable[[str], Accounts],
    ) -> None:
        self.cost, self.finance, self._findings = cost, finance, findings
        self._of_scenario = of_scenario
        self._appraisals: dict[str, Appraisal] = {}

    def cash_flow(self) -> CashFlow:
        """Its own, over the horizon of its appraisal if it has one."""
        for appraisal in self._appraisals.values():
            return appraisal.own
        return self._until(self._horizon(self._lives()))

    def appraisals_in(self, roots: Iterable[Expr]) -> dict[str, Appraisal]:
        """Those that these expressions read, and those that take no solve of their own."""
        read = {node.scenario for node in walk(roots) if isinstance(node, Reference)}
        return {
            name: each
            for name, each in self._appraisals.items()
            if name in read or all(isinstance(e, Constant) for e in each.baseline.items.values())
        }

    def differences(self, measure: str, call: s.Call, evaluator: Evaluator) -> list[Expr]:
        """For each item, what the plan receives and the baseline does not."""
        (baseline,) = evaluator.arguments(call, 1)
        if not isinstance(baseline, Scenario):
            hint = "declare one, such as `scenario as_now { remove engine }`, and name it here"
            span = call.arguments[0].span
            raise Fault("wrong-kind", "the baseline must be a scenario", span, hint)
        if baseline.name not in self._appraisals:
            self._appraisals[baseline.name] = self._against(baseline.name, call)
        found = self._appraisals[baseline.name]
        found.asked.setdefault(measure, call.span)
        own = found.own.even if measure == "npv" else found.own.items
        return [build.subtract(own[item], found.baseline.items[item]) for item in ITEMS]

    def _against(self, name: str, call: s.Call) -> Appraisal:
        other, finance = self._of_scenario(name), self.finance
        spans, others = finance.time.year_spans, other.finance.time.year_spans
        if spans.axes != others.axes or (spans.values != others.values).any():
            hint = "a cash flow compares the same years"
            raise Fault("time", f"`{name}` has other years than this model", hint=hint)
        lives = self._lives() + other._lives()
        horizon = self._horizon(lives)
        if not (finance.year_axes or finance.horizon):
            self._say_how_long(horizon, lives, call)
        for each in investments_in(self.cost.shares_before_tax(), finance):
            if each.is_grant and not finance.year_axes and each.plant.lives.min() < horizon:
                self._findings.assume("A grant is paid again when its plant is renewed.")
        theirs = other._until(horizon)
        items = {
            item: each if isinstance(each, Constant) else Reference(each.axes, name, each)
            for item, each in theirs.items.items()
        }
        return Appraisal(self._until(horizon), replace(theirs, items=items), {})

    def _say_how_long(self, horizon: int, lives: list[float], call: s.Call) -> None:
        if self.finance.capital != "annuity":
            message = "with all capital in one year's cost, this cash flow is of that year alone"
            hint = "say how long the project runs: `finance { horizon = 20 yr }`"
            self._findings.report(warning("time", message, call.span, hint))
        elif not self.finance.is_levelled:
            reason = "the longest life" if lives else "since nothing is invested"
            self._findings.assume(
                f"`finance.horizon` is not given: cash flows run for {horizon} yr, {reason}."
            )

    def _lives(self) -> list[float]:
        investments = investments_in(self.cost.shares_before_tax(), self.finance)
        return [float(each.plant.lives.max()) for each in investments]

    def _horizon(self, lives: list[float]) -> int:
        """The one over which `cost` is levelled. Plain annuities are the same over any."""
        finance = self.finance
        if finance.is_levelled or finance.horizon or finance.capital != "annuity":
            return finance.years().horizon
        return covering(lives)

    def _until(self, horizon: int) -> CashFlow:
        years = self.finance.years_until(horizon)
        return cash_flow_of(self.cost.shares_before_tax(), self.finance, years)


def cash_flow(accounts: Accounts, call: s.Call, evaluator: Evaluator) -> Value:
    net = build.add(*accounts.differences("cash_flow", call, evaluator))
    return Value(net, MONEY, shown=parse_unit("money"))


def npv(accounts: Accounts, call: s.Call, evaluator: Evaluator) -> Value:
    """Unlike the other measures it is linear, so it can be optimised."""
    net = build.add(*accounts.differences("npv", call, evaluator))
    discounts = build.constant(accounts.finance.years_until(net.size - 1).discounts, net.axes)
    return Value(
        build.sum_onto(build.multiply(discounts, net), ()), MONEY, shown=parse_unit("money")
    )


def measure(name: str, accounts: Accounts, call: s.Call, evaluator: Evaluator) -> Value:
    items, rate = accounts.differences(name, call, evaluator), accounts.finance.rate
    expr = build.computed(name, lambda *rows: MEASURES[name](np.array(rows), rate).value, *items)
    return Value(expr, NUMBER if name == "irr" else YEAR)
