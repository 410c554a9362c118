"""A small hub around one component, and the laws that its plans must obey."""

import re
from dataclasses import dataclass
from itertools import combinations

import numpy as np

import hubc

from .keys import BILLED, TECHS

FORMS = "constant", "step", "site", "year"
_DAY = "set hour = 0..3\ntime.step = 6 h"
_MONTHS = 'time { start = "2026-01-01"; span = 59 d; step = 24 h }'
# Every bus can buy, dearly at times, and vent. So the component is free to do as it likes.
_HUB = """
finance {{ rate = 5 % }}
bus gas, electricity{sets}, heat{sets}, cooling{sets}
let is_odd = hour - 2 * floor(hour / 2) == 1
mains: Supply(gas) {{ price = 0.03 EUR/kWh }}
""" + "".join(
    f"{bus}_supply{{sets}}: Supply({bus}) "
    f"{{{{ price = if is_odd then {price} else 0.1 EUR/kWh }}}}\n"
    f"{bus}_vent{{sets}}: Sink({bus})\n"
    f"{bus}_load{{sets}}: Demand({bus}) {{{{ load = if hour < 2 then {low} kW else 8 kW }}}}\n"
    for bus, price, low in (
        ("electricity", "0.3 EUR/kWh", 3),
        ("heat", "0.25 EUR/kWh", 1),
        ("cooling", "0.2 EUR/kWh", 2),
    )
)
_UNUSED = "spare: Converter(gas -> gas) { efficiency = 50 %; capex = 9 EUR/kW; life = 9 yr }"
# What a model may be refused for: keys that exclude each other, or one that may not vary so.
_REFUSALS = {"requirement", "duplicate", "value", "sets", "missing"}
_ROOM = 4e-3  # for the gap, and for the pieces of a curve


@dataclass(frozen=True)
class Trial:
    tech: str
    pair: tuple[str, ...]
    form: str

    def keys(self):
        tech, names = TECHS[self.tech], [*self.pair, *TECHS[self.tech].needs.split()]
        for name in names:
            names += [each for each in tech.keys[name].needs.split() if each not in names]
        # A curve takes the place of the plain key.
        names = [name for name in names if f"{name}(load)" not in names]
        found = {name: tech.keys[name].value for name in names}
        return found | {
            name: _varied(found[name], self.form) for name in self.pair if name in found
        }

    def text(self, keys, more=""):
        tech, sets = TECHS[self.tech], "[site]" * (self.form == "site")
        lines = [_MONTHS if "standing_charge" in tech.keys else _DAY, _HUB.format(sets=sets), more]
        lines += {"site": ["set site = [a, b]"], "year": ["set year = [2025, 2030]"]}.get(
            self.form, []
        )
        # By default the horizon is the longest life, even that of plant which is not built.
        lines.append("time.last_year = 2034" if self.form == "year" else "finance.horizon = 20 yr")
        lines += ["time.cyclic = false"] * ("initially_on" in self.pair)
        if "successor" in self.pair:
            lines.append(f"heir{sets}: Plant() {{ var made[time]: {tech.size}; output = made }}")
        if keys is not None:
            body = "\n".join(f"  {name} = {value}" for name, value in keys.items())
            # Switches need a limit on the size, and a meter one on its flow.
            body += "\n  size <= 60 SIZE" * ("size" in tech.keys)
            body += "\n  buy <= 500 kW; sell <= 500 kW" * ("sell_price" in tech.keys)
            body += "\n  flow <= 500 kW" * (tech.keys is BILLED)
            lines.append(f"it{sets}: {self.tech}({tech.buses}) {{\n{body}\n}}")
        return "\n".join(lines).replace("SIZE", tech.size)


def all_trials():
    for name, tech in TECHS.items():
        for pair in list(combinations(tech.keys, 2)) or [tuple(tech.keys)]:
            yield from (Trial(name, pair, form) for form in FORMS)


