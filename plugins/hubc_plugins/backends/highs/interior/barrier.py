"""The predictor-corrector method (Mehrotra, 1992), on a program in standard form."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hubc.plugin import Array

from .form import Form
from .newton import Newton

_TO_BOUNDARY = 0.9
_MOST_CENTRING = 0.4
# The few steps in which a size binds make the predictor overshoot. Unclipped, the corrector
# follows it, and takes half as many iterations again.
_CORRECTION = (-1, 4)


class Unbounded(Exception):
    """The values run away and the cost falls. It is for the solve loop to find a proof."""


@dataclass(frozen=True)
class Point:
    values: Array
    prices: Array
    reduced_costs: Array


@dataclass(frozen=True)
class Iterate:
    point: Point
    value: float
    bound: float  # less what the negative reduced costs could gain at twice these values
    miss: float  # of the worst row, relative to its side
    dual_miss: float  # the most negative reduced cost, relative to a typical cost
    spread: float  # the gap that would be left if the point were feasible

    @property
    def gap(self) -> float:
        return max(abs(self.value - self.bound), self.spread) / max(abs(self.value), 1)

    @property
    def is_nearly_feasible(self) -> bool:
        """Purifying closes the first miss. The second is what solvers commonly allow."""
        return self.miss <= 1e-5 and self.dual_miss <= 1e-7

    @property
    def is_stuck(self) -> bool:
        """The prices have outrun the plan: it is far from the start, or there is none."""
        return self.bound - self.value > 0.1 * self.spread and self.miss > 1e-3


def weights_at(form: Form, point: Point) -> Array:
    x, z = point.values, point.reduced_costs
    stiffness = z / x
    if len(form.free):  # each moves as easily as if it were far from a bound
        stiffness[form.free] = _dot(x, z) / len(x) / (100 * (abs(x[form.free]) + form.flow) ** 2)
    return 1 / (form.unit * stiffness + 1e-12)


def iterates(form: Form, newton: Newton, start: Point) -> Iterator[Iterate]:
    """Ever better points, until the numbers give out."""
    sides, cost, unit, free = form.sides, form.cost, form.unit, form.free
    x, y, z = start.values, start.prices, start.reduced_costs
    tolerances = 1 / (form.flow + abs(sides))
    while np.isfinite(total := _dot(x, z)):
        primal, reduced = sides - newton.times(x), cost - newton.transposed_times(y)
        short, amounts = np.minimum(reduced, 0), abs(x)
        short[free] = -abs(reduced[free])
        bound = _dot(sides, y) + 2 * _dot(short, amounts) + form.offset
        miss = abs(primal * tolerances).max(initial=0)
        point = Point(x, y, z)
        value = _dot(cost, x) + form.offset
        falls = form.offset - value > 1e-6 * form.price * (largest := amounts.max())
        if falls and max(abs(sides).max(), form.flow) < 1e-9 * largest:
            raise Unbounded
        yield Iterate(point, value, bound, miss, -short.min(initial=0) / form.fine_price, total)
        if not newton.factor(weights_at(form, point)):
            return

        dx, dy = newton.solve(unit * reduced, primal)
        grow = dx / x  # relative changes, as they decide how far a step can go
        grow[free] = 0
        fall = -1 - grow
        forth, back = _reach(grow), _reach(fall)
        products = x * z
        left = _dot(products * (1 + forth * grow), 1 + back * fall) / total
        centring = min(left**3, _MOST_CENTRING)
        aim = centring * total / len(x) / products - 1 + np.clip(-grow * fall, *_CORRECTION)
        aim[free] = 0

        # At first the misses shrink only as fast as the gap, or else a size that costs nothing runs
        # away. Then they are closed, but not below the rounding error.
        dual, pace = reduced - z, 1 - centring
        primal *= 1 if 1e-10 < miss < 1e-2 else pace
        dual *= 1 if total < 0.1 * abs(value) and abs(dual).max() > 1e-8 * form.fine_price else pace
        dx, dy = newton.solve(unit * (dual - aim * z), primal)
        grow = dx / x
        grow[free] = 0
        fall = aim - grow
        near = max(_TO_BOUNDARY, 1 - 3 * left)
        forth, back = (min(near, 0.995) * _reach(each) for each in (grow, fall))
        x, y, z = x + forth * dx, y + back / unit * dy, z * (1 + back * fall)


def _dot(left: Array, right: Array) -> float:
    """Not `@`, for on a busy machine BLAS waits longer for its threads than they work."""
    return float(np.einsum("i,i", left, right))


def _reach(changes: Array) -> float:
    """The longest step, up to a whole one, that leaves everything at least zero."""
    return 1 / max(-float(changes.min()), 1)


def cold_start(form: Form, newton: Newton, boldness: float) -> Point | None:
    """The least values and reduced costs that meet the equations, moved well inside.

    The reduced costs are raised by `boldness`, and so are the prices that can be reached.
    """
    if not newton.factor(np.ones(len(form.cost))):
        return None
    x = newton.solve(0 * form.cost, form.sides)[0]
    y = newton.solve(form.cost, 0 * form.sides)[1]
    z = form.cost - newton.transposed_times(y)
    bounded = np.ones(len(x))
    bounded[form.free] = z[form.free] = 0
    x += bounded * max(-1.5 * (bounded * x).min(), 0.01 * form.flow)
    z += bounded * max(-1.5 * z.min(), 0.01 * form.price)
    half = bounded * _dot(x, z) / 2
    return Point(x + half / z.sum(), y, boldness * (z + half / _dot(bounded, x)))


def warm_start(optimum: Point, early: Point) -> Point:
    """A similar problem's optimum, drawn back toward an early point of its path.

    Skajaa, Andersen and Ye (2013) start from the optimum too, but need no earlier point.
    """
    return Point(
        0.85 * optimum.values + 0.15 * early.values,
        0.7 * optimum.prices + 0.3 * early.prices,
        0.7 * optimum.reduced_costs + 0.3 * early.reduced_costs,
    )
