"""Three kinds of study: a front of caps, a changed model, and a dispatch."""

from dataclasses import dataclass

from hubc.plugin import Chart, Outcome, Trace


def declare_cuts(call):
    aim, capped = (
        argument.objective() for argument in call.arguments(2, 2, "mill_cuts(cost, co2)")
    )
    return Cuts((aim, capped), call.required("shares", "shares = [100, 50] %").numbers("%"))


@dataclass
class Cuts:
    """The best in one goal, with the other held to shares of what it is at the optimum."""

    criteria: tuple
    shares: list

    def capped(self, session, cap):
        aim, capped = self.criteria
        return session.optimize(aim, [(capped, cap)])

    def run(self, session):
        with session.doing("the uncapped plan"):
            uncapped = session.value(self.criteria[1], session.optimum)
        caps = [uncapped * share / 100 for share in self.shares]
        plans = [plan for _, plan in session.each(self.capped, caps)]
        best = [session.value(self.criteria[0], plan) for plan in plans]
        table = {"share": self.shares, "best": best}
        return Outcome("optimal", plans, summary={"uncapped": uncapped}, table=table)


def cuts_section(name, summary):
    table = summary["studies"][name]["table"]
    trace = Trace(name, table["share"], table["best"])
    return ["What each cut costs at the mill.", Chart("Cuts", "Share [%]", "Best", [trace])]


def declare_what_if(call):
    goal, key = call.arguments(2, 2, "mill_what_if(cost, grid.price)")
    change = key.setting(call.required("value", "value = 0.1 EUR/kWh"))
    baseline = call.required("baseline", "baseline = as_now").scenario()
    return WhatIf((goal.goal(),), change, baseline)


@dataclass
class WhatIf:
    """The optimum with one other value, and what it saves against a scenario."""

    criteria: tuple
    change: object
    baseline: str

    def run(self, session):
        (goal,) = self.criteria
        plan = session.changed(self.change).optimum
        saving = session.value(goal, session.scenario(self.baseline).optimum) - session.value(
            goal, plan
        )
        return Outcome("optimal", [plan], summary={"saving": saving})


def declare_stepwise(call):
    call.arguments(0, 0, "mill_stepwise()")
    return Stepwise(call.count("hours", 1))


@dataclass
class Stepwise:
    """The optimum's sizes, run a few hours at a time."""

    hours: int
    criteria: tuple = ()

    def run(self, session):
        dispatch = session.dispatch([session.model.objective], None)
        done = dispatch.run(lambda window: window.solve(window.aims), self.hours, self.hours)
        return Outcome("feasible", [done.plan])
