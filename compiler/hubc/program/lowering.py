"""From expressions to matrices. The work in Python grows with the statements, not the steps."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import reduce
from operator import add

import numpy as np

from hubc.algebra.axes import Array, Axes, numbering, place, spread
from hubc.algebra.evaluate import Evaluation, Resolver
from hubc.algebra.nodes import Elementwise, Expr, Linear, Variable, deep_operands
from hubc.diagnostics import Diagnostic, Fault, HubError
from hubc.graph.model import Constraint, Exclusion, Origin

from .affine import Affine
from .draft import Draft
from .problem import Problem
from .terms import OneOf
from .tolerances import LARGEST_FACTOR


class Lowering(ABC):
    """Lowers what is linear. `NonlinearLowering` adds the rest."""

    def __init__(
        self,
        draft: Draft,
        columns: dict[Variable, Array],
        resolve: Resolver,
        shared: dict[Expr, Affine] | None = None,
    ) -> None:
        self.draft, self.columns = draft, columns
        self.data = Evaluation({}, resolve)
        self.shared = dict(shared or {})  # what has columns of its own, and must not get them twice
        self._known: dict[Expr, Affine] = {}
        self._errors: list[Diagnostic] = []

    @contextmanager
    def at(self, name: str, origin: Origin) -> Iterator[None]:
        self.name, self.origin = name, origin
        try:
            yield
        except Fault as fault:
            fault.notes += origin.notes
            self._errors.append(fault.diagnostic(origin.span))
        self._known.clear()

    def problem(self) -> Problem:
        if self._errors:
            raise HubError(self._errors)
        return self.draft.problem()

    def add(self, constraints: Iterable[Constraint], exclusions: Iterable[Exclusion]) -> None:
        for each in constraints:
            with self.at(each.name, each.origin):
                left = checked_finite(self.affine(each.left) - self.affine(each.right), each.axes)
                self.draft.add_rows(each.name, each.axes, each.origin, left, each.relation, each)
        for one in exclusions:
            with self.at(one.name, one.origin):
                sides = np.stack([self.as_columns(self.affine(s), one.axes) for s in one.sides])
                elements = np.arange(sides.shape[1])
                self.draft.terms.append(OneOf(one.name, one.axes, one.origin, sides, elements))

    def affine(self, node: Expr) -> Affine:
        if node not in self._known:
            for each in deep_operands(node, self._known) if node not in self.shared else ():
                if each.has_decisions:
                    self.affine(each)
            self._known[node] = self.shared.get(node) or self._lower(node)
        return self._known[node]

    def over(self, node: Expr, axes: Axes) -> Affine:
        affine = self.affine(node)
        if node.axes == axes:
            return affine
        return affine.taken(spread(numbering(node.axes), node.axes, axes).ravel())

    def numbers(self, node: Expr, axes: Axes) -> Array:
        return spread(self.data(node), node.axes, axes).ravel()

    def as_columns(self, affine: Affine, axes: Axes) -> Array:
        """Columns that equal an expression: its own, or new ones tied to it."""
        name, origin = f"{self.name}.operand", self.origin
        if (columns := checked_finite(affine, axes).plain_columns()) is not None:
            return columns
        if not affine.matrix.nnz:
            return self.draft.add_columns(name, axes, origin, affine.constant, affine.constant)
        columns = self.draft.add_columns(name, axes, origin, -np.inf)
        self.draft.add_rows(name, axes, origin, Affine.of_columns(columns) - affine, "==")
        return columns

    @abstractmethod
    def nonlinear(self, node: Expr) -> Affine: ...

    @abstractmethod
    def univariate(self, node: Elementwise) -> Affine | None:
        """The node as one term, if it is a curved function of one quantity."""

    def _lower(self, node: Expr) -> Affine:
        if not node.has_decisions:
            return Affine.of_constant(self.data(node))
        if isinstance(node, Variable):
            return Affine.of_columns(self.columns[node])
        if isinstance(node, Linear):
            return self.affine(node.operands[0]).mapped(node.matrix)
        axes = node.axes
        match node.operation if isinstance(node, Elementwise) else None, node.operands:
            case "+", terms if sum(not term.is_linear for term in terms) > 1 and (
                isinstance(node, Elementwise) and (curve := self.univariate(node))
            ):
                self.shared[node] = curve
                return curve
            case "+", terms:
                return reduce(add, (self.over(term, axes) for term in terms))
            case "*", (factor, other) if not factor.has_decisions:
                return self.over(other, axes).times(self.numbers(factor, axes))
            case "*", (other, factor) if not factor.has_decisions:
                return self.over(other, axes).times(self.numbers(factor, axes))
            case "/", (other, divisor) if not divisor.has_decisions:
                with np.errstate(divide="ignore"):
                    return self.over(other, axes).times(1 / self.numbers(divisor, axes))
            case "if", (condition, then, otherwise) if not condition.has_decisions:
                mask = self.numbers(condition, axes)
                return self.over(then, axes).where(mask) + self.over(otherwise, axes).where(~mask)
        self.shared[node] = self.nonlinear(node)
        return self.shared[node]


def checked_finite(affine: Affine, axes: Axes) -> Affine:
    if not (finite := affine.are_finite()).all():
        message = f"this has no finite value{place(axes, int(finite.argmin()))}"
        raise Fault("not-finite", message, hint="look for a division by zero")
    if abs(affine.matrix.data).max(initial=0) >= LARGEST_FACTOR:
        message = f"this has a factor of {LARGEST_FACTOR:g} or more, which no solver can take"
        raise Fault("too-large", message, hint="check the units and the numbers")
    return affine
