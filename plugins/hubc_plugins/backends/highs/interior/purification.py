"""From a point just inside the set of optimal plans, to one that is exactly in it."""

import numpy as np

from hubc.plugin import Array

from .barrier import Point, weights_at
from .form import Form
from .newton import Newton

_OVERSHOOT = 1.5
_ROUNDS = 16
_MET = 1e-9


def purified(form: Form, newton: Newton, point: Point) -> Array | None:
    """Values whose zeros are exact and which meet the equations, if they can be found.

    One more step, made too long, takes past zero what is heading there, however small or large it
    is: like Tapia's indicator, it looks at a value's relative change. The rest then make up for it,
    and a zero that is needed is let go.
    """
    weights = weights_at(form, point)
    if not newton.factor(weights):
        return None
    reduced = form.unit * (form.cost - newton.transposed_times(point.prices))
    missing = form.sides - newton.times(point.values)
    aim = point.values + newton.solve(_OVERSHOOT * reduced, missing)[0]
    for n in range(_ROUNDS):
        is_in = form.is_inside(aim)
        values = np.where(is_in, aim, 0)
        missing = form.sides - newton.times(values)
        if (abs(missing) <= _MET * (1 + abs(form.sides)) + 1e-13 * abs(values).max()).all():
            return values
        share = np.where(is_in, 1, max(1e-3 / 5**n, 1e-10))
        if not newton.factor(weights * share):
            break
        step = newton.solve(np.zeros(len(aim)), missing)[0]
        aim += step / share
        aim = np.where(~is_in & (aim > 0), step, aim)
    return None


def feasible_part(newton: Newton, is_free: Array, direction: Array) -> Array:
    """The part of a direction that keeps the equations, and moves only what is free."""
    if not newton.factor(np.where(is_free, 1, 1e-12)):
        return direction * is_free
    return newton.solve(-direction, np.zeros(newton.rows))[0] * is_free
