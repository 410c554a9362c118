"""Prices in tiers, as calls of `tiered`."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise, takewhile

from .body import DAYS, Body
from .fields import Tier
from .phrases import amount, number

KILOWATTS = {"kw": 1.0, "kva": 1.0, "hp": 0.7457}


def reachable(tiers: Sequence[Tier]) -> list[Tier]:
    """Up to the first that has no limit. The last one goes on for ever."""
    limited = list(takewhile(lambda each: each.limit < math.inf, tiers[:-1]))
    return [*limited, replace(tiers[len(limited)], limit=math.inf)]


def in_kilowatts(body: Body, field: str, unit: str) -> float:
    """How many kW one of these units of demand is."""
    if (word := unit.lower()) not in KILOWATTS:
        raise body.rate.fault(field, f"`{field}` has the unit `{unit}`, which hubc does not know")
    if word == "kva":
        hint = "at a power factor below 1 the bill is higher: import the rate and raise its prices"
        body.warn(f"`{field}` is in kVA, which is taken as kW", hint)
    return KILOWATTS[word]


def of_demand(body: Body, field: str, tiers: Sequence[Tier], kilowatts: float) -> str:
    tiers = reachable(tiers)
    prices = [each.price / kilowatts for each in tiers]
    if len(tiers) == 1:
        return f"{amount(prices[0], f'{body.money}/kW')} * peak" if prices[0] else "0"
    limits = _rising(body, field, [each.limit * kilowatts for each in tiers[:-1]])
    return f"tiered(peak, {_list(limits, 'kW')}, {_list(prices, f'{body.money}/kW')})"


def of_energy(body: Body, tiers: Sequence[Tier]) -> str:
    """The cost of a month's `amount`."""
    units = [_unit(each) for each in tiers]
    if "/" in units[0] and any("/" not in unit for unit in units[:-1]):
        return _in_blocks(body, tiers)
    return _tiered(body, "amount", reachable(tiers))


def _in_blocks(body: Body, tiers: Sequence[Tier]) -> str:
    """Each tier in kWh for each kW opens a block, which the tiers in kWh after it divide."""
    blocks: list[list[Tier]] = []
    for tier in tiers:
        if "/" in _unit(tier):
            blocks.append([])
        blocks[-1].append(tier)
    terms, below = [], ""
    for block in blocks:
        is_last = block is blocks[-1] or block[0].limit == math.inf
        above = "amount" if is_last else f"min(amount, {_limit(body, block[0])})"
        inner = reachable(block[1:] or block)
        terms.append(
            _tiered(body, above, inner) + (f" - {_tiered(body, below, inner)}" if below else "")
        )
        below = above
        if is_last:
            break
    return "(" + " +\n  ".join(terms) + ")"


def _tiered(body: Body, quantity: str, tiers: Sequence[Tier]) -> str:
    unit, limited = f"{body.money}/kWh", tiers[:-1]
    if not limited:
        return f"{number(tiers[0].price)} {unit} * {quantity}"
    prices, units = _list([each.price for each in tiers], unit), set(map(_unit, limited))
    limits = [_limit(body, each) for each in limited]
    if len(units) == 1:
        numbers = _rising(body, "energyratestructure", [each.limit for each in limited])
        if units == {"kwh"}:
            return f"tiered({quantity}, {_list(numbers, 'kWh')}, {prices})"
    else:  # which of two limits is the greater depends on the month
        limits = [limits[0], *(f"max({', '.join(limits[: n + 1])})" for n in range(1, len(limits)))]
    return f"tiered({quantity}, [{', '.join(limits)}], {prices})"


def _unit(tier: Tier) -> str:
    return tier.unit.lower() or "kwh"


def _limit(body: Body, tier: Tier) -> str:
    unit = _unit(tier).removesuffix(" daily")
    days = f" * {DAYS}" * (unit != _unit(tier))
    if unit == "kwh":
        return f"{number(tier.limit)} kWh{days}"
    kilowatts = in_kilowatts(body, "energyratestructure", unit.removeprefix("kwh/"))
    return f"{number(tier.limit / kilowatts)} h * billed_peak{days}"


def _rising(body: Body, field: str, limits: list[float]) -> list[float]:
    if any(low >= high for low, high in pairwise(limits)):
        hint = "each `max` counts from zero, and not from the tier before: correct it"
        raise body.rate.fault(field, f"the tiers of `{field}` do not rise", hint)
    return limits


def _list(values: Sequence[float], unit: str) -> str:
    return f"[{', '.join(map(number, values))}] {unit}"
