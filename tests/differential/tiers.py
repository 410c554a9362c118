"""Sizing under tiers that rise and fall, over two or three months of long steps."""

import random


def tier_hub(seed):
    """The model, and the limits that the compiled file needs for its binaries."""
    draw = random.Random(f"tiers {seed}")
    days = draw.choice([59, 90])

    def maybe(chance, *keys):
        return list(keys) if draw.random() < chance else []

    def prices(first, count):
        return [round(first * draw.uniform(0.6, 1.1), 4) for _ in range(count)]

    limits = draw.choice(
        ["[25, 45] MWh", "[15, 300] MWh", "[200 h * billed_peak, 400 h * billed_peak]"]
    )
    # Tiers in hours of the peak fall. Rising ones would reward a peak, and so need limits.
    tiers = sorted(prices(0.12, 3), reverse=True) if "peak" in limits else prices(0.12, 3)
    grid = [
        f"monthly_charge(amount) = tiered(amount, {limits}, {tiers} EUR/kWh)",
        *maybe(0.5, "price = if clock >= 12 h then 0.04 EUR/kWh else 0"),
        *maybe(0.7, f"peak_charge(peak) = tiered(peak, [70, 110] kW, {prices(14, 3)} EUR/kW)"),
        *maybe(0.3, "ratchet = 85 %"),
        *maybe(0.2, "minimum_charge = 3500 EUR"),
        *maybe(0.4, draw.choice(["net_metering = true", "sell_price = 0.02 EUR/kWh"])),
    ]
    rate = f"{draw.uniform(0.1, 0.4):.3f}"
    wave = f"abs(hour * {rate} - round(hour * {rate}))"
    model = f"""
        time {{ start = "2026-01-01"; span = {days} d; step = 12 h }}
        bus electricity
        grid: Grid(electricity) {{ {"; ".join(grid)} }}
        roof: PV(electricity) {{
          availability = if clock >= 12 h then month * 15 % + {wave} / 2 else 0
          capex = {draw.randint(3000, 6500)} EUR/kW; life = 20 yr; max_size = 200 kW
        }}
        battery: Battery(electricity) {{ capex = {draw.randint(100, 400)} EUR/kWh
            life = 15 yr; rate = 10 %/h }}
        works: Demand(electricity) {{ load = {draw.randint(30, 60)} kW + month * 50 kW * {wave} }}
    """
    return model, "battery.max_size = 5 MWh\ngrid.limit = 1 MW\n"
