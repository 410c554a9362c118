"""Operators on values, with the rules for their units."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from hubc.algebra import build
from hubc.algebra.axes import Label, names_of
from hubc.algebra.nodes import Constant, Expr
from hubc.diagnostics import Fault
from hubc.units import KELVIN, NUMBER, TEMPERATURE, Dimension, Unit

from .value import Kind, Value, unit_hint


def derived(
    expr: Expr,
    dimension: Dimension | None,
    operands: Sequence[Value],
    kind: Kind = "number",
    shown: Unit | None = None,
) -> Value:
    """The result of an operation. It keeps the labels that its operands selected in time."""
    picks: dict[str, Label | None] = {}
    for name, label in (pick for operand in operands for pick in operand.picks.items()):
        if name not in names_of(expr.axes):
            picks[name] = label if picks.get(name, label) == label else None
    shown = shown if shown and shown.dimension == dimension else None
    return Value(expr, dimension, kind, shown, picks)


def in_one_unit(values: Sequence[Value], subject: str) -> list[Value]:
    """Converts the terms of a sum, or the sides of a comparison, to one unit."""
    for value in values:
        value.expecting(values[0].kind, f"each of {subject}")
    model = next((value for value in values if value.dimension is not None), None)
    if model is None or model.dimension is None or model.kind != "number":
        return list(values)
    for value in values:
        if value.dimension is not None and value.dimension.factor_to(model.dimension) is None:
            message = f"{subject} differ in unit: one is {model.in_words}, one {value.in_words}"
            pair = (value.dimension, model.dimension)
            raise Fault("unit", message, hint=unit_hint(*pair[:: -1 if pair[1] == NUMBER else 1]))
    return [replace(each.measured_in(model.dimension, ""), shown=model.shown) for each in values]


def add(left: Value, right: Value) -> Value:
    if TEMPERATURE in (left.dimension, right.dimension):
        point, change = (left, right) if left.dimension == TEMPERATURE else (right, left)
        change = change.measured_in(KELVIN, "what is added to a temperature")
        return derived(build.add(point.expr, change.expr), TEMPERATURE, (left, right))
    left, right = in_one_unit((left.expecting("number", "a term"), right), "the terms")
    expr = build.add(left.expr, right.expr)
    return derived(expr, left.dimension, (left, right), shown=left.shown)


def subtract(left: Value, right: Value) -> Value:
    if right.dimension == TEMPERATURE:
        left = left.measured_in(TEMPERATURE, "what a temperature is taken from")
        return derived(build.subtract(left.expr, right.expr), KELVIN, (left, right))
    return add(left, negate(right))


def negate(value: Value) -> Value:
    return replace(scalable(value), expr=build.scaled(value.expr, -1))


def multiply(left: Value, right: Value) -> Value:
    first, second = scalable(left).dimension, scalable(right).dimension
    dimension = None if first is None or second is None else first * second
    shown = right.shown if first == NUMBER else left.shown
    shown = None if dimension == NUMBER else shown
    return derived(build.multiply(left.expr, right.expr), dimension, (left, right), shown=shown)


def divide(left: Value, right: Value) -> Value:
    first, second = scalable(left).dimension, scalable(right).dimension
    dimension = first and first / (second or NUMBER)
    expr = build.apply("/", left.expr, right.expr)
    return derived(expr, dimension, (left, right), shown=left.shown if first != NUMBER else None)


def power(base: Value, exponent: Value) -> Value:
    exponent = exponent.measured_in(NUMBER, "an exponent")
    dimension = scalable(base).dimension or NUMBER
    if dimension != NUMBER:
        number = float(exponent.finite("the exponent").single("the exponent of a unit"))
        fraction = Fraction(number).limit_denominator(4)
        if abs(fraction - number) > 1e-9:
            message = f"a value {base.in_words} cannot be raised to {number:g}"
            hint = f"divide by a reference first, as in `(x / 1 {base.unit.text})^{number:g}`"
            raise Fault("unit", message, hint=hint)
        dimension **= fraction
    if isinstance(exponent.expr, Constant) and not exponent.expr.axes and exponent.expr.values == 1:
        return base
    raised = derived(build.apply("^", base.expr, exponent.expr), dimension, (base, exponent))
    if isinstance(raised.expr, Constant) and not raised.expr.axes and base.single("it"):
        raised.finite("this power")
    return raised


def compare(relation: str, left: Value, right: Value) -> Value:
    if relation not in ("==", "!="):
        left.expecting("number", f"each side of `{relation}`")
    left, right = in_one_unit((left, right), "the sides")
    return derived(build.apply(relation, left.expr, right.expr), NUMBER, (left, right), "truth")


def logical(operator: str, *operands: Value) -> Value:
    exprs = [each.expecting("truth", f"an operand of `{operator}`").expr for each in operands]
    return derived(build.apply(operator, *exprs), NUMBER, operands, "truth")


def scalable(value: Value) -> Value:
    if value.expecting("number", "an operand").dimension == TEMPERATURE:
        raise Fault(
            "unit",
            "a temperature cannot be scaled or summed, since its zero is arbitrary",
            hint="use a difference such as `T - 25 degC`, or the absolute `kelvin(T)`",
        )
    return value


BINARY = {"+": add, "-": subtract, "*": multiply, "/": divide, "^": power}
