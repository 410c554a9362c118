"""Payments that are not the same in every year, and the yearly cost that stands for each.

That cost is the even amount, paid at the end of each year, which has the payment's present value.
So the plan of least cost is the plan of greatest NPV.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from hubc.algebra import build
from hubc.algebra.axes import Array, numbering
from hubc.algebra.nodes import Expr
from hubc.graph.accounts import Item

from . import schedules
from .terms import Terms
from .years import Years, annuity


@dataclass(frozen=True)
class Payment(ABC):
    amount: Expr  # over `year` too, if the model has it
    terms: Terms

    @abstractmethod
    def flows(self, years: Years) -> dict[Item, Array]:
        """Its schedules, tax included. What is paid is positive."""

    @abstractmethod
    def yearly(self) -> Expr:
        """What it adds to `cost` before tax."""

    def deductible(self) -> Expr | None:
        """The same for what can be set against tax, where that is not the payment itself."""
        return None

    def _levelled(self, schedule: Array, *, opening: bool) -> Expr:
        """Each span's part of a schedule, spread evenly over the years of that span."""
        years = self.terms.years()
        spans = years.span_at(years.times, opening=opening)
        in_span = spans[:, None] == np.arange(len(years.spans))
        return self._mapped((schedule * years.discounts) @ in_span / years.worth)

    def _mapped(self, shares: Array) -> Expr:
        """`shares` says for each element how much of it falls on each span. Spans come last."""
        elements, spans = np.nonzero(shares)
        targets = elements - elements % shares.shape[1] + spans
        return build.gather(
            self.amount, targets, elements, self.amount.axes, shares[elements, spans]
        )


@dataclass(frozen=True)
class Single(Payment):
    def flows(self, years: Years) -> dict[Item, Array]:
        paid = self._schedule(years)
        return {"one_off": paid, "tax": -self.terms.tax_rate * paid}

    def yearly(self) -> Expr:
        schedule = self._schedule(self.terms.years())
        return self._levelled(schedule, opening=self.terms.capital != "year_end")

    def _schedule(self, years: Years) -> Array:
        spans = years.span_of(self.amount.axes)
        return schedules.single(years, spans, at_end=self.terms.capital == "year_end")


@dataclass(frozen=True)
class Escalating(Payment):
    growth: Array  # for each element

    def flows(self, years: Years) -> dict[Item, Array]:
        paid = self._schedule(years)
        return {"running": paid, "tax": -self.terms.tax_rate * paid}

    def yearly(self) -> Expr:
        return self._levelled(self._schedule(self.terms.years()), opening=False)

    def _schedule(self, years: Years) -> Array:
        count = len(years.spans)
        growth = self.growth.reshape(-1, count).repeat(count, axis=0)
        return schedules.growing(years, years.span_of(self.amount.axes), growth)


@dataclass(frozen=True)
class Investment(Payment):
    plant: schedules.Plant
    is_grant: bool = False

    def flows(self, years: Years) -> dict[Item, Array]:
        tax_rate, plant = self.terms.tax_rate, self.plant
        first, renewals, written_off = self._schedules(years)
        found: dict[Item, Array] = {"investment": first, "renewal": renewals}
        found = {"grant": first + renewals} if self.is_grant else found
        found["tax"] = -tax_rate * written_off
        if self.terms.capital == "annuity":
            after_tax = 1 - tax_rate * plant.worth_of_write_offs(years.rate)
            yearly = annuity(years.rate, plant.lives) * after_tax
            spans = years.span_of(self.amount.axes)
            paid = first + renewals + found["tax"]
            found["residual_value"] = -plant.residual(years, spans, paid, yearly)
        return found

    def yearly(self) -> Expr:
        if self.terms.capital == "annuity":
            return self._annuities(1.0)
        first, renewals, _ = self._schedules(self.terms.years())
        return self._levelled(first + renewals, opening=self.terms.capital == "upfront")

    def deductible(self) -> Expr:
        if self.terms.capital == "annuity":
            return self._annuities(self.plant.worth_of_write_offs(self.terms.rate))
        return self._levelled(self._schedules(self.terms.years())[2], opening=False)

    def _schedules(self, years: Years) -> tuple[Array, Array, Array]:
        spans, capital = years.span_of(self.amount.axes), self.terms.capital
        first, renewals = self.plant.purchases(years, spans, has_salvage=capital == "annuity")
        written_off = self.plant.written_off(first + renewals)
        if capital == "year_end":
            first, renewals = (np.roll(each, 1, axis=1) for each in (first, renewals))
        return first, renewals, written_off

    def _annuities(self, share: Array | float) -> Expr:
        """The same in each span that it serves, so it does not depend on the horizon."""
        yearly = (share * annuity(self.terms.rate, self.plant.lives))[:, None]
        if not self.terms.year_axes:
            return self._mapped(yearly)
        years = self.terms.years()
        spans = numbering(self.amount.axes).ravel() % len(years.spans)
        is_built = np.arange(len(years.spans)) >= spans[:, None]
        return self._mapped(
            yearly * (is_built & (years.starts < self.plant.ends(years, spans)[:, None]))
        )