def _varied(value, form):
    """Half of the steps, sites or years get a smaller number."""
    if not (found := re.fullmatch(r"(-?[\d.e-]+)( \S+)?", value)):
        return value
    number = float(found[1])
    other = f"{number / 2 if number in (2, 4, 12) else number * 0.9:g}{found[2] or ''}"
    condition = {"step": "is_odd", "site": "site == a", "year": "year == 2025"}.get(form)
    return f"if {condition} then {other} else {value}" if condition else value


class Refused(Exception):
    """The model has a located error, or asks for something impossible."""


def outcome_of(trial, folder):
    """`held` or `refused`. It raises an AssertionError if a law is broken."""

    def solved(keys, more=""):
        (path := folder / "pair.hub").write_text(trial.text(keys, more))
        try:
            results = hubc.load(path).solve(gap=1e-4, time_limit=20)
        except hubc.HubError as error:
            errors = [each for each in error.diagnostics if each.severity == "error"]
            assert {each.code for each in errors} <= _REFUSALS, str(error)
            assert not any(each.span.source.library for each in errors), str(error)
            raise Refused from None
        if results.status == "infeasible":
            raise Refused
        assert results.status == "optimal", results.summary["diagnostics"]
        return results

    try:
        results = solved(trial.keys())
    except Refused:
        return "refused"
    _check_flows(trial, results)
    _check_changes(trial, _cost(results), solved)
    return "held"


def _cost(results):
    return results.summary["objective"]["value"]


def _is_same(first, second):
    return abs(first - second) <= _ROOM * abs(first)


def _flows(results):
    """Into the component, and out of it."""
    ports = results.summary["topology"]["components"]["it"]
    return ([results.data[f"it.{name}"] for name in ports[side]] for side in ("inputs", "outputs"))


def _check_flows(trial, results):
    tech, data, keys = TECHS[trial.tech], results.data, trial.keys()
    inputs, outputs = _flows(results)
    # An exhaust passes by whether or not its heat is recovered.
    for flow in (
        each for each in (*inputs, *outputs) if each.name not in ("it.exhaust", "it.rest")
    ):
        if "it.on" in data:
            assert (flow * (data["it.on"] < 0.5)).max() < 1e-4, f"{flow.name} flows while it is off"
        if "it.size" in data:
            assert (flow * (data["it.size"] < 1e-7)).max() < 1e-4, f"{flow.name} needs no size"
    if tech.most:
        taken, given = sum(inputs), sum(outputs)
        if tech.size == "kWh":  # a store balances over the day
            taken, given = taken.sum("hour"), given.sum("hour")
        assert (given <= tech.most * taken * (1 + _ROOM) + 1e-4).all(), "energy is made"
    if trial.tech == "ShiftableLoad" and keys["load"] == "5 kW":
        assert np.allclose(inputs[0].mean("hour"), 5), "load is lost in shifting"


def _check_changes(trial, cost, solved):
    tech, keys = TECHS[trial.tech], trial.keys()
    is_whole = "existing" not in keys or keys["existing"] == tech.keys["existing"].value
    report = "metric running: number = mean(it.on over time)" * ("min_up" in tech.keys and is_whole)
    report = report.replace("running:", "running[site]:") if trial.form == "site" else report
    assert _is_same(cost, _cost(solved(keys, f"{_UNUSED}\n{report}"))), "a bystander counts"
    for name in (each for each in trial.pair if each in keys):
        key, others = tech.keys[name], {k: v for k, v in keys.items() if k != name}
        try:
            if key.tighter:
                tighter = _cost(solved(keys | {name: _varied(key.tighter, trial.form)}))
                assert tighter >= cost - _ROOM * abs(cost), f"a tighter `{name}` is cheaper"
            if key.neutral:
                without, neutral = (_cost(solved(k)) for k in (others, keys | {name: key.neutral}))
                assert _is_same(without, neutral), f"`{name} = {key.neutral}` changes the cost"
        except Refused:
            continue
    if "size" in tech.keys and not keys.keys() & {"existing", "cell_area"}:
        unbuilt = solved(keys | {"size": "0"})
        _check_flows(trial, unbuilt)
        assert _is_same(_cost(solved(None)), _cost(unbuilt)), "what is not built changes the cost"
