"""z = max(x₁ … xₙ), which also gives min and abs. This is exact.

Relaxed: z ≥ xᵢ, which is enough wherever a greater z is worse. Enforced, also
z ≤ xᵢ + Mᵢ (1 − bᵢ) and Σ bᵢ = 1.
"""

import numpy as np
from scipy.sparse import csr_array

from hubc.algebra.axes import Array
from hubc.program.affine import Affine
from hubc.program.draft import Draft
from hubc.program.problem import Problem
from hubc.program.terms import Greatest

from .bounds import Activities, Bounds, with_margin
from .rewrite import Rewrite, column, differs


class GreatestToBinaries(Rewrite[Greatest]):
    what = "a `max`, `min` or `abs`"
    how = "put exactly, by inequalities, with binaries only where the optimum leaves them"

    def narrow(self, bounds: Bounds, problem: Problem, activities: Activities) -> None:
        result, member = self.term.columns
        bounds.narrow(result, *map(self._extreme, bounds.of(member)))
        if self.term.sign > 0:
            bounds.narrow(member, -np.inf, bounds.upper[result])
        else:
            bounds.narrow(member, bounds.lower[result], np.inf)

    def needs(self) -> tuple[Array, Array]:
        result, member = self.term.columns[:, self.enforced]
        return (member, result) if self.term.sign > 0 else (result, member)

    def relax(self, draft: Draft, bounds: Bounds) -> None:
        self.rows(draft, "beyond", self._excess(), ">=")
        result, member = self.term.columns
        below, above = (member, result) if self.term.sign > 0 else (result, member)
        room = with_margin(bounds.upper[above] - bounds.lower[below])
        lacking = np.isin(self.term.elements, self.term.elements[~np.isfinite(room)])
        if not len(instances := np.flatnonzero(self.enforced & ~lacking)):
            return
        room = room[instances]
        chosen = self.binaries(draft, instances)
        self.rows(
            draft, "reached", self._excess().taken(instances) + chosen.plus(-1).times(room), "<="
        )
        groups = np.unique(self.term.elements[instances], return_inverse=True)[1]
        summed = csr_array((np.ones(len(groups)), (groups, np.arange(len(groups)))))
        self.rows(draft, "choice", chosen.mapped(summed).plus(-1), "==")

    def pin(self, draft: Draft, values: Array) -> None:
        members = values[self.term.columns[1]]
        winners = np.flatnonzero(members == self._extreme(members))
        winners = winners[np.unique(self.term.elements[winners], return_index=True)[1]]
        self.rows(draft, "beyond", self._excess(), ">=")
        self.rows(draft, "reached", self._excess().taken(winners), "<=")

    def violated(self, values: Array) -> Array:
        result, members = values[self.term.columns]
        return differs(result, self._extreme(members))

    def branches(self, problem: Problem, values: Array, instance: int) -> list[Problem]:
        found = []
        for member in np.flatnonzero(self.term.elements == self.term.elements[instance]):
            draft = Draft(problem)
            self.rows(draft, "reached", self._excess().taken(np.array([member])), "<=")
            found.append(draft.problem())
        return found

    def tie_break(self, cost: Array) -> None:
        cost[self.term.columns[0]] += self.term.sign

    def _excess(self) -> Affine:
        result, member = self.term.columns
        return (column(result) - column(member)).times(self.term.sign)

    def _extreme(self, members: Array) -> Array:
        """For each instance, the extreme of its group."""
        groups, sign = self.term.elements, self.term.sign
        greatest = np.full(groups.max() + 1, -np.inf)
        np.maximum.at(greatest, groups, sign * members)
        return np.asarray(sign * greatest[groups])
