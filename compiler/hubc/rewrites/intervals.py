"""Interval arithmetic on a formula and its slope, so that a bound on a curve is a proof."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce

import numpy as np

from hubc.algebra.axes import Array
from hubc.algebra.formula import Formula, Operations

Interval = tuple[Array, Array]


def times(left: Interval, right: Interval) -> Interval:
    # Zero times no limit is zero.
    with np.errstate(invalid="ignore", over="ignore"):
        corners = [np.where((a == 0) | (b == 0), 0, a * b) for a in left for b in right]
    return reduce(np.minimum, corners), reduce(np.maximum, corners)


def raised(base: Interval, exponent: Array | float) -> Interval:
    with np.errstate(all="ignore"):
        ends = [np.power(end + 0.0, exponent) for end in base]
    # NumPy gives the root of minus infinity a value, which would pass for a bound.
    ends[0] = np.where((base[0] < 0) & (np.mod(exponent, 1) != 0), np.nan, ends[0])
    lower, upper = np.minimum(*ends), np.maximum(*ends)
    spans_zero = (base[0] < 0) & (base[1] >= 0)
    even, pole = np.mod(exponent, 2) == 0, spans_zero & np.less(exponent, 0)
    lower = np.where(spans_zero & even & np.not_equal(exponent, 0), np.minimum(lower, 0), lower)
    return np.where(pole & ~even, -np.inf, lower), np.where(pole, np.inf, upper)


@dataclass(frozen=True)
class _Enclosure:
    value: Interval
    slope: Interval


def enclose(
    formula: Formula, elements: Array, lower: Array, upper: Array
) -> tuple[Interval, Interval]:
    """Where the formula and its slope lie, for arguments from `lower` to `upper`."""
    one = np.ones_like(lower)
    found = _lifted(formula(_Enclosure((lower, upper), (one, one)), elements, _OPERATIONS))
    return found.value, found.slope


def _lifted(operand: _Enclosure | Array) -> _Enclosure:
    if isinstance(operand, _Enclosure):
        return operand
    return _Enclosure((operand, operand), (np.zeros(()), np.zeros(())))


def _plus(left: Interval, right: Interval) -> Interval:
    return left[0] + right[0], left[1] + right[1]


def _add(left: _Enclosure, right: _Enclosure) -> _Enclosure:
    return _Enclosure(_plus(left.value, right.value), _plus(left.slope, right.slope))


def _multiply(left: _Enclosure, right: _Enclosure) -> _Enclosure:
    slope = _plus(times(left.slope, right.value), times(left.value, right.slope))
    return _Enclosure(times(left.value, right.value), slope)


def _power(base: _Enclosure, exponent: _Enclosure) -> _Enclosure:
    if exponent.slope[0].any() or exponent.slope[1].any():
        return _exp(_multiply(exponent, _log(base)))
    power = exponent.value[0]
    outer = times((power, power), raised(base.value, power - 1))
    return _Enclosure(raised(base.value, power), times(outer, base.slope))


def _exp(operand: _Enclosure) -> _Enclosure:
    value = np.exp(operand.value[0]), np.exp(operand.value[1])
    return _Enclosure(value, times(value, operand.slope))


def _log(operand: _Enclosure) -> _Enclosure:
    value = np.log(operand.value[0]), np.log(operand.value[1])
    return _Enclosure(value, times(raised(operand.value, -1), operand.slope))


def _max(left: _Enclosure, right: _Enclosure) -> _Enclosure:
    above, below = left.value[0] >= right.value[1], left.value[1] <= right.value[0]
    lower, upper = (
        np.where(above, a, np.where(below, b, either(a, b)))
        for a, b, either in zip(left.slope, right.slope, (np.minimum, np.maximum), strict=True)
    )
    value = np.maximum(left.value[0], right.value[0]), np.maximum(left.value[1], right.value[1])
    return _Enclosure(value, (lower, upper))


def _negated(operand: _Enclosure) -> _Enclosure:
    return _multiply(_lifted(np.array(-1.0)), operand)


def _min(*operands: _Enclosure) -> _Enclosure:
    return _negated(reduce(_max, [_negated(each) for each in operands]))


def _abs(operand: _Enclosure) -> _Enclosure:
    return _max(_max(operand, _negated(operand)), _lifted(np.zeros(())))


def _if(condition: _Enclosure, then: _Enclosure, otherwise: _Enclosure) -> _Enclosure:
    def chosen(a: Interval, b: Interval) -> Interval:
        return np.where(condition.value[0], a[0], b[0]), np.where(condition.value[0], a[1], b[1])

    return _Enclosure(chosen(then.value, otherwise.value), chosen(then.slope, otherwise.slope))


def _folding(function: Callable[[_Enclosure, _Enclosure], _Enclosure]) -> Callable[..., _Enclosure]:
    return lambda *operands: reduce(function, operands)


def _on_enclosures(function: Callable[..., _Enclosure]) -> Callable[..., _Enclosure]:
    return lambda *operands: function(*map(_lifted, operands))


_FUNCTIONS: dict[str, Callable[..., _Enclosure]] = {
    "+": _folding(_add),
    "*": _multiply,
    "/": lambda left, right: _multiply(left, _power(right, _lifted(np.array(-1.0)))),
    "^": _power,
    "exp": _exp,
    "log": _log,
    "abs": _abs,
    "max": _folding(_max),
    "min": _min,
    "if": _if,
}
_OPERATIONS: Operations = {name: _on_enclosures(each) for name, each in _FUNCTIONS.items()}
