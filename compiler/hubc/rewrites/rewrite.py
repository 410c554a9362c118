"""What all rewrites have in common."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Generic, TypeVar

import numpy as np

from hubc.algebra.axes import Array
from hubc.graph.model import Relation
from hubc.program.affine import Affine
from hubc.program.draft import Draft
from hubc.program.problem import Problem
from hubc.program.terms import Term
from hubc.program.tolerances import TOLERANCE

from .bounds import Activities, Bounds

T_co = TypeVar("T_co", bound=Term, covariant=True)
column = Affine.of_columns


class Rewrite(ABC, Generic[T_co]):
    """One term, and the instances of it that have their binaries so far."""

    what: str
    how: str

    def __init__(self, term: T_co) -> None:
        self.term = term
        self.enforced = np.zeros(term.columns.shape[1], bool)

    @abstractmethod
    def narrow(self, bounds: Bounds, problem: Problem, activities: Activities) -> None:
        """Apply what the term implies for the bounds of its columns."""

    @abstractmethod
    def needs(self) -> tuple[Array, Array]:
        """The columns that `relax` needs a lower bound of, and those that it needs an upper."""

    @abstractmethod
    def relax(self, draft: Draft, bounds: Bounds) -> None:
        """Add rows that every solution meets.

        They leave no other where the term is enforced and has the bounds that it `needs`.
        """

    @abstractmethod
    def pin(self, draft: Draft, values: Array) -> None:
        """Add linear rows that make the term hold, on the branch that these values are nearest."""

    @abstractmethod
    def violated(self, values: Array) -> Array:
        """The instances that binaries would have to mend."""

    def branches(self, problem: Problem, values: Array, instance: int) -> list[Problem]:
        """Problems that share all the solutions, and mend this instance without a big-M."""
        return []

    def complete(self, start: Array) -> None:
        """Fill in the binaries that `relax` last added, as the rest of a plan implies them."""
        return

    def tie_break(self, cost: Array) -> None:
        """Add costs that, among equally good plans, favour one in which the term holds."""
        return

    def rows(self, draft: Draft, role: str, left: Affine, relation: Relation) -> None:
        term = self.term
        draft.add_rows(f"{term.name}.{role}", term.axes, term.origin, left, relation)

    def columns(
        self,
        draft: Draft,
        role: str,
        instances: Array,
        upper: float = np.inf,
        *,
        integer: bool = False,
        lower: float = 0,
    ) -> Affine:
        term = self.term
        name, elements = f"{term.name}.{role}", term.elements[instances]
        return column(
            draft.add_columns(
                name, term.axes, term.origin, lower, upper, integer=integer, elements=elements
            )
        )

    def binaries(self, draft: Draft, instances: Array) -> Affine:
        return self.columns(draft, "binary", instances, 1, integer=True)


def differs(left: Array, right: Array) -> Array:
    return np.asarray(~(abs(left - right) <= 0.1 * TOLERANCE * np.maximum(1, abs(right))))


NO_COLUMNS = np.zeros(0, int)
