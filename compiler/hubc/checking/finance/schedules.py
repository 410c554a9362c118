"""When a payment is made. All costs and cash flows are worked out from these schedules.

A schedule has a row for each element of an amount and a column for each time, and says which
share of the amount is paid then.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hubc.algebra.axes import Array

from .years import Years, annuity


def single(years: Years, spans: Array, *, at_end: bool) -> Array:
    """In the first year of each element's span."""
    return np.asarray(years.times == (years.starts[spans] + at_end)[:, None], float)


def growing(years: Years, spans: Array, growth: Array) -> Array:
    """In every year of each element's span. `growth` has a column for each span."""
    closing = years.span_at(years.times, opening=False)
    factors = np.cumprod(np.where(years.times > 1, 1 + growth[:, closing], 1), axis=1)
    return np.asarray(factors * ((closing == spans[:, None]) & (years.times > 0)))


def straight(durations: Array) -> Array:
    """The share that is written off at the end of each year of age, with a column for age 0."""
    durations = durations.clip(min=1)[:, None]
    ages = np.arange(int(np.ceil(durations.max(initial=1))) + 1)
    return np.asarray(np.diff(np.minimum(ages / durations, 1), prepend=0, axis=1))


@dataclass(frozen=True)
class Plant:
    """What is bought at the start of a span, and again whenever it wears out while it serves."""

    lives: Array
    write_offs: Array  # by element and age

    def ends(self, years: Years, spans: Array) -> Array:
        """It serves every span that opens within its life, to that span's end."""
        last = np.searchsorted(years.starts, years.starts[spans] + self.lives - 1e-9) - 1
        return np.asarray((years.starts + years.spans)[np.maximum(last, spans)])

    def purchases(self, years: Years, spans: Array, *, has_salvage: bool) -> tuple[Array, Array]:
        """The first purchase, and the renewals."""
        # What lasts less than a year is bought once a year, in an amount of the same worth.
        lives, rate = self.lives.clip(min=1), years.rate
        batch = (annuity(rate, self.lives) / annuity(rate, lives))[:, None]
        first = single(years, spans, at_end=False)
        renewals, rows = np.zeros_like(first), np.arange(len(spans))
        # Without salvage, nobody renews plant for the last months of its service.
        latest = self.ends(years, spans) - (1e-9 if has_salvage else 1 - 1e-9)
        times = years.starts[spans] + lives
        while (due := times < latest).any():
            # One that falls within a year is split, so that its sum and its worth are both kept.
            whole, part = np.divmod(times[due].round(9), 1)
            late = np.expm1(-part * np.log1p(rate)) / np.expm1(-np.log1p(rate)) if rate else part
            renewals[rows[due], whole.astype(int)] += 1 - late
            renewals[rows[due], np.minimum(whole.astype(int) + 1, years.horizon)] += late
            times = times + lives
        return batch * first, batch * renewals

    def written_off(self, purchases: Array) -> Array:
        found, count = np.zeros_like(purchases), purchases.shape[1]
        for age in range(1, min(count, self.write_offs.shape[1])):
            found[:, age:] += purchases[:, :-age] * self.write_offs[:, age, None]
        return found

    def worth_of_write_offs(self, rate: float) -> Array:
        """At the time of a purchase, for each unit of it."""
        return np.asarray(
            self.write_offs @ (1 + rate) ** -np.arange(self.write_offs.shape[1] + 0.0)
        )

    def residual(self, years: Years, spans: Array, paid: Array, yearly: Array) -> Array:
        """At the end of its service: what has been `paid` beyond its `yearly` cost until then."""
        ends, times = self.ends(years, spans)[:, None], years.times
        in_service = (times > years.starts[spans, None]) & (times <= ends)
        excess = (paid - yearly[:, None] * in_service) @ years.discounts
        excess[abs(excess) < 1e-12] = 0
        return np.asarray((times == ends) * excess[:, None] / years.discounts)
