"""What an expression can stand for, and above all a value."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from hubc.algebra import build
from hubc.algebra.axes import Array, Axes, Label, place
from hubc.algebra.nodes import Constant, Expr
from hubc.diagnostics import Fault
from hubc.units import NUMBER, Dimension, Unit

Kind = Literal["number", "truth", "text"]
UNCERTAIN_HINT = "take its `quantile`, or meet it in a Sink with `chance 95 %: flow >= …`"
_KIND_WORDS = {"number": "a number", "truth": "true or false", "text": "a label"}


class Meaning:
    """What a name or an expression stands for. `what` and `advice` go into errors."""

    what = "something else"
    advice = "use a number, a parameter or a component's member such as `boiler.size`"

    def value(self) -> Value:
        raise Fault("wrong-kind", f"expected a value, but this is {self.what}", hint=self.advice)

    def in_unit(self, unit: Unit) -> Value | None:
        """Only a column of data has this: `as` can give it a unit before it is read."""
        return None


@dataclass(frozen=True)
class Value(Meaning):
    """An array over named sets, in working units."""

    expr: Expr
    dimension: Dimension | None = NUMBER  # None for a bare 0, which fits any unit
    kind: Kind = "number"
    shown: Unit | None = None  # the unit that the user stated it in
    # The label that was selected from each time set, so that `total` weighs the right steps.
    # It is None if the operands had selected different labels.
    picks: Mapping[str, Label | None] = field(default_factory=dict)

    what = "a value"

    @classmethod
    def of(cls, numbers: Array | float, unit: Unit, axes: Axes = ()) -> Value:
        expr = build.constant(np.multiply(numbers, unit.scale) + unit.offset, axes)
        return cls(expr, unit.dimension, shown=unit)

    @classmethod
    def truth(cls, holds: bool) -> Value:
        return cls(build.constant(holds), kind="truth")

    def value(self) -> Value:
        return self

    @property
    def unit(self) -> Unit:
        return self.shown or Unit.working(self.dimension or NUMBER)

    def expecting(self, kind: Kind, subject: str = "this") -> Value:
        if self.kind != kind:
            message = f"{subject} must be {_KIND_WORDS[kind]}, but it is {_KIND_WORDS[self.kind]}"
            hints = {
                "number": "`if condition then a else b` turns a condition into numbers",
                "truth": "write `true`, `false` or a comparison",
                "text": 'put it in quotes: "like this"',
            }
            raise Fault("wrong-kind", message, hint=hints[kind])
        return self

    def measured_in(self, dimension: Dimension, subject: str) -> Value:
        """This value, which has to be of the given dimension."""
        self.expecting("number", subject)
        factor = 1.0 if self.dimension is None else self.dimension.factor_to(dimension)
        if factor is None:
            assert self.dimension is not None
            message = f"{subject} must be {in_words(dimension)}, but this is {self.in_words}"
            raise Fault("unit", message, hint=unit_hint(self.dimension, dimension))
        shown = self.shown if self.dimension == dimension else None
        return replace(self, expr=build.scaled(self.expr, factor), dimension=dimension, shown=shown)

    @property
    def in_words(self) -> str:
        return f"in `{self.unit.text}`" if self.unit.text else "a plain number"

    def data(self, subject: str) -> Constant:
        """The numbers or labels themselves, which have to be known before solving."""
        self.certain(subject)
        if not isinstance(self.expr, Constant):
            message = f"{subject} must be known before solving, but it depends on a decision"
            raise Fault("not-data", message, hint="use parameters and data only")
        return self.expr

    def certain(self, subject: str) -> Value:
        if self.expr.has_draws:
            raise Fault("uncertain", f"{subject} cannot be uncertain", hint=UNCERTAIN_HINT)
        return self

    def single(self, subject: str) -> float | bool | str:
        data = self.data(subject)
        if data.axes:
            message = f"{subject} must be a single value, but it varies by `{data.axes[0].name}`"
            raise Fault("sets", message, hint="select one element, or reduce it with `max`")
        item: float | bool | str = data.values.item()
        return item

    def finite(self, subject: str) -> Value:
        if isinstance(self.expr, Constant) and self.kind == "number":
            require_finite(self.expr.values, self.expr.axes, subject)
        return self


@dataclass(frozen=True)
class Items(Meaning):
    """A list such as `[1, 2] kW`."""

    values: tuple[Value, ...]

    what = "a list"
    advice = "say which set it runs over, as in `by hour [1, 2, 3] kW`"


def require_finite(values: Array, axes: Axes, subject: str) -> None:
    if not (finite := np.isfinite(values)).all():
        raise Fault(
            "not-finite",
            f"{subject} is not a finite number{place(axes, int(finite.argmin()))}",
            hint="look for a division by zero, an overflow, or the log or root of a negative",
        )


def in_words(dimension: Dimension) -> str:
    return "a plain number or `%`" if dimension == NUMBER else f"in `{dimension.spelled()}`"


def unit_hint(found: Dimension, wanted: Dimension) -> str:
    if found == NUMBER:
        return f"write a unit after the number, or `as {wanted.spelled()}` after a column"
    if found.powers == wanted.powers:
        return "`degC` is for a temperature, and `K` for a difference of two"
    return {
        "h/yr": "`total(…)` sums a rate over the steps of a year",
        "1/yr": "it has to be per year: use `total(x / step)`, or divide by a life",
        "1/h": "the two differ by a factor of time, as `kWh` and `kW` do; `step` converts",
        "h": "the two differ by a factor of time, as `kWh` and `kW` do; `step` converts",
        "yr/h": "`yr` is the accounting year, which never converts to hours",
    }.get(ratio := (wanted / found).spelled(), f"the two differ by a factor in `{ratio}`")
