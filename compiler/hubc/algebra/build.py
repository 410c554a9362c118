"""Making expressions. Whatever involves data alone is computed on the spot."""

from collections.abc import Callable, Iterable
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from .axes import Array, Axes, Axis, joined, names_of, numbering, shape_of, size_of, spread
from .evaluate import compute
from .nodes import Computed, Constant, Elementwise, Expr, Extreme, Linear, Traced


def constant(values: ArrayLike, axes: Axes = ()) -> Constant:
    array = np.asarray(values)
    if array.dtype.kind in "iuU":
        array = array.astype(object if array.dtype.kind == "U" else float)
    return Constant(axes, np.broadcast_to(array, shape_of(axes)))


def is_zero(expr: Expr) -> bool:
    return isinstance(expr, Constant) and expr.values.dtype.kind == "f" and not expr.values.any()


def apply(operation: str, *operands: Expr) -> Expr:
    operands = _aligned(operands)
    axes = joined(*(operand.axes for operand in operands))
    return folded(Elementwise(axes, operation, operands=operands))


def add(*terms: Expr) -> Expr:
    terms = _aligned(terms)
    axes = joined(*(term.axes for term in terms))
    kept = [term for term in terms if not is_zero(term)] or [constant(0.0)]
    return broadcast(kept[0] if len(kept) == 1 else apply("+", *kept), axes)


def multiply(left: Expr, right: Expr) -> Expr:
    # A price of zero must not tie its flow into the cost.
    if (is_zero(left) and right.has_decisions) or (is_zero(right) and left.has_decisions):
        return constant(0.0, joined(*(each.axes for each in _aligned((left, right)))))
    return apply("*", left, right)


def by_groups(expr: Expr, groups: Axis) -> Expr:
    """Data by step that stay the same within each group of steps, as data by group."""
    of_steps, axes = groups.of_steps, expr.axes
    if of_steps is None or not isinstance(expr, Constant) or names_of(axes[-1:]) != ("hour",):
        return expr
    if len(axes[-1]) != len(of_steps) or groups in axes:
        return expr
    picked = expr.values[..., groups.first_steps]
    if (picked[..., of_steps] != expr.values).any():
        return expr
    axes = joined(axes[:-1], (groups,))
    return Constant(axes, np.moveaxis(picked, -1, axes.index(groups)))


def _aligned(operands: tuple[Expr, ...]) -> tuple[Expr, ...]:
    """So that a month's peak can be multiplied by a rate that follows `month`."""
    for operand in operands:
        for axis in operand.axes:
            if axis.of_steps is not None and operand.axes[-1].name != "hour":
                return tuple(by_groups(each, axis) for each in operands)
    return operands


def scaled(expr: Expr, factor: float) -> Expr:
    return expr if factor == 1 else multiply(constant(factor), expr)


def subtract(left: Expr, right: Expr) -> Expr:
    return add(left, scaled(right, -1))


def broadcast(expr: Expr, axes: Axes) -> Expr:
    """The expression over `axes`, which has all its sets or parts of them."""
    if expr.axes == axes:
        return expr
    if type(expr) is Constant:
        return Constant(axes, spread(expr.values, expr.axes, axes))
    return take(expr, spread(numbering(expr.axes), expr.axes, axes), axes)


def take(expr: Expr, elements: Array, axes: Axes) -> Expr:
    """An expression over `axes` whose elements are the numbered ones of `expr`."""
    if type(expr) is Constant:
        return Constant(axes, expr.values.ravel()[elements.ravel()].reshape(shape_of(axes)))
    return gather(expr, numbering(axes), elements, axes)


def gather(
    expr: Expr, targets: Array, sources: Array, axes: Axes, weights: Array | float = 1.0
) -> Expr:
    """Over `axes`: element `targets[i]` gets `weights[i]` times element `sources[i]` added."""
    matrix = _incidence(targets, sources, (size_of(axes), expr.size), weights)
    return folded(Linear(axes, matrix, operands=(expr,)))


def sum_onto(expr: Expr, axes: Axes) -> Expr:
    """The sum over all the sets that `axes` lacks."""
    if expr.axes == axes:
        return expr
    return gather(expr, spread(numbering(axes), axes, expr.axes), numbering(expr.axes), axes)


def extreme(
    operation: Literal["max", "min"],
    expr: Expr,
    targets: Array,
    axes: Axes,
    sources: Array | None = None,
) -> Expr:
    """Over `axes`: the greatest or least of the elements that `targets` sends to each."""
    sources = numbering(expr.axes) if sources is None else sources
    groups = _incidence(targets, sources, (size_of(axes), expr.size), 1.0)
    return folded(Extreme(axes, operation, groups, operands=(expr,)))


def computed(name: str, function: Callable[..., float], *operands: Expr) -> Expr:
    return folded(Computed((), name, function, operands=operands))


def patched(pieces: Iterable[tuple[Array, Expr]], axes: Axes) -> Expr:
    """One expression from several, each of which fills the elements of its mask."""
    parts = [(mask, broadcast(piece, axes)) for mask, piece in pieces]
    data = [(mask, piece.values) for mask, piece in parts if type(piece) is Constant]
    values = np.zeros(shape_of(axes), data[0][1].dtype if data else float)
    for mask, piece_values in data:
        values[mask] = piece_values[mask]
    decided = [
        gather(piece, np.flatnonzero(mask), np.flatnonzero(mask), axes)
        for mask, piece in parts
        if type(piece) is not Constant
    ]
    return add(Constant(axes, values), *decided) if decided else Constant(axes, values)


def _incidence(
    targets: Array, sources: Array, shape: tuple[int, int], weights: Array | float
) -> csr_array:
    entries = np.broadcast_to(weights, targets.shape).ravel()
    # SciPy keeps the type of the indices, here and in every product with this matrix.
    places = targets.ravel().astype(np.int32), sources.ravel().astype(np.int32)
    return csr_array((entries, places), shape=shape, dtype=float)


def folded(node: Expr) -> Expr:
    data = [operand.values for operand in node.operands if isinstance(operand, Constant)]
    if len(data) < len(node.operands):
        return node
    values = compute(node, data)
    if values.dtype.kind == "f" and any(isinstance(each, Traced) for each in node.operands):
        return Traced(node.axes, values, node)
    return Constant(node.axes, values)
