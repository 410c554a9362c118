"""How an expression depends on some of its nodes, wherever it does so linearly."""

from __future__ import annotations

from collections.abc import Container, Mapping
from dataclasses import replace

from scipy.sparse import csr_array

from . import build
from .nodes import Elementwise, Expr, Linear, Traced, walk


class Dependence:
    """A node that stands under `max`, or is multiplied by itself, is not followed there."""

    def __init__(self, root: Expr, nodes: Container[Expr]) -> None:
        self._root, self._nodes = root, nodes
        # For each node on a path, which of its operands lead on. Operands come before their users.
        self._paths: dict[Expr, list[int]] = {}
        for node in walk([root], lambda each: () if each in nodes else _operands(each)):
            leading = [n for n, each in enumerate(_operands(node)) if each in self._paths]
            if node in nodes:
                self._paths[node] = []
            elif linear := _linear_among(node, leading):
                self._paths[node] = linear

    def factors(self) -> dict[Expr, Expr]:
        """What each element of each node is multiplied by, in the sum of the root's elements."""
        parts: dict[Expr, list[Expr]] = {self._root: [build.constant(1.0, self._root.axes)]}
        found = {}
        for node in reversed(self._paths):
            if node not in parts:
                continue
            factor = build.add(*parts[node])
            if node in self._nodes:
                found[node] = factor
            for number in self._paths[node]:
                operand = _operands(node)[number]
                parts.setdefault(operand, []).append(_passed_down(factor, node, number))
        return found

    def substituted(self, others: Mapping[Expr, Expr]) -> Expr:
        """The root, with others in the place of some of the nodes."""
        new = dict(others)
        for node, numbers in self._paths.items():
            operands = _operands(node)
            if any(operands[n] in new for n in numbers):
                changed = tuple(
                    new.get(e, e) if n in numbers else e for n, e in enumerate(operands)
                )
                is_traced = isinstance(node, Traced)
                new[node] = (
                    changed[0] if is_traced else build.folded(replace(node, operands=changed))
                )
        return new.get(self._root, self._root)


def _operands(node: Expr) -> tuple[Expr, ...]:
    return (node.source,) if isinstance(node, Traced) else node.operands


def _linear_among(node: Expr, leading: list[int]) -> list[int]:
    if isinstance(node, Traced | Linear):
        return leading
    match node.operation if isinstance(node, Elementwise) else None, leading:
        case ("+", _) | ("*", [_]) | ("/", [0]):
            return leading
        case "if", _:
            return [number for number in leading if number]
    return []


def _passed_down(factor: Expr, node: Expr, number: int) -> Expr:
    operand = _operands(node)[number]
    if isinstance(node, Linear):
        return build.folded(Linear(operand.axes, csr_array(node.matrix.T), operands=(factor,)))
    if isinstance(node, Elementwise) and node.operation in ("*", "/"):
        factor = build.apply(node.operation, factor, node.operands[1 - number])
    elif isinstance(node, Elementwise) and node.operation == "if":
        branches = factor, build.constant(0.0)
        factor = build.apply("if", node.operands[0], *branches[:: 1 if number == 1 else -1])
    return build.sum_onto(factor, operand.axes)
