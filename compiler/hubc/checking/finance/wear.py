"""Plant that use wears out before its time, as cycles do a battery."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from hubc.algebra import build
from hubc.algebra.axes import Array
from hubc.algebra.nodes import Computed, Expr
from hubc.graph.accounts import Item

from .payments import Payment
from .schedules import Plant, growing
from .years import Years


@dataclass(frozen=True)
class Wear(Payment):
    """The amount is the value that use takes off in a year. `cost` has it in every year."""

    bought: Expr  # the value of what is built
    whole: Expr  # the same with what exists
    lives: Array  # without any use

    def yearly(self) -> Expr:
        return self.amount

    def flows(self, years: Years) -> dict[Item, Array]:
        spans = years.span_of(self.amount.axes)
        paid = growing(years, spans, np.zeros((len(spans), len(years.spans))))
        return {"renewal": paid, "tax": -self.terms.tax_rate * paid}

    def replacements(self, factor: Expr, years: Years) -> dict[Item, Expr]:
        """What turns the yearly amounts into earlier renewals. Its present value is zero."""
        operands = tuple(
            build.broadcast(build.multiply(factor, each), self.amount.axes)
            for each in (self.amount, self.bought, self.whole)
        )
        moved = Computed(years.flow_axes, "wear", partial(self._moved, years), operands=operands)
        worth = build.sum_onto(
            build.multiply(moved, build.constant(years.discounts, moved.axes)), ()
        )
        at_end = build.constant((years.times == years.horizon) / -years.discounts[-1], moved.axes)
        return {"renewal": moved, "residual_value": build.multiply(worth, at_end)}

    def _moved(self, years: Years, *values: Array) -> Array:
        yearly, bought, whole = (each.ravel() for each in values)
        is_built = (bought > 1e-6) & (whole > 1e-6)
        bought, lives = bought[is_built], self.lives[is_built]
        share = (yearly[is_built] / whole[is_built]).clip(min=0)
        spans, has_salvage = np.zeros(len(lives), int), self.terms.capital == "annuity"
        by_age, by_both = (
            Plant(each, np.zeros(0)).purchases(years, spans, has_salvage=has_salvage)[1]
            for each in (lives, 1 / (1 / lives + share))
        )
        return np.asarray(bought @ (by_age - by_both + share[:, None] * (years.times > 0)))
