"""What a difference between two cash flows is worth: NPV, IRR and payback."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from hubc.algebra.axes import Array
from hubc.graph.accounts import ITEMS, Item

_AT_A_MOMENT: tuple[Item, ...] = ("investment", "renewal", "grant", "one_off")
_THROUGH_THE_YEAR: tuple[Item, ...] = ("running", "income", "tax")


@dataclass(frozen=True)
class Measure:
    value: float
    why_none: str = ""


def net_present_value(flows: Array, rate: float) -> Measure:
    """Here and below, `flows` has a row for each of `ITEMS`: the plan's less the baseline's."""
    return Measure(float(_discounted(flows, rate).sum()))


def rate_of_return(flows: Array, rate: float) -> Measure:
    """The discount rate at which the plan breaks even.

    Renewals can give the NPV several zeros. This is the first above `rate` if the plan gains there,
    and else the first below. So the IRR exceeds the rate exactly when the NPV is positive.
    """
    net = _without_rounding(flows.sum(axis=0))
    if not np.isfinite(net).all():
        return _none("the cash flow has no value")
    if not net.any():
        return _none("the plan pays just what the baseline does")
    growths = np.roots(net)
    rates = growths[(abs(growths.imag) < 1e-7) & (growths.real > 0)].real - 1
    gains = _discounted(net, rate).sum() > 0
    if len(rates := rates[rates > rate - 1e-9] if gains else rates[rates < rate + 1e-9]):
        return Measure(float(rates[abs(rates - rate).argmin()]))
    if gains:
        return _none("the plan gains at any higher discount rate, so no investment earns a return")
    return _none("the plan loses at any lower discount rate")


def payback(flows: Array, rate: float, *, discounted: bool) -> Measure:
    """When the sum of the flows first comes back to zero. A residual value is no saving."""
    flows = _discounted(flows, rate if discounted else 0)
    lumps, even = (
        flows[[ITEMS.index(item) for item in items]].sum(axis=0)
        for items in (_AT_A_MOMENT, _THROUGH_THE_YEAR)
    )
    if not np.isfinite(flows).all():
        return _none("the cash flow has no value")
    # The balance at the end of each year: before that moment's payments, and after them.
    after = np.cumsum(lumps + even)
    balances = _without_rounding(np.transpose([after - lumps, after]).ravel()[1:])
    if not (balances < 0).any():
        return Measure(0.0)
    if not len(turns := np.flatnonzero((balances[:-1] < 0) & (balances[1:] >= 0))):
        savings = "discounted savings" if discounted else "savings"
        return _none(f"the {savings} do not repay the outlay within the {len(after) - 1} years")
    year, is_at_once = divmod(int(turns[0]), 2)
    return Measure(year + (1.0 if is_at_once else float(-balances[turns[0]] / even[year + 1])))


MEASURES: dict[str, Callable[[Array, float], Measure]] = {
    "npv": net_present_value,
    "irr": rate_of_return,
    "payback": partial(payback, discounted=False),
    "discounted_payback": partial(payback, discounted=True),
}


def _none(why: str) -> Measure:
    return Measure(math.nan, why)


def _discounted(flows: Array, rate: float) -> Array:
    return np.asarray(flows * (1 + rate) ** -np.arange(float(flows.shape[-1])))


def _without_rounding(amounts: Array) -> Array:
    return np.where(abs(amounts) <= max(1e-9 * abs(amounts).max(), 1e-6), 0, amounts)
