"""A rate's charges for demand."""

from . import tiers
from .body import DAYS, Body
from .fields import Schedule, Tier
from .phrases import amount, by_month, by_period, number, periods


def write_demand(body: Body) -> None:
    rate, before = body.rate, len(body.keys)
    _flat(body)
    follows_peak = len(body.keys) > before or any("billed_peak" in each for each in body.keys)
    if structure := rate.structure("demandratestructure"):
        names = "demandweekdayschedule", "demandweekendschedule"
        weekdays, weekends = (rate.schedule(name, len(structure)) for name in names)
        _by_period(body, "demand", "period_charge", structure, weekdays, weekends)
    if structure := rate.structure("coincidentratestructure"):
        name = "coincidentschedule" if rate.get("coincidentschedule") else "coincidentrateschedule"
        days = rate.schedule(name, len(structure))
        _by_period(body, "coincident", "coincident_charge", structure, days, days)
    if (minutes := rate.number("demandwindow")) and (follows_peak or len(body.keys) > before):
        body.set("demand_window", amount(minutes, "min"))
    _ratchet(body, follows_peak)


def _flat(body: Body) -> None:
    rate, field = body.rate, "flatdemandstructure"
    if not (structure := rate.structure(field)):
        return
    months = rate.by_month("flatdemandmonths") or [0] * 12 * (len(structure) == 1)
    if not months:
        raise rate.fault(field, "this rate needs `flatdemandmonths`, with a period for each month")
    own = [structure[rate.period(each, "flatdemandmonths", len(structure))] for each in months]
    kilowatts, days = _unit(body, "flatdemandunit")
    if any(len(tiers.reachable(each)) > 1 or each[0].price < 0 for each in own):
        charges = by_month([tiers.of_demand(body, field, each, kilowatts) for each in own])
        body.set("peak_charge(peak)", charges + days)
    else:
        prices = [amount(each[0].price / kilowatts, f"{body.money}/kW") for each in own]
        body.set("demand_charge", by_month(prices) + days)


def _by_period(
    body: Body,
    kind: str,
    key: str,
    structure: list[list[Tier]],
    weekdays: Schedule,
    weekends: Schedule,
) -> None:
    kilowatts, days = _unit(body, f"{kind}rateunit")
    used = sorted({period for month in weekdays + weekends for period in month})
    field = f"{kind}ratestructure"
    charges = {
        period: tiers.of_demand(body, field, structure[period], kilowatts) for period in used
    }
    body.set(f"{kind}_period", periods(weekdays, weekends))
    charge = by_period(f"{kind}_period", charges)
    body.set(f"{key}(peak)", f"({charge}){days}" if days else charge)


def _unit(body: Body, field: str) -> tuple[float, str]:
    """The kW in one unit, and the factor that a price by the day needs."""
    unit = body.rate.text(field) or "kW"
    plain = unit.lower().removesuffix(" daily")
    return tiers.in_kilowatts(body, field, plain), f" * {DAYS}" * (plain != unit.lower())


def _ratchet(body: Body, follows_peak: bool) -> None:
    rate = body.rate
    share, count = rate.number("lookbackpercent"), rate.number("lookbackrange")
    months = rate.by_month("lookbackmonths")
    if not share:
        return
    if not 0 < share <= 100 or count % 1 or count < 0:
        raise rate.fault("lookbackpercent", "this ratchet is not a share over a number of months")
    if not follows_peak or not (count or any(months)):
        reason = "names no months" if follows_peak else "has no monthly demand charge to act on"
        hint = "if the utility's sheet has a ratchet, import the rate and set `ratchet`"
        body.warn(f"`lookbackpercent` is not applied, as it {reason}", hint)
        return
    body.set("ratchet", f"{number(100 * share if share <= 1 else share)} %")
    if count:
        body.set("ratchet_range", number(count))
    if any(months) and not all(months):
        body.set("ratchet_months", by_month([str(bool(each)).lower() for each in months]))
