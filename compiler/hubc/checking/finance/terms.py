"""The terms on which a scenario pays, as its payments see them."""

from __future__ import annotations

from typing import Protocol

from hubc.algebra.axes import Axes

from .years import Years


class Terms(Protocol):
    @property
    def rate(self) -> float: ...

    @property
    def tax_rate(self) -> float: ...

    @property
    def capital(self) -> str: ...

    @property
    def year_axes(self) -> Axes: ...

    def years(self) -> Years:
        """Those over which `cost` is levelled."""
