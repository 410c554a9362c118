"""Part-load curves, datasheet points, and prices in tiers."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

import numpy as np

from hubc.algebra import build
from hubc.algebra import formula as algebra
from hubc.algebra.axes import Array, joined
from hubc.algebra.evaluate import OPERATIONS, ROUNDINGS
from hubc.algebra.nodes import Constant, Curve, Expr, Variable
from hubc.algebra.univariate import as_formula
from hubc.checking.names.evaluator import Evaluator
from hubc.checking.names.functions import UserFunction
from hubc.checking.values import arithmetic
from hubc.checking.values.value import Items, Value
from hubc.diagnostics import Fault
from hubc.units import NUMBER
from hubc_grammar import syntax as s


def curve(call: s.Call, evaluator: Evaluator) -> Value:
    """`curve(f, flow, capacity, least)` is capacity × f(flow / capacity), and zero when off."""
    function, *given = evaluator.arguments(call, 3, 4)
    if not isinstance(function, UserFunction) or len(function.parameters) != 1:
        hint = "define one: `let fuel_at(load) = load / efficiency(load)`"
        raise Fault(
            "wrong-kind", "a curve needs a function of the load", call.arguments[0].span, hint
        )
    flow, capacity = arithmetic.in_one_unit(
        [each.value() for each in given[:2]], "the flow and capacity"
    )
    least = (
        given[2].value().measured_in(NUMBER, "the least load")
        if given[2:]
        else Value(build.constant(0.0))
    )

    def at(load: Expr) -> Value:
        return function.applied([Value(load)], evaluator)

    load = Variable((), "load")
    shape = arithmetic.scalable(at(load))
    if shape.expr.is_linear and not at(build.constant(1.0)).expr.has_decisions:
        idle, full = (at(build.constant(each)) for each in (0.0, 1.0))
        slope = arithmetic.subtract(full, idle)
        return arithmetic.add(arithmetic.multiply(slope, flow), arithmetic.multiply(idle, capacity))

    axes = joined(shape.expr.axes, flow.expr.axes, capacity.expr.axes, least.expr.axes)
    found = as_formula(
        build.broadcast(shape.expr, axes),
        lambda node: Value(node).data("a curve's data").values,
        lambda _: False,
    )
    if (
        not found
        or found[1] is not load
        or any(part.operation in ROUNDINGS for part in found[0].parts())
    ):
        hint = "for pieces, use `interpolate`, `min` or `max`"
        raise Fault(
            "not-data", "a curve can depend on its load and on data, without `if`", hint=hint
        )
    lowest = Value(build.broadcast(least.expr, axes)).data("the least load").values.ravel()
    _require_finite(found[0], lowest)
    operands = tuple(build.broadcast(each.expr, axes) for each in (flow, capacity))
    product = arithmetic.multiply(replace(shape, expr=build.constant(1.0)), capacity)
    return replace(product, expr=Curve(axes, found[0], lowest, operands=operands), picks={})


def _require_finite(formula: algebra.Formula, least: Array) -> None:
    first, _ = formula.kinds(least)
    loads = least[first, None] + (1 - least[first, None]) * np.linspace(0, 1, 201)
    values = formula(loads, first[:, None], OPERATIONS)
    if not (finite := np.isfinite(values)).all():
        load = loads.flat[finite.argmin()]
        hint = "correct the curve, or keep the machine above that load with `min_load`"
        raise Fault(
            "not-finite", f"this curve has no value at a load of {100 * load:.3g} %", hint=hint
        )


def interpolate(call: s.Call, evaluator: Evaluator) -> Value:
    """`interpolate(x, [x1, x2, …], [y1, y2, …])`: straight between points, and level beyond."""
    argument, xs, ys = evaluator.arguments(call, 3)
    if not (
        isinstance(xs, Items) and isinstance(ys, Items) and len(xs.values) == len(ys.values) > 1
    ):
        hint = "write `interpolate(load, [30, 60, 100] %, [32, 38, 40] %)`"
        raise Fault(
            "arguments", "`interpolate` takes a value and two lists of equal length", hint=hint
        )
    x, *knots = arithmetic.in_one_unit([argument.value(), *xs.values], "the value and its points")
    heights = arithmetic.in_one_unit(ys.values, "the values")
    result = heights[0]
    for (left, right), (low, high) in zip(pairwise(knots), pairwise(heights), strict=True):
        width = arithmetic.subtract(right, left)
        if not (width.data("a point").values > 0).all():
            raise Fault(
                "value", "the points must be in rising order", call.arguments[1].span, "sort them"
            )
        within = replace(
            x, expr=build.apply("min", build.apply("max", x.expr, left.expr), right.expr)
        )
        slope = arithmetic.divide(arithmetic.subtract(high, low), width)
        result = arithmetic.add(
            result, arithmetic.multiply(slope, arithmetic.subtract(within, left))
        )
    return result


def tiered(call: s.Call, evaluator: Evaluator) -> Value:
    """`tiered(x, [limit, …], [price, …])`: each price is paid on the part of x in its tier."""
    argument, limits, prices = evaluator.arguments(call, 3)
    if not (
        isinstance(limits, Items)
        and isinstance(prices, Items)
        and len(prices.values) == len(limits.values) + 1
    ):
        message = (
            "`tiered` takes an amount, the limits of the tiers, and one price more than limits"
        )
        hint = "write `tiered(amount, [500] kWh, [0.20, 0.28] EUR/kWh)`"
        raise Fault("arguments", message, hint=hint)
    amount, *edges = arithmetic.in_one_unit(
        [argument.value(), *limits.values], "the amount and limits"
    )
    for low, high in pairwise([Value(build.constant(0.0), None), *edges]):
        width = arithmetic.subtract(high, low).certain("a limit").expr
        # A limit may follow a decision, as so many hours of the month's peak do.
        if isinstance(width, Constant) and not (width.values > 0).all():
            message = "the limits must be above zero, and in rising order"
            raise Fault("value", message, call.arguments[1].span, "sort them")
    result = arithmetic.multiply(prices.values[0], amount)
    for edge, (below, above) in zip(edges, pairwise(prices.values), strict=True):
        excess = build.apply("max", build.subtract(amount.expr, edge.expr), build.constant(0.0))
        surcharge = arithmetic.subtract(above, below)
        result = arithmetic.add(
            result, arithmetic.multiply(surcharge, replace(amount, expr=excess))
        )
    return result
