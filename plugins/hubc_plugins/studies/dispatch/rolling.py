"""A rolling horizon: optimise a window, carry out its first part, and move on."""

from collections.abc import Sequence
from dataclasses import dataclass

from hubc.plugin import Dispatch, Goal, Objective, Session, Solution, Study, StudyCall, Window

from .study import DispatchMethod, Found, at_fixed_sizes, own_objective


@dataclass(frozen=True)
class RollingHorizon(DispatchMethod):
    goals: Sequence[Goal]
    horizon: float
    commit: float
    keep_levels: bool

    def aims(self, session: Session) -> list[Objective]:
        """The model's own objective settles the ties that another leaves."""
        given = [Objective(session.quantity(goal), goal.maximize) for goal in self.goals]
        stated = [each.quantity.expr for each in given]
        return given + [own for own in own_objective(session) if own.quantity.expr not in stated]

    def carry_out(self, session: Session, dispatch: Dispatch) -> Found:
        return Found(dispatch.run(_solved, self.horizon, self.commit, keep_levels=self.keep_levels))


def _solved(window: Window) -> Solution:
    return window.solve(window.aims)


def declare(call: StudyCall) -> Study:
    goals = [each.objective() for each in call.arguments(0, 1, "rolling_horizon(cost)")]
    horizon = call.number("horizon", 48, "h")
    commit = call.number("commit", min(horizon, 24), "h")
    for key, hours in (("horizon", horizon), ("commit", commit)):
        if hours <= 0:
            raise call.error(f"`{key}` must be above zero", "write `24 h`", key)
    if commit > horizon * (1 + 1e-12):
        raise call.error("`commit` cannot exceed `horizon`", f"that is {horizon:g} h", "commit")
    keep_levels = call.word("end_levels", "free", ("free", "reference")) == "reference"
    return at_fixed_sizes(call, RollingHorizon(goals, horizon, commit, keep_levels))
