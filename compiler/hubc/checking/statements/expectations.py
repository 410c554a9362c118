"""`expect` statements."""

from __future__ import annotations

from hubc.algebra import build
from hubc.algebra.axes import joined
from hubc.checking.names.evaluator import Evaluator
from hubc.checking.names.scopes import Stated, placed_at
from hubc.checking.values.arithmetic import in_one_unit
from hubc.graph.model import Expectation
from hubc.units import KELVIN, NUMBER, TEMPERATURE
from hubc_grammar import syntax as s

_ROUNDING = 1e-6


def expect(stated: Stated[s.Expect], evaluator: Evaluator) -> None:
    condition, within = stated.statement.condition, stated.statement.tolerance
    with placed_at(condition):
        values = [
            evaluator.value(side).expecting("number", "each side") for side in condition.sides
        ]
        sides = in_one_unit([each.certain("a side") for each in values], "the sides")
    for relation, left, right in zip(condition.relations, sides, sides[1:], strict=False):
        size = build.apply("abs", right.expr)
        tolerance = build.scaled(build.apply("max", size, build.constant(1.0)), _ROUNDING)
        if within:
            with placed_at(within):
                value, dimension = evaluator.value(within), left.dimension or NUMBER
                if value.unit.text in ("%", "ppm"):
                    tolerance = build.multiply(value.expr, size)
                else:
                    difference = KELVIN if dimension == TEMPERATURE else dimension
                    tolerance = value.measured_in(difference, "a tolerance that is not in `%`").expr
        axes = joined(left.expr.axes, right.expr.axes, tolerance.axes)
        first, second, room = (
            build.broadcast(each, axes) for each in (left.expr, right.expr, tolerance)
        )
        found = Expectation(first, relation, second, room, right.unit, stated.origin)
        stated.scope.host.equations.expectations.append(found)
