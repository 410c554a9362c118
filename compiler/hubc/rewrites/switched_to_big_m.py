"""z = n × y, for an integer n and L ≤ y ≤ U. This is exact.

For a binary n: L n ≤ z ≤ U n, and y − U (1 − n) ≤ z ≤ y − L (1 − n). A larger n is written in
binary digits, each with a product of its own. An inequality whose bound is lacking is left out.
"""

import numpy as np

from hubc.algebra.axes import Array
from hubc.graph.model import Relation
from hubc.program.affine import Affine
from hubc.program.draft import Draft
from hubc.program.problem import Problem
from hubc.program.terms import Switched

from .bounds import Activities, Bounds, with_margin
from .intervals import times
from .rewrite import Rewrite, column, differs


class SwitchedToBigM(Rewrite[Switched]):
    what = "a switch times a quantity"
    how = "put exactly, by four inequalities from the quantity's bounds"

    def __init__(self, term: Switched) -> None:
        super().__init__(term)
        self.enforced[:] = True

    def narrow(self, bounds: Bounds, problem: Problem, activities: Activities) -> None:
        result, switch, quantity = self.term.columns
        bounds.narrow(result, *times(bounds.of(switch), bounds.of(quantity)))
        # A machine cannot be on where even its least size is more than the step can take.
        most, least = bounds.upper[result].clip(0), bounds.lower[quantity]
        bounds.narrow(switch, -np.inf, np.divide(most, least, out=most + np.inf, where=least > 0))

    def needs(self) -> tuple[Array, Array]:
        factors = self.term.columns[1:].ravel()
        return factors, factors

    def relax(self, draft: Draft, bounds: Bounds) -> None:
        result, switch, quantity = self.term.columns
        least, most = bounds.of(switch)
        if np.array_equal(*bounds.of(quantity)):
            product = column(result) - column(switch).times(bounds.lower[quantity])
            self.rows(draft, "product", product, "==")
            return
        if least.min() >= 0 and most.max() <= 1:
            self._with_binary(draft, column(result), column(switch), np.arange(len(result)), bounds)
        elif len(instances := np.flatnonzero(np.isfinite(most - least))):
            self._in_digits(draft, instances, bounds)
        lower, upper = bounds.of(quantity)
        if len(settled := np.flatnonzero((least == most) & ~np.isfinite(upper - lower))):
            product = column(result[settled]) - column(quantity[settled]).times(least[settled])
            self.rows(draft, "product", product, "==")

    def _in_digits(self, draft: Draft, instances: Array, bounds: Bounds) -> None:
        result, switch, quantity = self.term.columns[:, instances]
        least, most = bounds.of(switch)
        number, product = (
            column(switch).plus(-least),
            column(result) - column(quantity).times(least),
        )
        for place in range(int((most - least).max()).bit_length()):
            digit, part = (
                self.binaries(draft, instances),
                self.columns(draft, "part", instances, lower=-np.inf),
            )
            self._with_binary(draft, part, digit, instances, bounds)
            number, product = number - digit.times(2**place), product - part.times(2**place)
        self.rows(draft, "digits", number, "==")
        self.rows(draft, "parts", product, "==")

    def _with_binary(
        self, draft: Draft, result: Affine, on: Affine, instances: Array, bounds: Bounds
    ) -> None:
        quantity = self.term.columns[2, instances]
        lower, upper = bounds.lower[quantity], with_margin(bounds.upper[quantity])
        rest, off = column(quantity) - result, on.times(-1).plus(1)
        sides: list[tuple[str, Array, Relation]] = [("least", lower, ">="), ("most", upper, "<=")]
        for part, share in ((result, on), (rest, off)):
            for role, end, relation in sides:
                row, known = part - share.times(end), np.isfinite(end)
                row = row if known.all() else row.taken(np.flatnonzero(known))
                self.rows(draft, role, row, relation)

    def branches(self, problem: Problem, values: Array, instance: int) -> list[Problem]:
        switch = self.term.columns[1, instance]
        number = round(values[switch])
        ranges = (-np.inf, number - 1), (number, number), (number + 1, np.inf)
        found = [problem.within(switch, *each) for each in ranges]
        return [each for each in found if each.lower[switch] <= each.upper[switch]]

    def pin(self, draft: Draft, values: Array) -> None:
        result, switch, quantity = self.term.columns
        self.rows(draft, "product", column(result) - column(quantity).times(values[switch]), "==")

    def violated(self, values: Array) -> Array:
        result, switch, quantity = values[self.term.columns]
        return differs(result, switch * quantity)
