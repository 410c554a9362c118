"""The functions with which a model states when it pays: `financed`, `once` and `escalated`."""

from __future__ import annotations

import numpy as np

from hubc import limits
from hubc.algebra import build
from hubc.algebra.axes import Array, Axes, joined, spread
from hubc.algebra.nodes import Constant, Expr
from hubc.checking.names.evaluator import Evaluator
from hubc.checking.names.keys import Key
from hubc.checking.time.history import over_all_of
from hubc.checking.values.arithmetic import derived, scalable
from hubc.checking.values.value import Items, Meaning, Value
from hubc.diagnostics import Fault
from hubc.units import MONEY, NUMBER, YEAR
from hubc_grammar import Span
from hubc_grammar import syntax as s

from .payments import Escalating, Investment, Single
from .schedules import Plant, straight
from .settings import Finance
from .wear import Wear
from .years import annuity


def annuity_of(call: s.Call, evaluator: Evaluator) -> Value:
    first, second = evaluator.values(call, 2)
    rate = first.measured_in(NUMBER, "the rate").data("the rate")
    life = second.measured_in(YEAR, "the life").data("the life")
    axes = joined(rate.axes, life.axes)
    share = annuity(*(spread(each.values, each.axes, axes) for each in (rate, life)))
    return Value(build.constant(share, axes), YEAR**-1).finite("this annuity")


def once(finance: Finance, call: s.Call, evaluator: Evaluator) -> Value:
    """A single payment: at the start, or at the start of each label of `year`."""
    (value,) = evaluator.values(call, 1)
    amount = _by_year(scalable(value).expr, finance)
    if not build.is_zero(amount):
        amount = finance.cost_of(Single(amount, finance))
    return derived(amount, value.dimension and value.dimension / YEAR, [value])


def escalated(finance: Finance, call: s.Call, evaluator: Evaluator) -> Value:
    """A yearly amount at the prices of year 1, which then grow."""
    value, given = evaluator.values(call, 2)
    given = given if given.dimension == YEAR**-1 else given.measured_in(NUMBER, "the growth")
    growth = given.data("the growth")
    if not (abs(growth.values) < 1).all():
        message = f"a growth of {100 * abs(growth.values).max():g} % a year is not plausible"
        raise Fault("value", message, _given_at(call.arguments[1], evaluator), "write `3 %`")
    if build.is_zero(growth) or build.is_zero(scalable(value).expr):
        return value
    amount = _by_year(value.expr, finance, growth.axes)
    cost = finance.cost_of(Escalating(amount, finance, _each(growth, amount.axes)))
    return derived(cost, value.dimension, [value], shown=value.shown)


def financed(finance: Finance, call: s.Call, evaluator: Evaluator) -> Value:
    """`financed(amount, life, grant, depreciation)`: the yearly cost of an investment."""
    first, second, *more = evaluator.arguments(call, 2, 4)
    life = second.value().measured_in(YEAR, "the life").data("the life")
    if not (life.values > 0).all():
        raise Fault("value", "`life` must be above zero", hint="correct it")
    amounts = [first.value().measured_in(MONEY, "the investment").expr]
    amounts += [build.scaled(e.value().measured_in(MONEY, "the grant").expr, -1) for e in more[:1]]
    try:
        depreciation = _depreciation(more[1] if more[1:] else Value(life, YEAR))
    except Fault as fault:
        fault.span = _given_at(call.arguments[-1], evaluator)
        raise
    sets = joined(life.axes, *(each.axes for each in (*amounts, *depreciation)))
    axes = _by_year(build.constant(0.0), finance, sets).axes
    columns = [_each(each, axes) for each in depreciation]
    if more[1:] and isinstance(more[1], Items):
        write_offs = np.transpose([0 * columns[0], *columns])
    else:
        write_offs = straight(columns[0].clip(max=limits.LONGEST_HORIZON))
    plant = Plant(_each(life, axes), write_offs)
    costs = [
        finance.cost_of(Investment(build.broadcast(amount, axes), finance, plant, bool(is_grant)))
        for is_grant, amount in enumerate(amounts)
        if not build.is_zero(amount)
    ]
    return Value(build.add(build.constant(0.0, axes), *costs), MONEY / YEAR)


def wearing(finance: Finance, call: s.Call, evaluator: Evaluator) -> Value:
    """`_wearing(yearly loss of value, value of what is built, value of all, life)`."""
    yearly, *values, life = evaluator.values(call, 4)
    lives = life.measured_in(YEAR, "the life").data("the life")
    sets = joined(lives.axes, *(each.expr.axes for each in values))
    amount = _by_year(yearly.measured_in(MONEY / YEAR, "the wear").expr, finance, sets)
    bought, whole = (each.measured_in(MONEY, "the value").expr for each in values)
    if not build.is_zero(amount):
        amount = finance.cost_of(Wear(amount, finance, bought, whole, _each(lives, amount.axes)))
    return Value(amount, MONEY / YEAR)


def _given_at(argument: s.Expr, evaluator: Evaluator) -> Span:
    """Where the user set the key that a library passes on."""
    entry = evaluator.entry(argument) if isinstance(argument, s.Name) else None
    return (entry.user_span if isinstance(entry, Key) else None) or argument.span


def _depreciation(given: Meaning) -> list[Constant]:
    """A number of years, or the share of each year."""
    subject = "`depreciation`"
    if not isinstance(given, Items):
        years = given.value().measured_in(YEAR, subject).data(subject)
        if (years.values < 0).any():
            raise Fault("value", f"{subject} cannot be negative", hint="write `5 yr`")
        return [years]
    shares = [
        each.measured_in(NUMBER, f"each share of {subject}").data(subject) for each in given.values
    ]
    total = Value(build.add(*shares)).data(subject).values.max()
    if total > 1.001 or any((each.values < 0).any() for each in shares):
        message = f"the shares of {subject} add up to {100 * total:g} %"
        hint = "none may be negative, and their sum is at most 100 %, as in `[50, 30, 20] %`"
        raise Fault("value", message, hint=hint)
    return shares


def _by_year(expr: Expr, finance: Finance, more: Axes = ()) -> Expr:
    expr = over_all_of(build.broadcast(expr, joined(expr.axes, more)), finance.time.axis("year"))
    if steps := [axis.name for axis in expr.axes if axis.is_time and axis.name != "year"]:
        message = f"this payment varies by `{steps[0]}`"
        raise Fault("sets", message, hint="add it up first, with `total(…)`")
    limits.within(expr.size * finance.time.year_spans.size, limits.ELEMENTS, "this has {} terms")
    return expr


def _each(data: Constant, axes: Axes) -> Array:
    return spread(data.values, data.axes, axes).ravel()
