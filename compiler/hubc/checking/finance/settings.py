"""The `finance` block, and the payments that a scenario makes on its terms."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from hubc.algebra import build
from hubc.algebra.axes import Axes
from hubc.algebra.dependence import Dependence
from hubc.algebra.nodes import Constant, Expr, Traced
from hubc.checking.lazy import Lazy
from hubc.checking.names.modules import Module
from hubc.checking.names.options import Options
from hubc.checking.time.settings import Time
from hubc.checking.values.value import Value
from hubc.diagnostics import Fault
from hubc.limits import LONGEST_HORIZON
from hubc.units import NUMBER, YEAR

from .payments import Investment, Payment
from .years import Years


class Finance:
    """`lives` gives those of all the model's components, also of any that a scenario removes."""

    def __init__(self, model: Module, time: Time, lives: Callable[[], list[float]]) -> None:
        self._model, self.time, self._lives = model, time, lives
        self._rate = Lazy("finance.rate", lambda: self.options.value("rate", 0.0, _rate))
        self._tax_rate = Lazy("finance.tax_rate", lambda: self.options.value("tax_rate", 0.0, _tax))
        self._years = Lazy("finance.horizon", self._levelling_years)
        self._payments: dict[Expr, Payment] = {}  # by the yearly cost that stands for each
        self.is_levelled = False  # whether `cost` depends on the horizon

    @cached_property
    def options(self) -> Options:
        keys = ("rate", "capital", "horizon", "tax_rate", "life")
        return Options("finance", keys, self._model.settings_for("finance"))

    @property
    def rate(self) -> float:
        return self._rate.get()

    @property
    def tax_rate(self) -> float:
        return self._tax_rate.get()

    @property
    def capital(self) -> str:
        return self.options.word("capital", "annuity", ("annuity", "upfront", "year_end"))

    @property
    def horizon(self) -> int | None:
        """For how many years a model without `year` runs, if that is stated."""
        return self.options.value("horizon", None, self._whole_years)

    @property
    def life(self) -> Value | None:
        """That of whatever has a price and no life of its own."""
        return self.options.value("life", None, lambda value: value.measured_in(YEAR, "`life`"))

    @property
    def year_axes(self) -> Axes:
        return self.time.year_spans.axes

    def years(self) -> Years:
        self.is_levelled = True
        return self._years.get()

    def years_until(self, horizon: int) -> Years:
        """A model with `year` has its own horizon."""
        spans = self.time.year_spans
        lengths = spans.values.astype(int) if spans.axes else np.array([horizon])
        return Years(self.rate, lengths, spans.axes)

    def worth(self) -> Constant:
        """What `present` multiplies each label of `year` by. Without that set it is one year."""
        years = self.years_until(1)
        return build.constant(years.worth.reshape(self.time.year_spans.shape), years.axes)

    def cost_of(self, payment: Payment) -> Expr:
        """Its yearly cost, in which it can be found again after any arithmetic."""
        yearly = payment.yearly()
        if isinstance(yearly, Constant):
            yearly = Traced(yearly.axes, yearly.values, Constant(yearly.axes, yearly.values))
        self._payments[yearly] = payment
        return yearly

    def payments_in(self, cost: Expr) -> list[tuple[Expr, Payment, Expr]]:
        """Each one's yearly cost, the payment, and the factor with which it stands in this cost."""
        factors = Dependence(cost, self._payments).factors()
        found = ((node, self._payments[node], factor) for node, factor in factors.items())
        # A factor that changes over an investment's life makes something else of it, like a lease.
        return [
            (node, payment, factor)
            for node, payment, factor in found
            if not (isinstance(payment, Investment) and self.year_axes and _varies_by_year(factor))
        ]

    def tax_on(self, cost: Expr) -> Expr:
        """Every cost lowers the tax, an investment as it is written off."""
        if not self.tax_rate:
            return build.constant(0.0)
        found = {node: payment.deductible() for node, payment, _ in self.payments_in(cost)}
        deductible = {node: each for node, each in found.items() if each is not None}
        return build.scaled(
            Dependence(cost, self._payments).substituted(deductible), -self.tax_rate
        )

    def _levelling_years(self) -> Years:
        if self.year_axes or self.horizon:
            return self.years_until(self.horizon or 1)
        lives = self._lives() if self.capital == "annuity" else []
        horizon = covering(lives)
        reason = "the longest life" if lives else "as nothing has an annuity"
        self._model.context.findings.assume(
            f"`finance.horizon` is not given: costs are levelled over {horizon} yr, {reason}."
        )
        return self.years_until(horizon)

    def _whole_years(self, value: Value) -> int | None:
        if self.time.axis("year"):
            hint = "remove it: `year` and `time.last_year` give the horizon"
            raise Fault("time", "a model with years has no `horizon`", hint=hint)
        years = float(value.measured_in(YEAR, "`horizon`").single("`horizon`"))
        if years % 1 or not 1 <= years <= LONGEST_HORIZON:
            message = f"`horizon` must be whole years, from 1 to {LONGEST_HORIZON}"
            raise Fault("value", message, hint="write `20 yr`")
        return int(years)


def covering(lives: list[float]) -> int:
    """The horizon that holds the longest of them."""
    return math.ceil(min(max(lives, default=1), LONGEST_HORIZON))


def _varies_by_year(factor: Expr) -> bool:
    return not isinstance(factor, Constant) or bool(np.ptp(factor.values, axis=-1).any())


def _rate(value: Value) -> float:
    yearly = value if value.dimension == YEAR**-1 else value.measured_in(NUMBER, "`rate`")
    rate = float(yearly.single("`rate`"))
    if not -1 < rate < 1:
        raise Fault("value", f"a rate of {100 * rate:g} % is not plausible", hint="write `6 %`")
    return rate


def _tax(value: Value) -> float:
    rate = float(value.measured_in(NUMBER, "`tax_rate`").single("`tax_rate`"))
    if not 0 <= rate < 1:
        message = f"a tax rate of {100 * rate:g} % is not plausible"
        raise Fault("value", message, hint="write `25 %`")
    return rate
