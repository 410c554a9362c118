"""The linear relaxation of an integer program after HiGHS's presolve, for many quick solves."""

from typing import Self

import highspy
import numpy as np
from scipy.sparse import csc_array

from hubc.plugin import TOLERANCE, Array, Effort, Problem

from .instance import Highs, watch

# On a larger program the presolve may take longer than the search, and does not stop on time.
_MOST_ROWS = 60_000


class Presolved:
    """Its `columns` are the integers that are left, and `origins` their places in the problem."""

    def __init__(
        self, reduced: Problem, origins: Array, whole: highspy.Highs | None, effort: Effort
    ) -> None:
        self._whole, self._effort = whole, effort
        self.columns = np.flatnonzero(reduced.integer)
        self.origins = origins[self.columns]
        self.lower = np.ceil(reduced.lower[self.columns] - TOLERANCE)
        self.upper = np.floor(reduced.upper[self.columns] + TOLERANCE)
        self._matrix, self._sides = reduced.matrix.tocsc(), (reduced.row_lower, reduced.row_upper)
        self._cost, self._offset = reduced.cost, reduced.offset
        self._highs = Highs(self._cost, reduced.matrix, self._sides, (reduced.lower, reduced.upper))
        if not whole:
            watch(self._highs.instance, effort)

    @classmethod
    def of(cls, problem: Problem, effort: Effort) -> Self | None:
        """None if the presolve settles the problem, or leaves no integer."""
        if problem.matrix.shape[0] > _MOST_ROWS:
            return cls(problem, np.arange(len(problem.cost)), None, effort)
        highs = Highs.of(problem)
        lp = (whole := highs.instance).getLp()
        lp.col_names_ = [f"x{number}" for number in range(len(problem.cost))]
        whole.passModel(lp)
        highs.set_options(time_limit=effort.seconds_left)
        watch(whole, effort)
        whole.presolve()
        if whole.getModelPresolveStatus().name not in ("kReduced", "kNotReduced"):
            return None
        lp = whole.getPresolvedLp()
        integer = np.array([kind == highspy.HighsVarType.kInteger for kind in lp.integrality_])
        if not integer.any():
            return None
        origins, entries = np.array([int(name[1:]) for name in lp.col_names_]), lp.a_matrix_
        shape = lp.num_row_, lp.num_col_
        matrix = csc_array((entries.value_, entries.index_, entries.start_), shape).tocsr()
        limits = map(np.array, (lp.row_lower_, lp.row_upper_, lp.col_lower_, lp.col_upper_))
        row_lower, row_upper, lower, upper = limits
        reduced = Problem(
            np.array(lp.col_cost_), lp.offset_, matrix, row_lower, row_upper, lower, upper,
            integer, problem.steps[origins],
        )  # fmt: skip
        return cls(reduced, origins, whole, effort)

    @property
    def are_alternatives(self) -> Array:
        """Which integers stand in an equation of integers alone, as "choose one" is."""
        is_continuous, entries = np.ones(len(self._cost)), abs(self._matrix)
        is_continuous[self.columns] = 0
        rows = (self._sides[0] == self._sides[1]) & (entries @ is_continuous == 0)
        return np.asarray((rows @ entries)[self.columns] > 0)

    def favour(self, integers: Array, worth: float) -> None:
        """Of these, those that cost nothing are raised where they can be, at this `worth` in all.

        Else the solver leaves them anywhere, and each would have to be rounded in turn.
        """
        columns = self.columns[integers & (self.upper - self.lower == 1)]
        columns = columns[self._cost[columns] == 0].astype(np.int32)
        if len(columns):
            reward = worth / len(columns)
            self._highs.instance.changeColsCost(
                len(columns), columns, np.full(len(columns), -reward)
            )
            # With the rewards, an optimum is no more than the true one, and so still a bound.
            self._offset += reward * self.lower[np.isin(self.columns, columns)].sum()

    def solve(self, lower: Array, upper: Array, cutoff: float) -> tuple[float, Array | None]:
        """A bound for these ranges of the integers, or NaN; and an optimum below the cutoff."""
        highs = self._highs
        highs.set_bounds(self.columns, lower, upper)
        highs.set_options(objective_bound=cutoff - self._offset)
        status = highs.run(self._effort.seconds_left)
        ending = highs.instance.getModelStatus().name
        if status != "optimal":
            return {"kObjectiveBound": cutoff, "kInfeasible": np.inf}.get(ending, np.nan), None
        value = highs.instance.getObjectiveValue() + self._offset
        return value, np.array(highs.instance.getSolution().col_value) if value < cutoff else None

    def rounded(self, values: Array, integers: Array) -> tuple[Array, Array]:
        """Rounds those of these integers that cost nothing and have room. Also gives the others."""
        values, matrix, (least, most) = values.copy(), self._matrix, self._sides
        activity, stuck = matrix @ values, []
        for number in integers:
            column = self.columns[number]
            entries = slice(*matrix.indptr[column : column + 2])
            rows, factors = matrix.indices[entries], matrix.data[entries]
            for whole in () if self._cost[column] else (np.ceil, np.floor):
                moved = activity[rows] + factors * (whole(values[column]) - values[column])
                if np.maximum(least[rows] - moved, moved - most[rows]).max() <= TOLERANCE / 10:
                    activity[rows], values[column] = moved, whole(values[column])
                    break
            else:
                stuck.append(number)
        return values, np.array(stuck, int)

    def restored(self, values: Array) -> Array | None:
        """The same plan in the problem's own columns."""
        if not self._whole:
            return values
        solution = highspy.HighsSolution()
        solution.col_value, solution.value_valid = values, True
        if self._whole.postsolve(solution) == highspy.HighsStatus.kError:
            return None
        return np.array(self._whole.getSolution().col_value)
