"""The mean and the standard deviation of an expression that is linear in its random draws."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, eye_array

from hubc.diagnostics import Fault

from . import build
from .axes import Array, Axes, Axis, numbering, spread
from .nodes import Constant, Draw, Elementwise, Expr, Linear, Variable


def mean(node: Expr) -> Expr:
    if not node.has_draws:
        return node
    if isinstance(node, Draw):
        return build.constant(0.0, node.axes)
    random = [each.has_draws for each in node.operands]
    operation = node.operation if isinstance(node, Elementwise) else None
    plain = {"+": True, "*": not all(random), "/": not random[-1], "if": not random[0]}
    if not (isinstance(node, Linear) or plain.get(operation or "")):
        hint = "draws can be added, selected, and multiplied by what is certain"
        raise Fault("uncertain", "this is not normally distributed", hint=hint)
    return build.folded(replace(node, operands=tuple(map(mean, node.operands))))


def deviation(node: Expr) -> Expr:
    if (loadings := _loadings(node)) is not None:
        variance = sum(
            (each.power(2).sum(axis=1) for each in loadings.values()), np.zeros(node.size)
        )
        return build.constant(np.sqrt(variance).reshape(node.shape), node.axes)
    # A decision scales a draw, as a size scales an uncertain yield.
    random = [each for each in node.operands if each.has_draws]
    certain = [each for each in node.operands if not each.has_draws]
    operation = node.operation if isinstance(node, Elementwise) else None
    if operation in ("*", "/"):
        (factor,) = certain
        is_positive = isinstance(factor, Variable) and not factor.signed
        size = factor if is_positive else build.apply("abs", factor)
        return build.apply(operation, deviation(random[0]), size)
    if operation == "+" and len(random) == 1:
        return build.broadcast(deviation(random[0]), node.axes)
    return _general_deviation(node)


def _general_deviation(node: Expr) -> Expr:
    """The root of the sum of squares, over the draws, of what each is multiplied by in all."""
    elements, draws, factors = _terms(node, {})
    pairs, pair = np.unique(np.stack([elements, draws]), axis=1, return_inverse=True)
    loadings = build.gather(factors, pair.ravel(), np.arange(len(draws)), _listing(pairs.shape[1]))
    squares = build.apply("^", loadings, build.constant(2.0))
    variance = build.gather(squares, pairs[0], np.arange(pairs.shape[1]), node.axes)
    return build.apply("^", variance, build.constant(0.5))


def _terms(node: Expr, firsts: dict[Draw, int]) -> tuple[Array, Array, Expr]:
    """The random part as a list of terms: each one's element, number of its draw, and factor."""
    if isinstance(node, Draw):
        first = firsts.setdefault(node, sum(each.size for each in firsts))
        return (
            np.arange(node.size),
            first + np.arange(node.size),
            build.constant(1.0, _listing(node.size)),
        )
    found = []
    for position, operand in enumerate(node.operands):
        if not operand.has_draws:
            continue
        elements, draws, factors = _terms(operand, firsts)
        data = _sensitivity(node, position)
        matrix = (_spreading(operand, node) if data is None else data)[:, elements].tocoo()
        axes, each = _listing(matrix.nnz), np.arange(matrix.nnz)
        factors = build.gather(factors, each, matrix.col, axes, matrix.data)
        if data is None:
            assert isinstance(node, Elementwise)
            if node.operation == "if":
                raise Fault("uncertain", "this choice among draws depends on a decision")
            other = build.broadcast(node.operands[1 - position], node.axes)
            factors = build.apply(node.operation, factors, build.take(other, matrix.row, axes))
        found.append((matrix.row, draws[matrix.col], factors))
    elements, draws = (np.concatenate([each[n] for each in found]) for n in (0, 1))
    ends = np.cumsum([each.size for *_, each in found])
    placed = (
        build.gather(f, np.arange(end - f.size, end), np.arange(f.size), _listing(ends[-1]))
        for (*_, f), end in zip(found, ends, strict=True)
    )
    return elements, draws, build.add(*placed)


def _listing(count: int) -> Axes:
    return (Axis("draw", tuple(range(count))),)


def _loadings(node: Expr) -> dict[Draw, csr_array] | None:
    """How much of each draw is in each element; None if that is not data."""
    if isinstance(node, Draw):
        return {node: eye_array(node.size, format="csr")}
    found: dict[Draw, csr_array] = {}
    for position, operand in enumerate(node.operands if node.has_draws else ()):
        if not operand.has_draws:
            continue
        inner, matrix = _loadings(operand), _sensitivity(node, position)
        if inner is None or matrix is None:
            return None
        for draw, loading in inner.items():
            found[draw] = matrix @ loading + found.get(draw, 0)
    return found


def _sensitivity(node: Expr, position: int) -> csr_array | None:
    if isinstance(node, Linear):
        return node.matrix
    assert isinstance(node, Elementwise)
    operand, factors = node.operands[position], np.ones(node.size)
    if node.operation != "+":
        other = node.operands[0 if node.operation == "if" else 1 - position]
        if not isinstance(other, Constant):
            return None
        values: Array = spread(other.values, other.axes, node.axes).ravel().astype(float)
        with np.errstate(divide="ignore"):
            factors = {"*": values, "/": 1 / values, "if": values == (position == 1)}[
                node.operation
            ]
    return _spreading(operand, node, factors)


def _spreading(operand: Expr, node: Expr, factors: Array | None = None) -> csr_array:
    sources = spread(numbering(operand.axes), operand.axes, node.axes).ravel()
    entries = np.ones(node.size) if factors is None else factors.astype(float)
    return csr_array((entries, (np.arange(node.size), sources)), (node.size, operand.size))
