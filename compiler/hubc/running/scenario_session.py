"""The session of one scenario, as hubc carries it out."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, cached_property
from typing import Any, TypeVar

import numpy as np

from hubc.algebra import build
from hubc.algebra.axes import Array
from hubc.algebra.nodes import Reference, Variable
from hubc.algebra.outcomes import evened, is_mean, joins_outcomes
from hubc.checking.lazy import Reported
from hubc.checking.names.evaluator import Evaluator
from hubc.diagnostics import Diagnostic, Fault, HubError, Note
from hubc.graph.model import Constraint, Model, Objective, Quantity
from hubc.program.compiled import Compiled
from hubc.program.program import full_program
from hubc.reading.files import read_overrides
from hubc.rewrites.pieces import Accuracy
from hubc.rewrites.rewriter import Rewriter
from hubc.solve.contract import Backend
from hubc.solve.evening import with_even_operation
from hubc.solve.optimise import Optimiser, out_of_time
from hubc.solve.plan import Plan
from hubc.solve.replay import SECONDS_WITHOUT_LIMIT, Replay, replay
from hubc.solve.solution import Effort, SolverSettings
from hubc.solve.task import Setup

from . import workers
from .argument import quantity_of
from .change import Change
from .goals import Goal, element_of, weighted_quantity
from .outages.island import Island
from .outages.outage import Outage, Survival
from .outages.resilience import Resilience
from .outages.survival import Examiner
from .outcome import Outcome
from .run import Run
from .session import Session, Unsolved
from .windows.dispatch import Dispatch
from .windows.reference import same_sizes
from .workspace import Workspace

T = TypeVar("T")
R = TypeVar("R")


class ScenarioSession(Session):
    def __init__(
        self, workspace: Workspace, scenario: str | None, run: Run, changes: tuple[str, ...] = ()
    ) -> None:
        self._workspace, self._scenario, self._run, self._changes = (
            workspace,
            scenario,
            run,
            changes,
        )
        self._checked = workspace[scenario]
        self.settings = run.settings.overriding(self._checked.settings)
        self.outcomes: dict[str, Outcome] = {}
        self._quantities: dict[Goal, Quantity] = {}
        self._latest: Plan | None = None
        self._held: dict[Variable, Array] = {}
        self._outages: tuple[Outage, ...] = ()  # which every plan has to survive
        run.sessions.setdefault((scenario, changes), self)

    @property
    def model(self) -> Model:
        return self._checked.model

    @cached_property
    def backend(self) -> Backend:
        """The one asked for, or else the first that can take the model and its studies."""
        backends = self._workspace.plugins.backends
        if name := self.settings.backend:
            return backends[name]
        sought = (
            self._stated(goal) for each in self._checked.studies.values() for goal in each.sought
        )
        objectives = [
            self.model.objective,
            *(Objective(q) for q in sought if q and not q.expr.is_linear),
        ]
        nonlinear = any(self.rewriter(each, exact=False).nonlinear for each in objectives)
        return min(
            backends.values(), key=lambda each: (nonlinear and not each.nonlinear, each.rank)
        )

    def rewriter(self, objective: Objective | None, *, exact: bool) -> Rewriter:
        """hubc's own means of putting the problem in a solver's form."""
        return Rewriter(self.compiled.problem(objective), self.settings.accuracy, exact=exact)

    @cached_property
    def optimum(self) -> Plan:
        return self._solve(self.model.objective, ())

    @property
    def known_optimum(self) -> Plan | None:
        """The optimum, if it has been asked for and found."""
        return self.optimum if "optimum" in vars(self) and self.optimum.is_solved else None

    def optimize(
        self, goal: Goal, limits: Sequence[tuple[Goal, float]] = (), *, breaks_ties: bool = False
    ) -> Plan:
        rows = []
        for limited, value in limits:
            q = self.quantity(limited)
            side = build.constant(value * q.unit.scale + q.unit.offset)
            rows.append(
                Constraint(
                    q.name, q.expr, ">=" if limited.maximize else "<=", side, q.unit, q.origin
                )
            )
        return self._solve(Objective(self.quantity(goal), goal.maximize), rows, breaks_ties)

    def value(self, goal: Goal, plan: Plan) -> float:
        return plan.value(self._run.session_of(plan.model).quantity(goal))

    def quantity(self, goal: Goal) -> Quantity:
        if goal not in self._quantities:
            resolved = goal
            if not goal.parts and goal.name in self._checked.studies:
                outcome = self.outcome(goal.name)
                if outcome.index is None:
                    raise Unsolved(outcome.status, outcome.diagnostics)
                resolved = outcome.index
            self._quantities[goal] = self._stated(resolved) or weighted_quantity(
                resolved, self.quantity
            )
        return self._quantities[goal]

    def scenario(self, name: str) -> ScenarioSession:
        return self._plain(name)._surviving(self._outages)

    def changed(self, *changes: Change | str) -> ScenarioSession:
        texts = (c if isinstance(c, str) else f"{c.name}={c.value} {c.unit}" for c in changes)
        key = (*self._changes, *texts)
        if isinstance(known := self._run.sessions.get((self._scenario, key)), ScenarioSession):
            return known._surviving(self._outages)
        if self._run.interruption.has_come and not self._new_effort().finishing().seconds_left:
            raise Unsolved("stopped", [out_of_time(self._new_effort())])
        bindings = [read_overrides([c])[0] if isinstance(c, str) else c.binding for c in changes]
        workspace = self._workspace.variant(tuple(bindings), self._scenario)
        return ScenarioSession(workspace, self._scenario, self._run, key)._surviving(self._outages)

    def holding(self, design: Mapping[str, Array]) -> Session:
        other = self._twin()
        other._held = {each: design[each.name] for each in self.model.design if each.name in design}
        for variable, values in other._held.items():
            if values.shape != variable.shape:
                message = f"`{variable.name}` has other sets here than in the design"
                raise HubError(
                    [Diagnostic("study", message, hint="sweep what leaves the sets alone")]
                )
        return other

    def foreseeing(self, outcome: int | None = None) -> Session:
        key = "_foresight=true" if outcome is None else f"_only={outcome}"
        return self.changed(f"uncertainty.{key}")

    def on_mean_data(self) -> Session:
        shares = self.model.timeline.probability.values
        return self.changed(f"uncertainty._mean={shares.tolist()}")

    def falls_apart(self, goal: Goal) -> bool:
        probability = self.model.timeline.probability
        roots = [expr for expr, _ in self._checked.program.expressions()]
        is_linked = self.model.timeline.clustering or joins_outcomes(roots, probability)
        return not is_linked and is_mean(self.quantity(goal).expr, probability)

    def surviving(self, outage: Outage) -> Session:
        return self._surviving((outage,))

    def survival(self, plan: Plan, outage: Outage) -> Survival:
        if plan.model is not self.model:
            return self._run.session_of(plan.model).survival(plan, outage)
        compiled = self.compiled
        if compiled.program.days:
            compiled = Compiled(full_program(self.model), self._resolve_replayed)
            if not (plan := self.replay(plan).plan).is_solved:
                raise Unsolved(plan.status, plan.diagnostics)
        with self.effort() as effort:
            return self._examiner(compiled, outage).survival(plan, effort)

    def _plain(self, name: str) -> ScenarioSession:
        if isinstance(known := self._run.sessions.get((name, self._changes)), ScenarioSession):
            return known
        return ScenarioSession(self._workspace, name, self._run, self._changes)

    def _twin(self) -> ScenarioSession:
        other = ScenarioSession(self._workspace, self._scenario, self._run, self._changes)
        other._held, other._outages = self._held, self._outages
        return other

    def _surviving(self, outages: tuple[Outage, ...]) -> ScenarioSession:
        if not outages:
            return self
        other = self._twin()
        other._outages += outages
        return other

    def _examiner(self, compiled: Compiled, outage: Outage) -> Examiner:
        island = Island(self.model, compiled, outage, self.quantity, self.setup.accuracy)
        return Examiner(island, self.setup)

    @cached_property
    def _resilience(self) -> Resilience:
        return Resilience(self.compiled, [self._examiner(self.compiled, e) for e in self._outages])

    def outcome(self, study: str) -> Outcome:
        if study not in self.outcomes:
            if study not in self._checked.studies:
                message = f"the scenario `{self._scenario}` removes the study `{study}`"
                raise HubError([Diagnostic("study", message, hint="another study needs it")])
            with self.doing(study):
                self.outcomes[study] = self._checked.studies[study].study.run(self)
        return self.outcomes[study]

    def design(self, study: str | None) -> Plan:
        found = self.outcome(study) if study else Outcome(self.optimum.status, [self.optimum])
        if len(solved := [plan for plan in found.plans if plan.is_solved]) == 1:
            return solved[0]
        if found.status not in ("optimal", "feasible"):
            raise Unsolved(found.status, found.diagnostics if study else self.optimum.diagnostics)
        message, hint = f"`{study}` has {len(solved)} plans, not one", "name a decision on it"
        raise HubError(
            [Diagnostic("study", message, self._checked.studies[study or ""].statement.span, hint)]
        )

    def dispatch(self, aims: Sequence[Objective], design: str | None = None) -> Dispatch:
        reference = cache(lambda: self._at_sizes_of(design) if design else self.optimum)
        # At a fixed design, each outcome is run for its own sake.
        probability = self.model.timeline.probability
        aims = [
            replace(a, quantity=replace(a.quantity, expr=evened(a.quantity.expr, probability)))
            for a in aims
        ]
        return Dispatch(self._optimiser, self._new_effort, aims, reference)

    def each(
        self,
        function: Callable[[Session, T], R],
        items: Sequence[T],
        skip: Callable[[T], bool] = lambda _: False,
    ) -> Iterator[tuple[T, R]]:
        workspace = self._workspace.variant((), self._scenario)
        # The outages that one item adds change the problems of the next, so none can solve ahead.
        opening = None if self._outages else ScenarioSession
        return workers.each(self, opening, workspace, self._run, function, items, skip)

    def replay(self, plan: Plan) -> Replay:
        if plan.model is not self.model:
            return self._run.session_of(plan.model).replay(plan)
        with self.doing("replaying the sizes"), self.effort() as effort:
            effort = effort if self.settings.time_limit else effort.within(SECONDS_WITHOUT_LIMIT)
            return replay(self._optimiser, plan, effort, self._resolve_replayed)

    @cached_property
    def _replayed_optimum(self) -> Plan:
        is_clustered = self.optimum.is_solved and self.compiled.program.days
        return self.replay(self.optimum).plan if is_clustered else self.optimum

    def _resolve_replayed(self, reference: Reference) -> Array:
        with self.doing(f"the scenario {reference.scenario}"):
            plan = self._plain(reference.scenario)._replayed_optimum
        return (
            plan.evaluate(reference.target) if plan.evaluate else np.full(reference.shape, np.nan)
        )

    @contextmanager
    def doing(self, what: str) -> Iterator[None]:
        self._run.doing.append(what)
        try:
            self._run.report()
            yield
        finally:
            self._run.doing.pop()

    @cached_property
    def compiled(self) -> Compiled:
        compiled = self._checked.compiled or Compiled(self._checked.program, self._resolve)
        compiled = compiled.resolving(self._resolve)
        return compiled.holding(self._held) if self._held else compiled

    @cached_property
    def setup(self) -> Setup:
        settings, backend = self.settings, self.backend
        try:
            solver = backend.open(
                SolverSettings(settings.solver, settings.strategy or "auto", settings.jobs)
            )
        except Fault as fault:
            raise HubError([fault.diagnostic(settings.solver_span)]) from None
        accuracy = settings.accuracy
        if backend.nonlinear:  # an envelope only has to be narrow enough to prove the gap
            accuracy = Accuracy(min(max(self.gap / 4, 1e-5), 0.01))
        is_direct = settings.strategy == "direct"
        return Setup(solver, backend.nonlinear, accuracy, settings.binaries == "all", is_direct)

    @cached_property
    def _optimiser(self) -> Optimiser:
        unheeded: dict[str, Any] = dict.fromkeys(
            ("jobs", "scheduler", "solver_span", "total_time_limit")
        )
        signature = repr(replace(self.settings, backend=self.backend.name, **unheeded))
        return Optimiser(self.model, self.compiled, self.setup, True, self._run.journal, signature)

    @property
    def gap(self) -> float:
        return self.backend.default_gap if self.settings.gap is None else self.settings.gap

    def _stated(self, goal: Goal) -> Quantity | None:
        """None for a sum of other goals, or for an index, whose weights take solving."""
        if goal._is_objective and self.model.objective:
            return self.model.objective.quantity
        if goal.syntax is None or goal.name in self._checked.studies:
            return None
        checker = self._workspace.project.checker(self._scenario)
        try:
            return element_of(goal, quantity_of(goal.syntax, Evaluator(checker.module)))
        except Fault as fault:
            raise HubError([fault.diagnostic(goal.span)]) from None
        except Reported:
            raise HubError(self._workspace.diagnostics) from None

    def _solve(
        self, objective: Objective | None, limits: Sequence[Constraint], breaks_ties: bool = False
    ) -> Plan:
        # If all solves share one time limit, a baseline and a replay must each get some of it.
        is_read = self._scenario != self._workspace.project.scenario
        is_replayed = self.model.timeline.clustering and self.model.timeline.clustering.replay

        def solve(compiled: Compiled, is_first: bool = True) -> Plan:
            optimiser = replace(self._optimiser, compiled=compiled)
            self._run.report()
            with self.effort(1 / 2 if is_read else 2 / 3 if is_replayed else 1) as effort:
                asked = replace(effort, breaks_ties=breaks_ties and is_first)
                plan = optimiser.optimise(objective, limits, asked, self._latest, self._run.latest)
                if plan.is_solved:
                    self._latest, self._run.latest = plan, plan.columns
                return with_even_operation(optimiser, plan, limits, effort.finishing())

        if self._outages:
            return self._resilience.optimise(solve, self._new_effort)
        return solve(self.compiled)

    @contextmanager
    def effort(self, share: float = 1) -> Iterator[Effort]:
        try:
            yield self._new_effort(share)
        except Fault as fault:
            raise HubError([fault.diagnostic(self.settings.solver_span)]) from None

    def _new_effort(self, share: float = 1) -> Effort:
        run = self._run
        deadline, latest = run.clock.ends(self.settings.time_limit, share, self.variables)
        return Effort(
            self.gap,
            deadline,
            run.report,
            interruption=run.interruption,
            latest_end=latest,
            hand_over=run.report,
        )

    @cached_property
    def variables(self) -> int:
        return sum(variable.size for part in self.model.parts for variable in part.variables)

    def _at_sizes_of(self, study: str) -> Plan:
        """A study's plan. If it is of another scenario, the optimum of this one at its sizes."""
        if (chosen := self.design(study)).model is self.model:
            return chosen
        plan = self._solve(self.model.objective, same_sizes(self.model, chosen))
        if plan.is_solved or plan.diagnostics:
            return plan
        message = f"at the sizes that `{study}` chose, this model has no plan"
        hint = "they come from another scenario; set them here to see what falls short"
        span = self._checked.studies[study].statement.span
        return replace(plan, diagnostics=(Diagnostic("infeasible", message, span, hint),))

    def _resolve(self, reference: Reference) -> Array:
        with self.doing(f"the scenario {reference.scenario}"):
            plan = self._plain(reference.scenario).optimum
        if plan.evaluate is None:
            span = self._workspace.project.scenarios[reference.scenario].name.span
            note = Note("in this scenario, whose optimum is read", span)
            raise Unsolved(
                plan.status, [replace(d, notes=(*d.notes, note)) for d in plan.diagnostics]
            )
        return plan.evaluate(reference.target)
