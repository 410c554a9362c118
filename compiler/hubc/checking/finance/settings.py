"""The `finance` block."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from hubc.algebra import build
from hubc.algebra.axes import Array
from hubc.algebra.nodes import Constant
from hubc.checking.lazy import Lazy
from hubc.checking.names.modules import Module
from hubc.checking.names.options import Options
from hubc.checking.time.settings import Time
from hubc.checking.values.value import Value
from hubc.diagnostics import Fault
from hubc.limits import LONGEST_HORIZON
from hubc.units import NUMBER, YEAR


class Finance:
    def __init__(self, model: Module, time: Time) -> None:
        self._model, self.time = model, time
        self._rate = Lazy("finance.rate", lambda: self.options.value("rate", 0.0, _rate))

    @cached_property
    def options(self) -> Options:
        keys = ("rate", "capital", "horizon")
        return Options("finance", keys, self._model.settings_for("finance"))

    @property
    def rate(self) -> float:
        return self._rate.get()

    @property
    def capital(self) -> str:
        return self.options.word("capital", "annuity", ("annuity", "upfront"))

    @property
    def horizon(self) -> int | None:
        """For how many years the cash flow of a model without years runs, if it is stated."""
        return self.options.value("horizon", None, self._years)

    def discounts(self) -> Array:
        """What a payment at the end of each year is worth at the start of the first."""
        years = self.time.year_spans.values.sum()
        return np.asarray((1 + self.rate) ** -np.arange(1.0, years + 1))

    def worth(self) -> tuple[Constant, Constant]:
        """For each label of `year`: the discount of its first year, and the sum over its span."""
        spans, discounts = self.time.year_spans, self.discounts()
        lengths = spans.values.ravel().astype(int)
        firsts = np.cumsum(lengths) - lengths
        first, summed = (
            build.constant(each.reshape(spans.shape), spans.axes)
            for each in (discounts[firsts], np.add.reduceat(discounts, firsts))
        )
        return first, summed

    def _years(self, value: Value) -> int | None:
        if self.time.axis("year"):
            hint = "remove it: `year` and `time.last_year` give the horizon"
            raise Fault("time", "a model with years has no `horizon`", hint=hint)
        years = float(value.measured_in(YEAR, "`horizon`").single("`horizon`"))
        if years % 1 or not 1 <= years <= LONGEST_HORIZON:
            message = f"`horizon` must be whole years, from 1 to {LONGEST_HORIZON}"
            raise Fault("value", message, hint="write `20 yr`")
        return int(years)


def annuity(rate: Array | float, life: Array) -> Array:
    with np.errstate(all="ignore"):
        return np.where(np.equal(rate, 0), 1 / life, -rate / np.expm1(-life * np.log1p(rate)))


def _rate(value: Value) -> float:
    yearly = value if value.dimension == YEAR**-1 else value.measured_in(NUMBER, "`rate`")
    rate = float(yearly.single("`rate`"))
    if not -1 < rate < 1:
        raise Fault("value", f"a rate of {100 * rate:g} % is not plausible", hint="write `6 %`")
    return rate
