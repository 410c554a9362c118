"""Functions that turn a single payment into a yearly cost."""

from __future__ import annotations

from hubc.algebra import build
from hubc.algebra.axes import joined, spread
from hubc.algebra.nodes import Expr
from hubc.checking.declarations.metrics import Financed
from hubc.checking.names.evaluator import Evaluator
from hubc.checking.time.history import in_service
from hubc.checking.values.arithmetic import derived, scalable
from hubc.checking.values.value import Value
from hubc.diagnostics import Fault
from hubc.units import MONEY, NUMBER, YEAR
from hubc_grammar import syntax as s

from .settings import Finance, annuity


def annuity_of(call: s.Call, evaluator: Evaluator) -> Value:
    first, second = evaluator.values(call, 2)
    rate = first.measured_in(NUMBER, "the rate").data("the rate")
    life = second.measured_in(YEAR, "the life").data("the life")
    axes = joined(rate.axes, life.axes)
    share = annuity(*(spread(each.values, each.axes, axes) for each in (rate, life)))
    return Value(build.constant(share, axes), YEAR**-1).finite("this annuity")


def once(finance: Finance, call: s.Call, evaluator: Evaluator) -> Value:
    """Spreads a single payment in each `year` over the years that this label stands for."""
    (value,) = evaluator.values(call, 1)
    expr = _spread_over_span(scalable(value).expr, finance)
    return derived(expr, value.dimension and value.dimension / YEAR, [value])


def financed(finance: Finance, call: s.Call, evaluator: Evaluator) -> Value:
    """The yearly cost of an investment. If it is added to `cost`, the cash flow lists it."""
    first, second = evaluator.values(call, 2)
    amount = first.measured_in(MONEY, "the investment").expr
    life = second.measured_in(YEAR, "the life").data("the life")
    if not (life.values > 0).all():
        raise Fault("value", "`life` must be above zero", hint="correct it")
    if finance.capital == "upfront":
        yearly = _spread_over_span(amount, finance)
    else:
        share = build.constant(annuity(finance.rate, life.values), life.axes)
        yearly = in_service(build.multiply(share, amount), life, finance.time.axis("year"))
    return Financed(yearly, MONEY / YEAR, yearly=yearly, amount=amount, life=life)


def _spread_over_span(expr: Expr, finance: Finance) -> Expr:
    first, summed = finance.worth()
    return build.multiply(build.apply("/", first, summed), expr)
