"""One optimisation, from the compiled program to an audited plan."""

import gc
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from hubc.algebra.axes import Array
from hubc.algebra.evaluate import Evaluation
from hubc.algebra.nodes import Variable
from hubc.diagnostics import Diagnostic, HubError
from hubc.graph.model import Constraint, Model, Objective
from hubc.program.compiled import Compiled
from hubc.program.magnitudes import magnitudes
from hubc.program.problem import Problem
from hubc.program.terms import Univariate
from hubc.rewrites.pressure import refuse_rising_tails

from .audit import Audit, Floors, approximation, audit
from .incumbent import Incumbent
from .infeasible import explain_infeasible
from .journal import Journal, Record
from .plan import Plan
from .prices import has_prices, marginal_prices, shadow_prices
from .scaling import Scaling
from .search import Search
from .solution import Effort, Solution, Status
from .switching.search import is_too_long_to_branch
from .task import Setup, Task
from .tie_breaking import with_least_sizes, without_idle_switches
from .unbounded import explain_unbounded


@dataclass(frozen=True)
class Optimiser:
    model: Model
    compiled: Compiled
    setup: Setup
    explains: bool = True  # whether to look for the cause of infeasibility
    journal: Journal | None = None
    signature: str = ""  # the settings, as far as they bear on a plan in the journal

    def optimise(
        self,
        objective: Objective | None,
        limits: Sequence[Constraint],
        effort: Effort,
        earlier: Plan | None,
        neighbour: Array | None = None,
    ) -> Plan:
        """It starts from an `earlier` plan of this model.

        Without one, repairs may try the `neighbour`: the columns of another variant's plan.
        """
        if earlier:
            # Cycles hold the last solve's matrices, but too few objects to set off a collection.
            gc.collect(1)
        problem, journal = self.compiled.problem(objective, limits), self.journal
        refuse_rising_tails(problem)
        key = journal.key(problem, self.signature) if journal else ""
        record = journal.get(key) if journal else None
        if not record and not effort.seconds_left:
            return Plan(self.model, "stopped", diagnostics=(out_of_time(effort),))
        if earlier and earlier.evaluate:
            problem = self.compiled.starting(problem, earlier.evaluate, earlier.columns)
        elif neighbour is not None and len(neighbour) == len(problem.cost):
            problem = replace(problem, start=neighbour if problem.integer.any() else None)
        optimisation = _Optimisation(self, objective, limits, problem)
        if not (earlier and earlier.evaluate):
            optimisation.task = replace(optimisation.task, has_foreign_start=True)
        # While the first goal has a gap, its true ties are unknown, and no bound among them closes.
        has_gap = effort.breaks_ties and earlier and earlier.gap
        if has_gap and is_too_long_to_branch(problem) and not self.setup.is_direct:
            optimisation.task = replace(optimisation.task, keeps_switches=True)
        if record and (plan := optimisation.restored(record, effort)):
            return plan
        plan, record = optimisation.solve(effort)
        is_cut_short = plan.status != "optimal" and effort.interruption.has_come
        if journal and not is_cut_short and not (plan.is_solved and plan.diagnostics):
            journal.put(key, record)
        return plan


