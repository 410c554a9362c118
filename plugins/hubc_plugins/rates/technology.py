"""A whole rate as the text of a technology."""

import re
import textwrap
from pathlib import PurePath
from typing import Any

from hubc.plugin import Source

from .body import DAYS, Body
from .demand import write_demand
from .energy import write_energy
from .fields import Rate
from .phrases import amount

# These describe the rate or who may take it, or belong to a charge that it does not have.
_NO_CHARGE = re.compile(
    r"label|_?id|uri|name|utility.*|eia(id)?|sector|servicetype|description|source.*|country|state"
    r"|approved|is_?default|.*date|super[sc]edes|revisions|.*comments|.*attrs|peakkw.*|voltage.*"
    r"|phasewiring|.*units?|.*schedule|flatdemandmonths|fixedchargeeaaddl"
)


def technology(source: Source) -> str:
    rate = Rate(source)
    # The database holds other countries' rates in their own currency, which it does not name.
    body = Body(rate, "USD" if rate.text("country").upper() in ("", "USA", "US") else "money")
    write_energy(body)
    write_demand(body)
    _write_fixed(body)
    _warn_of_the_rest(body)
    about = [" - ".join(filter(None, (rate.text("utility"), rate.text("name")))), rate.text("uri")]
    lines = [f"# {each}" for each in about if each and each.isprintable()]
    lines.append(f"tech {_name(source.name)} extends Grid {{")
    lines += (textwrap.indent(each, "  ") for each in (*body.keys, *body.warnings))
    return "\n".join([*lines, "}", ""])


def _name(path: str) -> str:
    """The file's stem, as far as a name can hold it."""
    name = re.sub(r"\W+", "_", PurePath(path).stem).strip("_")
    return name if name[:1].isalpha() else f"rate_{name}"


def _write_fixed(body: Body) -> None:
    """The second field of each pair is that of the database's older versions."""
    rate, money = body.rate, body.money
    for field, older, monthly, yearly in (
        ("fixedchargefirstmeter", "fixedmonthlycharge", "fixed_charge", "standing_charge"),
        ("mincharge", "minmonthlycharge", "minimum_charge", "yearly_minimum"),
    ):
        units = f"{field.removesuffix('firstmeter')}units"
        charge, by_month = rate.number(field), rate.number(older)
        per = rate.text(units).lower().rpartition("/")[2].strip() if charge else ""
        if per not in ("", "day", "month", "year"):
            raise rate.fault(units, f"`{units}` must be $/day, $/month or $/year")
        by_year = charge * (per == "year") or (
            field == "mincharge" and rate.number("annualmincharge")
        )
        if by_year:
            body.set(yearly, amount(by_year, f"{money}/yr"))
        if charge := by_month if per == "year" else charge or by_month:
            body.set(monthly, amount(charge, money) + f" * {DAYS}" * (per == "day"))
    rate.get("annualmincharge")


def _warn_of_the_rest(body: Body) -> None:
    rate = body.rate
    rule, is_netted = rate.text("dgrules"), rate.get("usenetmetering")
    if rule or is_netted:
        body.warn(
            f"`{'dgrules' if rule else 'usenetmetering'}` offers {rule or 'net metering'}"
            ", which is not applied, so nothing is exported",
            "if you have it, set `net_metering = true`, or `sell_price` for net billing",
            "is_fed(buy) and not (net_metering or rollover or given(sell_price))",
        )
    if body.follows_clock:
        message = "the rate changes by the hour, but each step is billed as at its start"
        body.warn(message, "use steps of an hour or less", "step > 1 h")
    for field, value in rate.unread.items():
        if _counts(value) and not _NO_CHARGE.fullmatch(field):
            shown = re.sub(r"[^\w.]", "_", field)[:60]
            hint = "if your bill has such a charge, add it with `billed`"
            body.warn(f"the rate's field `{shown}` is not applied", hint)


def _counts(value: Any) -> bool:
    return any(map(_counts, value)) if isinstance(value, list) else bool(value)
