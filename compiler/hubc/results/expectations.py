"""Testing a model's `expect` statements against its optimum."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from hubc.checking.declarations.scenarios import lineage
from hubc.diagnostics import Diagnostic, HubError
from hubc.graph.model import Expectation, Origin
from hubc.running.scenario_session import ScenarioSession
from hubc.running.workspace import Workspace
from hubc.solve.plan import Plan


@dataclass
class Verdict:
    passed: int = 0
    failures: list[Diagnostic] = field(default_factory=list)


def test_expectations(workspace: Workspace, session: ScenarioSession) -> Verdict:
    """Each is tested once: in the model, or else in the first scenario that has it."""
    verdict, scenarios = Verdict(), workspace.project.scenarios
    tested: set[Origin] = set()
    for name in (None, *sorted(scenarios, key=lambda each: len(lineage(each, scenarios)))):
        own = session.scenario(name) if name else session
        stated = (each for part in own.model.parts for each in part.expectations)
        if not (fresh := [each for each in stated if each.origin not in tested]):
            continue
        tested |= {each.origin for each in fresh}
        try:
            misses = [list(_misses(each, own.optimum)) for each in fresh]
        except HubError as error:
            misses = [list(error.diagnostics)]
        verdict.passed += misses.count([])
        where = f"in the scenario `{name}`, " if name else ""
        verdict.failures += (replace(d, message=where + d.message) for each in misses for d in each)
    return verdict


def _misses(expected: Expectation, plan: Plan) -> Iterator[Diagnostic]:
    origin, unit, axes = expected.origin, expected.unit, expected.left.axes
    if plan.evaluate is None:
        hint = "; ".join(each.message for each in plan.diagnostics)
        yield Diagnostic("expectation", f"there is no plan: it is {plan.status}", origin.span, hint)
        return
    left, right, room = map(plan.evaluate, (expected.left, expected.right, expected.tolerance))
    excess = left - right
    holds = np.asarray(
        {
            "==": abs(excess) <= room,
            "!=": abs(excess) > room,
            "<=": excess <= room,
            ">=": excess >= -room,
            "<": excess < -room,
            ">": excess > room,
        }[expected.relation]
    )
    if not holds.all():
        at, model = int(holds.argmin()), plan.model
        found, wanted = (model.amount(each.flat[at] - unit.offset, unit) for each in (left, right))
        place = model.timeline.place(axes, at)
        message = f"expected {expected.relation} {wanted}, but found {found}{place}"
        hint = f"they differ by {model.amount(float(abs(excess).flat[at]), unit)}"
        yield Diagnostic("expectation", message, origin.span, hint, origin.notes)
