"""The rules against which cogeneration is judged: follow the electric, or the thermal, load."""

from collections.abc import Sequence
from dataclasses import dataclass

from hubc.plugin import (
    Argument,
    Bus,
    Dispatch,
    Goal,
    Objective,
    Session,
    Solution,
    Study,
    StudyCall,
    Window,
    load_following,
)

from .study import DispatchMethod, Found, at_fixed_sizes, own_objective

# Steps that nothing ties together are solved so many hours at a time.
_WEEK = 168


@dataclass(frozen=True)
class FollowLoad(DispatchMethod):
    machines: Sequence[str]
    carrier: str
    load: Goal | None

    def aims(self, session: Session) -> list[Objective]:
        load = session.quantity(self.load) if self.load else None
        aims = load_following(session.model, session.compiled, self.machines, self.carrier, load)
        return [*map(Objective, aims), *own_objective(session)]

    def carry_out(self, session: Session, dispatch: Dispatch) -> Found:
        hours = 0 if dispatch.has_memory else _WEEK
        return Found(dispatch.run(_follow, hours, hours))


def _follow(window: Window) -> Solution:
    excess, shortfall, purchases, *objective = window.aims
    storing = [purchases, -1.0 * window.stores] if window.stores.any() else []
    return window.solve([excess, shortfall, *storing, *objective])


def declare(carrier: str, call: StudyCall) -> Study:
    # A scenario may remove a machine, and then the rest of the plant runs without it.
    removed = {each.name for each in call.model.components if each.removed}
    named = call.arguments(1, None, "follow_thermal_load(engine)")
    machines = [each for each in named if each.component() not in removed]
    buses = [bus for machine in machines for bus in _outlets(call, machine, carrier)]
    given = call.option("load")
    load = _load(given, buses) if given and buses else None
    return at_fixed_sizes(call, FollowLoad([each.text for each in machines], carrier, load))


def _outlets(call: StudyCall, machine: Argument, carrier: str) -> list[Bus]:
    fed = {name for name, _ in call.model.outflows(machine.text)}
    if not (buses := [b for b in call.model.buses if b.name in fed and b.carrier == carrier]):
        hint = "name the components that follow the load, such as a `CHP`"
        raise machine.error(f"`{machine.text}` feeds no bus of `{carrier}`", hint)
    return buses


def _load(given: Argument, buses: Sequence[Bus]) -> Goal:
    load, unit = given.quantity(), buses[0].unit
    if load.unit.dimension != unit.dimension:
        raise given.error(f"`load` must be in `{unit.text}`", "it is a flow on the bus")
    for axis in load.expr.axes:
        if not axis.is_time and any(axis not in bus.axes for bus in buses):
            hint = f"add it up with `sum(… over {axis.name})`"
            raise given.error(f"`load` varies by `{axis.name}`, but the bus does not", hint)
    return given.goal(by_step=True)
