"""HiGHS without a modelling layer. It reports a refusal only by a status, so each one is read."""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any, Self

import highspy
import numpy as np
from scipy.sparse import csr_array

from hubc.plugin import Array, Effort, Fault, Problem, Solution, Status
from hubc_plugins.backends.settings import stop_on_time
from hubc_plugins.backends.statuses import failure


@dataclass(frozen=True)
class Vertex:
    value: float
    values: Array
    duals: Array


class Highs:
    """A program that can be changed and solved again from its last basis."""

    def __init__(
        self,
        cost: Array,
        matrix: csr_array,
        sides: tuple[Array, Array],
        bounds: tuple[Array, Array],
        **options: str | float | None,
    ) -> None:
        self.instance = instance = highspy.Highs()
        self._has_integers = False
        self.set_options(output_flag=False, **options)
        _check(instance.addVars(len(cost), *bounds), "the bounds")
        columns = np.arange(len(cost), dtype=np.int32)
        _check(instance.changeColsCost(len(cost), columns, cost), "the costs")
        entries = matrix.nnz, matrix.indptr, matrix.indices, matrix.data
        _check(instance.addRows(matrix.shape[0], *sides, *entries), "the constraints")
        if instance.getNumNz() < np.count_nonzero(matrix.data):
            raise _refusal("a factor that it would take for zero")

    @classmethod
    def of(cls, problem: Problem) -> Self:
        sides, bounds = (problem.row_lower, problem.row_upper), (problem.lower, problem.upper)
        highs = cls(problem.cost, problem.matrix, sides, bounds)
        _check(highs.instance.changeObjectiveOffset(problem.offset), "the constant cost")
        if len(integer_columns := np.flatnonzero(problem.integer).astype(np.int32)):
            kinds, highs._has_integers = np.ones(len(integer_columns), np.uint8), True
            _check(
                highs.instance.changeColsIntegrality(len(integer_columns), integer_columns, kinds),
                "the integers",
            )
        return highs

    def set_options(self, **options: str | float | None) -> None:
        for name, value in options.items():
            if value is not None:
                _check(self.instance.setOptionValue(name, value), f"the option `{name}`")

    def set_bounds(self, columns: Array, lower: Array, upper: Array) -> None:
        status = self.instance.changeColsBounds(
            len(columns), columns.astype(np.int32), lower, upper
        )
        _check(status, "the bounds")

    def run(self, seconds: float = np.inf) -> Status:
        # Its clock runs on from one linear solve to the next, and starts anew with integers.
        self.set_options(time_limit=seconds + (not self._has_integers) * self.instance.getRunTime())
        if self.instance.run() == highspy.HighsStatus.kError:
            return "stopped"
        ending = self.instance.getModelStatus().name
        return "optimal" if ending == "kOptimal" else failure(ending) or "stopped"

    @property
    def was_cut_short(self) -> bool:
        """Whether it was stopped. If it failed instead, its bound is in doubt."""
        return self.instance.getModelStatus().name in ("kTimeLimit", "kInterrupt")

    def vertex(self) -> Vertex:
        found = self.instance.getSolution()
        arrays = map(np.array, (found.col_value, found.row_dual))
        return Vertex(self.instance.getObjectiveValue(), *arrays)


def _refusal(what: str) -> Fault:
    hint = "numbers of very different size are the usual cause: check the units"
    return Fault("solver", f"HiGHS refused {what}", hint=hint)


def _check(status: highspy.HighsStatus, what: str) -> None:
    if status == highspy.HighsStatus.kError:
        raise _refusal(what)


@lru_cache(maxsize=1)
def use_threads(count: int | None) -> None:
    """HiGHS has one pool, sized by its first run, and refuses a run that asks for another size."""
    highspy.Highs.resetGlobalScheduler(True)
    nothing = np.zeros(0)
    Highs(nothing, csr_array((0, 0)), (nothing, nothing), (nothing, nothing), threads=count).run()


def watch(instance: highspy.Highs, effort: Effort, order: Array | None = None) -> None:
    """Stop it when the time is up or Ctrl-C has come, and pass its plans on if they are wanted.

    `order` gives the problem's column for each of HiGHS's, if they differ.
    """
    stop_on_time(instance, effort)
    if not (offer := effort.offer):
        return
    plans: list[Array] = []
    offered = -np.inf

    def passed_on(event: Any, values: Array | None = None) -> None:
        nonlocal offered
        if values is not None:
            plans[:] = [values if order is None else values[np.argsort(order)]]
        bound = event.data_out.mip_dual_bound
        if plans and (values is not None or bound - 1e-5 * abs(bound) > offered):
            offer(Solution("feasible", plans[0], offered := bound, method="highs, direct"))

    instance.cbMipInterrupt.subscribe(passed_on)
    instance.cbMipImprovingSolution.subscribe(
        lambda event: passed_on(event, np.array(event.data_out.mip_solution))
    )


def write(problem: Problem, path: Path) -> None:
    highs = Highs.of(problem).instance
    lp = highs.getLp()
    lp.col_names_, lp.row_names_ = problem.column_names(), problem.row_names()
    _check(highs.passModel(lp), "the names")
    if highs.writeModel(str(path)) == highspy.HighsStatus.kError:
        raise OSError("HiGHS could not write the file")
