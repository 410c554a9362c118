"""A rate's charges for energy."""

from collections import Counter
from dataclasses import replace

from . import tiers
from .body import Body
from .fields import Tier
from .phrases import amount, by_month, by_period, periods

_FIELD = "energyratestructure"


def write_energy(body: Body) -> None:
    rate, unit = body.rate, f"{body.money}/kWh"
    structure = rate.structure(_FIELD) or [[Tier(0, float("inf"), "", 0)]]
    names = "energyweekdayschedule", "energyweekendschedule"
    is_free = not any(tier.price or tier.sell for own in structure for tier in own)
    weekdays, weekends = (
        [[0] * 24] * 12 if is_free else rate.schedule(n, len(structure)) for n in names
    )
    hours = [
        Counter(5 * first + 2 * second) for first, second in zip(weekdays, weekends, strict=True)
    ]
    used = {period: structure[period] for period in sorted(set().union(*hours))}
    is_tiered = any(len(own) > 1 for own in used.values())
    # With one period in each month the tiers have their full prices, as on the utility's sheet.
    is_whole = is_tiered and all(len(each) == 1 for each in hours)

    first = {period: 0 if is_whole else own[0].price for period, own in used.items()}
    sold = {period: own[0].sell for period, own in used.items()}
    if len(used) > 1 and (not is_whole or len(set(sold.values())) > 1):
        body.set("energy_period", periods(weekdays, weekends))
    price = by_period("energy_period", {p: amount(each, unit) for p, each in first.items()})
    if any(fuel := rate.by_month("fueladjustmentsmonthly")):
        adjustment = by_month([amount(each, unit) for each in fuel])
        price = adjustment if price == "0" else f"({price}) + {adjustment}"
    if price != "0":
        body.set("price", price)
    if is_tiered:
        own = [used[min(each)] if is_whole else _surcharges(body, used, each) for each in hours]
        entries = [
            tiers.of_energy(body, each) if any(t.price for t in each) else "0" for each in own
        ]
        body.set("monthly_charge(amount)", by_month(entries))
    if any(sold.values()):
        body.set(
            "sell_price", by_period("energy_period", {p: amount(e, unit) for p, e in sold.items()})
        )
    if any(tier.sell != own[0].sell for own in used.values() for tier in own):
        hint = "set `sell_price` to what your exports earn"
        body.warn(f"`sell` in `{_FIELD}` differs by tier, and that of the first is used", hint)


def _surcharges(body: Body, structure: dict[int, list[Tier]], hours: Counter[int]) -> list[Tier]:
    """What each tier of a month's whole amount costs beyond the first, in all its periods.

    Utilities share a month's tiers among its periods by their energy. That is a plain sum only if
    the periods agree, so otherwise they count by their hours.
    """
    usual = max((structure[period] for period, _ in hours.most_common()), key=len)
    extras = {
        period: [own[min(n, len(own) - 1)].price - own[0].price for n in range(len(usual))]
        for period, own in ((period, structure[period]) for period in hours)
    }
    means = [sum(hours[p] * extras[p][n] for p in hours) / hours.total() for n in range(len(usual))]
    spread = max(abs(a - b) for own in extras.values() for a, b in zip(own, means, strict=True))
    limits = {tuple((t.limit, t.unit) for t in structure[period][:-1]) for period in hours}
    if spread > 1e-9 or len(limits) > 1:
        message = (
            f"the periods of `{_FIELD}` differ in their tiers, so a month's energy is billed"
            " at their mean surcharge, within the limits of the longest period"
        )
        body.warn(message, "compare the result with one of your bills")
    return [replace(tier, price=round(mean, 10)) for tier, mean in zip(usual, means, strict=True)]
