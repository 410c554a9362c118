"""z = x × y and z = x / y, for two continuous decisions. These have no exact MILP form.

They go to the solver as they are. With x, or the quotient, held at a value they are linear, which
turns an answer within the solver's tolerance into an exact one.
"""

import numpy as np

from hubc.algebra.axes import Array
from hubc.program.draft import Draft
from hubc.program.problem import Problem
from hubc.program.terms import Product, Quotient

from .bounds import Activities, Bounds
from .intervals import raised, times
from .rewrite import NO_COLUMNS, Rewrite, column, differs


class Bilinear(Rewrite[Product | Quotient]):
    what = "a product or ratio of two decisions"
    how = "kept as it is, for a nonlinear solver"

    def narrow(self, bounds: Bounds, problem: Problem, activities: Activities) -> None:
        result, left, right = self.term.columns
        factor = (
            raised(bounds.of(right), -1) if isinstance(self.term, Quotient) else bounds.of(right)
        )
        bounds.narrow(result, *times(bounds.of(left), factor))

    def needs(self) -> tuple[Array, Array]:
        return NO_COLUMNS, NO_COLUMNS

    def relax(self, draft: Draft, bounds: Bounds) -> None:
        draft.terms.append(self.term)

    def pin(self, draft: Draft, values: Array) -> None:
        product, held, free = self._roles()
        self.rows(draft, "held", column(held).plus(-values[held]), "==")
        self.rows(draft, "product", column(product) - column(free).times(values[held]), "==")

    def violated(self, values: Array) -> Array:
        product, held, free = values[self._roles()]
        return differs(product, held * free)

    def _roles(self) -> Array:
        return np.asarray(
            self.term.columns[[1, 0, 2] if isinstance(self.term, Quotient) else [0, 1, 2]]
        )
