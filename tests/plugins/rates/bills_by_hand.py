"""Synthetic rates in the database's format, and their bills by a plain loop over the hours."""

import random
from collections import defaultdict
from datetime import datetime, timedelta


def synthetic_rate(seed):
    draw = random.Random(f"rate {seed}")

    def schedule(count):
        seasons = [[draw.randrange(count) for _ in range(4)] for _ in range(2)]
        return [[seasons[5 <= m <= 8][hour // 6] for hour in range(24)] for m in range(12)]

    def tiers(price, limits, **more):
        found = [{"max": each, "rate": price * draw.uniform(0.7, 1.3), **more} for each in limits]
        return [*found, {"rate": price * draw.uniform(0.7, 1.3), "adj": price / 10, **more}]

    unit, limits = draw.choice(
        [("kWh", []), ("kWh", [2e4, 5e4]), ("kWh daily", [900, 2000]), ("kWh/kW", [200, 400])]
    )
    rate = {
        "fixedchargefirstmeter": 9.5,
        "fixedchargeunits": draw.choice(["$/day", "$/month", "$/year"]),
    }
    if limits and draw.random() < 0.6:
        seasons = [[int(5 <= month <= 8)] * 24 for month in range(12)]
        rate["energyratestructure"] = [tiers(0.1, limits, unit=unit) for _ in range(2)]
        rate["energyweekdayschedule"] = rate["energyweekendschedule"] = seasons
    else:
        first = tiers(0.1, limits, unit=unit)
        rate["energyratestructure"] = [
            [{**t, "rate": t["rate"] + p / 50} for t in first] for p in range(3)
        ]
        rate["energyweekdayschedule"], rate["energyweekendschedule"] = schedule(3), schedule(3)
    rate["flatdemandstructure"] = [tiers(10, draw.choice([[], [50, 120]])) for _ in range(2)]
    rate["flatdemandmonths"] = [draw.randrange(2) for _ in range(12)]
    if draw.random() < 0.6:
        rate["demandratestructure"] = [[{"rate": 0}], tiers(5, []), tiers(9, [100])]
        rate["demandweekdayschedule"], rate["demandweekendschedule"] = schedule(3), schedule(3)
    if draw.random() < 0.4:
        rate["coincidentratestructure"] = [[{"rate": 0}], tiers(3, [])]
        rate["coincidentrateschedule"] = schedule(2)
    if draw.random() < 0.6:
        months = {"lookbackMonths": [5 <= month <= 7 for month in range(12)]}
        rate |= {"lookbackPercent": 0.9, **draw.choice([{"lookbackRange": 4}, months])}
    if draw.random() < 0.5:
        per, charge = draw.choice([("$/month", 9000), ("$/day", 300), ("$/year", 130_000)])
        rate |= {"mincharge": charge, "minchargeunits": per}
    if draw.random() < 0.3:
        rate["fueladjustmentsmonthly"] = [draw.uniform(0, 0.02) for _ in range(12)]
    return rate


def in_tiers(amount, tiers, scale=1):
    cost = below = 0
    for tier in tiers:
        above = min(amount, scale * tier["max"]) if "max" in tier else amount
        cost, below = cost + (above - below) * (tier["rate"] + tier.get("adj", 0)), above
    return cost


def monthly_bills(rate, year, loads):
    """For a load in kW in each hour. A month's tiers are shared among its periods by energy."""
    energy, peaks, days = (defaultdict(lambda: defaultdict(float)) for _ in range(3))
    for hour, load in enumerate(loads):
        stamp = datetime(year, 1, 1) + timedelta(hours=hour)
        month, kind = stamp.month - 1, "weekday" if stamp.weekday() < 5 else "weekend"
        days[month][stamp.day] = 1
        energy[month][rate[f"energy{kind}schedule"][month][stamp.hour]] += load
        keys = [("flat", 0)]
        for name, field in (
            ("demand", f"demand{kind}schedule"),
            ("coincident", "coincidentrateschedule"),
        ):
            keys += [(name, rate[field][month][stamp.hour])] if field in rate else []
        for key in keys:
            peaks[month][key] = max(peaks[month][key], load)
    own, bills = [peaks[month].pop(("flat", 0)) for month in range(12)], []
    for month in range(12):
        earlier = [own[month - back] for back in range(1, rate.get("lookbackRange", 0) + 1)]
        earlier += [own[m] for m, counts in enumerate(rate.get("lookbackMonths", [])) if counts]
        peak = max([own[month], *(rate["lookbackPercent"] * each for each in earlier)])
        amount, count = sum(energy[month].values()), len(days[month])
        shares = {"$/day": count, "$/month": 1, "$/year": count * 24 / len(loads)}
        bill = rate["fixedchargefirstmeter"] * shares[rate["fixedchargeunits"]]
        bill += amount * rate.get("fueladjustmentsmonthly", [0] * 12)[month]
        for period, part in energy[month].items():
            tiers = rate["energyratestructure"][period]
            scale = {"kWh": 1, "kWh daily": count, "kWh/kW": peak}[tiers[0]["unit"]]
            bill += part / amount * in_tiers(amount, tiers, scale)
        bill += in_tiers(peak, rate["flatdemandstructure"][rate["flatdemandmonths"][month]])
        for (name, period), highest in peaks[month].items():
            bill += in_tiers(highest, rate[f"{name}ratestructure"][period])
        if rate.get("minchargeunits", "$/year") != "$/year":
            bill = max(bill, rate["mincharge"] * shares[rate["minchargeunits"]])
        bills.append(bill)
    return bills
