"""A rate's fields, read from its JSON and checked."""

from __future__ import annotations

import json
import math
import re
from dataclasses import dataclass
from typing import Any

from hubc.plugin import Fault, Source, Span

_CHARGES = (
    *("energyratestructure", "flatdemandstructure", "demandratestructure"),
    *("coincidentratestructure", "fixedchargefirstmeter", "fixedmonthlycharge"),
)
_WHERE_FROM = "download one rate from the US Utility Rate Database as JSON, with `detail=full`"
_NO_LIMIT = 1e15

Schedule = list[list[int]]  # a period for each month and hour


@dataclass(frozen=True)
class Tier:
    price: float
    limit: float  # infinity for none
    unit: str  # of the limit
    sell: float


class Rate:
    """Names of fields are taken in any letter case. It notes which of them have been read."""

    def __init__(self, source: Source) -> None:
        self._source, self.unread = source, dict[str, Any]()
        try:
            found = json.loads(source.text)
        except json.JSONDecodeError as error:
            span = Span(source, error.pos, min(error.pos + 1, len(source.text)))
            raise Fault("rate", f"this is not JSON: {error.msg}", span, _WHERE_FROM) from None
        except (RecursionError, ValueError):
            raise self.fault("", "this is not a utility rate") from None
        if isinstance(found, dict) and "error" in found:
            raise self.fault("error", "this is the database's error message, not a rate")
        found = found.get("items", [found]) if isinstance(found, dict) else found
        if not isinstance(found, list) or not all(isinstance(each, dict) for each in found):
            raise self.fault("", "this is not a utility rate")
        if len(found) != 1:
            hint = "ask the database for one, by its label: `getpage=LABEL`"
            raise self.fault("items", f"this file holds {len(found)} rates, not one", hint)
        self._fields = {key.lower(): value for key, value in found[0].items() if value is not None}
        self.unread = dict(self._fields)
        if not any(self._fields.get(name) for name in _CHARGES):
            raise self.fault(
                "", "this is not a utility rate: it has no energy, demand or fixed charge"
            )

    def fault(self, field: str, message: str, hint: str = _WHERE_FROM) -> Fault:
        found = re.search(f'"{re.escape(field)}"', self._source.text, re.I) if field else None
        span = Span(self._source, *(found.span() if found else (0, min(1, len(self._source.text)))))
        return Fault("rate", message, span, hint)

    def get(self, field: str) -> Any:
        self.unread.pop(field, None)
        return self._fields.get(field)

    def text(self, field: str) -> str:
        return " ".join(str(self.get(field) or "").split())

    def number(self, field: str) -> float:
        return self._number(self.get(field), field)

    def by_month(self, field: str) -> list[float]:
        """Empty if the field is."""
        values = self.get(field) or []
        if values and not (isinstance(values, list) and len(values) == 12):
            raise self.fault(field, f"`{field}` must have a value for each of the 12 months")
        return [self._number(each, field) for each in values]

    def structure(self, field: str) -> list[list[Tier]]:
        """Each period's tiers. It is empty if nothing in it costs anything."""
        periods = self.get(field) or []
        if not isinstance(periods, list) or not all(
            isinstance(tiers, list) and all(isinstance(tier, dict) for tier in tiers)
            for tiers in periods
        ):
            raise self.fault(field, f"`{field}` must be a list of periods, each a list of tiers")
        found = [self._tiers(tiers or [{}], field) for tiers in periods]
        return found if any(tier.price or tier.sell for tiers in found for tier in tiers) else []

    def schedule(self, field: str, periods: int) -> Schedule:
        """With a single period, the field may be left out."""
        months = self.get(field) or ([[0] * 24] * 12 if periods == 1 else None)
        rows = months if isinstance(months, list) else []
        if len(rows) != 12 or not all(isinstance(row, list) and len(row) == 24 for row in rows):
            raise self.fault(field, f"this rate needs `{field}`, with 12 months of 24 hours")
        return [[self.period(each, field, periods) for each in row] for row in rows]

    def period(self, value: Any, field: str, periods: int) -> int:
        if (number := self._number(value, field)) not in range(periods):
            message = f"`{field}` names the period {number:g}, but they run from 0 to {periods - 1}"
            raise self.fault(field, message, "correct it, or download the rate again")
        return int(number)

    def _tiers(self, given: list[dict[str, Any]], field: str) -> list[Tier]:
        """One that states no unit has that of the tier before it."""
        tiers, unit = [], ""
        for each in ({key.lower(): value for key, value in tier.items()} for tier in given):
            price, adj, limit, sell = (
                self._number(each.pop(key, 0), field) for key in ("rate", "adj", "max", "sell")
            )
            unit = str(each.pop("unit", None) or unit)
            tiers.append(
                Tier(price + adj, limit if 0 < limit < _NO_LIMIT else math.inf, unit, sell)
            )
            self.unread |= {f"{field}.{key}": value for key, value in each.items()}
        return tiers

    def _number(self, value: Any, field: str) -> float:
        try:
            if math.isfinite(number := float(value or 0)):
                return number
        except (TypeError, ValueError, OverflowError):
            pass
        shown = json.dumps(value)[:40]
        raise self.fault(field, f"`{field}` has {shown} where a number belongs", "correct it")