class _Optimisation:
    """Everything in here works on the scaled problem, but for the audit and the plan."""

    def __init__(
        self,
        optimiser: Optimiser,
        objective: Objective | None,
        limits: Sequence[Constraint],
        problem: Problem,
    ) -> None:
        self.model, self.compiled, self.explains = (
            optimiser.model,
            optimiser.compiled,
            optimiser.explains,
        )
        self.objective, self.limits, self.setup = objective, limits, optimiser.setup
        # The limits have no say in the units, so that the points of a front share them.
        stated = [number for number, block in enumerate(problem.rows) if block.constraint]
        self.scaling = Scaling(problem, magnitudes(problem, stated[len(stated) - len(limits) :]))
        self.floors = Floors.of(self.compiled, self.scaling)
        own = [term for term in problem.terms if not self.compiled.is_added(term)]
        curves = [term for term in own if isinstance(term, Univariate)]
        self.approximated = [] if self.setup.exact else curves
        has_rules = any(each.is_rule for each in self.compiled.program.constraints)
        self.task = Task(
            self.scaling.problem,
            self.setup,
            self.scaling.peak,
            self._judge,
            has_prices(objective) or bool(objective and has_rules),
            in_words=self._in_words if objective else None,
        )
        added = tuple(filter(self.compiled.is_added, self.task.problem.terms))
        self._added = replace(self.task, problem=replace(self.task.problem, terms=added)).rewriter()
        self._last: tuple[Array, Evaluation, Audit] | None = None

    def solve(self, effort: Effort) -> tuple[Plan, Record]:
        search = Search(self.task, effort)
        found = search.run()
        if found.values is None:
            cause = self._cause(found.status, search, effort)
            plan = Plan(self.model, found.status, diagnostics=tuple(cause))
            return plan, Record(Solution(found.status), False)
        values = self._tidied(found.values[: len(self.task.problem.cost)], effort.finishing())
        duals = found.duals if self.task.priced else None
        found = replace(found, values=values, duals=duals, reduced_costs=None)
        record = Record(found, search.is_convex)
        return replace(self._plan(record), diagnostics=tuple(search.warnings)), record

    def restored(self, record: Record, effort: Effort) -> Plan | None:
        """None if it has to be solved again."""
        found = record.solution
        if found.values is None:
            if found.status == "stopped":
                return Plan(self.model, "stopped", diagnostics=(_OUT_OF_TIME,))
            needs_no_cause = found.status == "infeasible" and self.limits
            return Plan(self.model, "infeasible") if needs_no_cause else None
        if found.values.shape != self.task.problem.cost.shape:
            return None
        incumbent = Incumbent(self.task.problem, self._judge)
        incumbent.offer_plan(found)
        incumbent.offer_bound(found.bound)
        if incumbent.plan is None or incumbent.is_contradicted:
            return None
        return self._plan(replace(record, solution=incumbent.solution(effort)))

    def _tidied(self, values: Array, effort: Effort) -> Array:
        """An equally good plan that builds no more than it needs."""
        effort = replace(effort, breaks_ties=False)
        sizes = (size.expr for size in self.model.capacities)
        columns = [self.compiled.columns[size] for size in sizes if isinstance(size, Variable)]
        columns_of_sizes = np.concatenate([np.zeros(0, int), *columns])
        smaller = with_least_sizes(self.task, columns_of_sizes, values, effort)
        values = values if smaller is values or self._judge(smaller) is None else smaller
        fewer = without_idle_switches(self.task, values, effort)
        return values if (fewer == values).all() or self._judge(fewer) is None else fewer

    def _audited(self, scaled: Array) -> tuple[Evaluation, Audit]:
        values, compiled = self.scaling.values(scaled), self.compiled
        if not (self._last and np.array_equal(self._last[0], values)):
            evaluate = compiled.evaluation(values, self.approximated)
            verdict = audit(
                self.model,
                compiled.program,
                self.limits,
                evaluate,
                self.floors,
                self.approximated,
                self.setup.accuracy.tolerance,
            )
            evaluate.forget()
            self._last = values, evaluate, verdict
        return self._last[1:]

    def _judge(self, values: Array) -> float | None:
        evaluate, verdict = self._audited(values)
        value = float(evaluate(self.objective.quantity.expr)) if self.objective else 0.0
        if verdict.failures or not np.isfinite(value):
            return None
        if self._added.rewrites and not self._added.holds(values):
            return None
        return self._sign * value / self.scaling.objective

    def _in_words(self, scaled: float) -> str:
        assert self.objective
        unit = self.objective.quantity.unit
        value = (self._sign * scaled * self.scaling.objective - unit.offset) / unit.scale
        return f"{value:,.0f}" if abs(value) >= 1e4 else f"{value:.5g}"

    @property
    def _sign(self) -> int:
        return -1 if self.objective and self.objective.maximize else 1

    def _plan(self, record: Record) -> Plan:
        assert record.solution.values is not None
        evaluate, verdict = self._audited(record.solution.values)
        found, days = self.scaling.restored(record.solution), self.compiled.program.days
        prices = marginal_prices(self.model, self.objective, self.task.problem, found, days)
        shadows = shadow_prices(self.objective, self.task.problem, found, days)
        plan = Plan(
            self.model,
            found.status,
            self.objective,
            evaluate,
            self._sign * found.bound,
            verdict,
            found.method,
            approximation(self.approximated, evaluate, self.floors),
            prices,
            ("short-run" if found.design_fixed else "long-run") if prices or shadows else None,
            is_convex=record.is_convex,
            scale=self.scaling.objective,
            columns=found.values,
            shadow_prices=shadows,
        )
        evaluate.forget()  # a study may hold hundreds of plans
        return plan

    def _cause(self, status: Status, search: Search, effort: Effort) -> Sequence[Diagnostic]:
        """Why there is no plan."""
        incumbent, problem = search.incumbent, self.task.problem
        if status == "unbounded":
            return [explain_unbounded(self.model, problem, incumbent.ray)]
        if status == "infeasible":
            if self.limits or not self.explains:
                return []
            effort.progress("finding why the model is infeasible")
            return [explain_infeasible(self.model, self.scaling, self._variation, effort)]
        if not search.warnings:
            return [out_of_time(effort)]
        if missing_bounds := [each for each in search.warnings if each.span]:
            return [replace(each, severity="error") for each in missing_bounds]
        if status == "error" and incumbent.rejected is not None:
            return self._audited(incumbent.rejected)[1].failures or [_NO_VALUE]
        return [Diagnostic("stopped", "the solver gave up", hint="try another solver or backend")]

    def _variation(self, problem: Problem, effort: Effort) -> Solution:
        """Solves a changed problem, which the model's own equations cannot judge."""
        search = Search(
            Task(problem, self.setup, self.task.peak), effort, any_plan=not problem.cost.any()
        )
        with suppress(HubError):  # without some limit, a rewrite may lack its bound
            search.run()
        return search.incumbent.solution(effort)


_NO_VALUE = Diagnostic(
    "audit",
    "the objective has no value at the solver's answer",
    hint="keep every divisor above zero",
)
_OUT_OF_TIME = Diagnostic(
    "stopped", "the time limit came before any plan", hint="allow more with `--time-limit`"
)


def out_of_time(effort: Effort) -> Diagnostic:
    if effort.interruption.is_ctrl_c:
        message, hint = "interrupted before there was a plan", "let it run longer"
    elif effort.interruption.has_come:
        message = "the total time limit came before any plan"
        hint = "allow more with `--total-time-limit`"
    else:
        return _OUT_OF_TIME
    return Diagnostic("stopped", message, hint=hint)
