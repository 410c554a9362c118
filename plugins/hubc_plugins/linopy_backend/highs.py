"""HiGHS without a modelling layer, for what has to stay alive between solves."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import highspy
import numpy as np
from scipy.sparse import csr_array

from hubc.plugin import Array, Effort, Problem, Status

_STATUS: dict[str, Status] = {
    "kOptimal": "optimal",
    "kInfeasible": "infeasible",
    "kUnbounded": "unbounded",
    "kUnboundedOrInfeasible": "unbounded",
}


@dataclass(frozen=True)
class Vertex:
    value: float
    values: Array
    duals: Array
    reduced_costs: Array


class Highs:
    """A linear program that can be changed and solved again from its last basis."""

    def __init__(
        self,
        cost: Array,
        matrix: csr_array,
        sides: tuple[Array, Array],
        bounds: tuple[Array, Array],
        **options: str | float | None,
    ) -> None:
        self.instance = highspy.Highs()
        self.set_options(output_flag=False, **options)
        self.instance.addVars(len(cost), *bounds)
        self.set_costs(np.arange(len(cost)), cost)
        self.add_rows(matrix, *sides)

    def set_options(self, **options: str | float | None) -> None:
        for name, value in options.items():
            if value is not None:
                self.instance.setOptionValue(name, value)

    def set_costs(self, columns: Array, costs: Array) -> None:
        self.instance.changeColsCost(len(columns), columns.astype(np.int32), costs)

    def set_bounds(self, columns: Array, lower: Array, upper: Array) -> None:
        self.instance.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper)

    def set_sides(self, rows: Array, lower: Array, upper: Array) -> None:
        self.instance.changeRowsBounds(len(rows), rows.astype(np.int32), lower, upper)

    def add_rows(self, matrix: csr_array, lower: Array, upper: Array) -> None:
        self.instance.addRows(
            len(lower), lower, upper, matrix.nnz, matrix.indptr, matrix.indices, matrix.data
        )

    def run(self, seconds: float = np.inf) -> Status:
        # Its clock runs on from solve to solve.
        self.set_options(time_limit=self.instance.getRunTime() + seconds)
        self.instance.run()
        return _STATUS.get(self.instance.getModelStatus().name, "stopped")

    def vertex(self) -> Vertex:
        found = self.instance.getSolution()
        arrays = map(np.array, (found.col_value, found.row_dual, found.col_dual))
        return Vertex(self.instance.getObjectiveValue(), *arrays)


@lru_cache(maxsize=1)
def use_threads(count: int | None) -> None:
    """HiGHS has one pool, sized by its first run, and refuses a run that asks for another size."""
    highspy.Highs.resetGlobalScheduler(True)
    nothing = np.zeros(0)
    Highs(nothing, csr_array((0, 0)), (nothing, nothing), (nothing, nothing), threads=count).run()


def watch(instance: highspy.Highs, effort: Callable[[], Effort]) -> None:
    """Stop it when the time is up or Ctrl-C has come. Its own time limit can be overrun."""
    for callback in (instance.cbSimplexInterrupt, instance.cbIpmInterrupt, instance.cbMipInterrupt):
        callback.subscribe(lambda event: event.interrupt(not effort().seconds_left))


def write(problem: Problem, path: Path) -> None:
    sides, bounds = (problem.row_lower, problem.row_upper), (problem.lower, problem.upper)
    highs = Highs(problem.cost, problem.matrix, sides, bounds).instance
    whole = np.flatnonzero(problem.integer).astype(np.int32)
    highs.changeColsIntegrality(len(whole), whole, np.ones(len(whole), np.uint8))
    highs.changeObjectiveOffset(problem.offset)
    lp = highs.getLp()
    lp.col_names_, lp.row_names_ = problem.column_names(), problem.row_names()
    highs.passModel(lp)
    if highs.writeModel(str(path)) == highspy.HighsStatus.kError:
        raise OSError("HiGHS could not write the file")
