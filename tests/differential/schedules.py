"""Machines that switch over one to two days: a few windows, and still few enough for HiGHS."""

import math
import random


def schedule_hub(seed):
    draw = random.Random(f"schedule {seed}")
    hours, is_island = draw.choice([18, 24, 30]), draw.random() < 0.35

    def maybe(chance, *keys):
        return list(keys) if draw.random() < chance else []

    def daily(mean, swing, noise):
        phase = draw.uniform(0, 6)
        wave = (mean + swing * math.sin(phase + hour / 2) for hour in range(hours))
        return f"by hour {[round(max(each + draw.uniform(-noise, noise), 0), 3) for each in wave]}"

    def machine(head, *keys):
        sizing = draw.choice(
            [
                [],
                [],
                [f"unit_size = {draw.choice([20, 35])} kW"],
                [f"size = {draw.choice([60, 90])} kW"],
                ["fixed_capex = 9000 EUR"],
            ]
        )
        keys = [
            *keys,
            *sizing,
            f"capex = {draw.randint(300, 1500)} EUR/kW; life = 15 yr; max_size = 140 kW",
            f"min_load = {draw.randint(30, 80)} %",
            *maybe(0.3, f"min_up = {draw.randint(2, 4)} h"),
            *maybe(0.2, "min_down = 2 h"),
            *maybe(0.3, f"start_cost = {draw.randint(1, 6)} EUR"),
            *maybe(0.15, "max_hours = 6000 h/yr"),
            *maybe(0.15, "ramp = 40 %/h"),
        ]
        return f"{head} {{ {'; '.join(keys)} }}"

    def store(head, capex):
        keys = [f"capex = {capex} EUR/kWh; life = 15 yr; max_size = 600 kWh"]
        keys += maybe(0.8, "charge_efficiency = 92 %; discharge_efficiency = 92 %; rate = 50 %/h")
        return f"{head} {{ {'; '.join(keys)} }}"

    grid = [
        f"price = {daily(0.2, 0.1, 0.03)} EUR/kWh; limit = 300 kW",
        "co2 += total(buy) * 0.6 kg/kWh",
        *maybe(0.4, "sell_price = 0.04 EUR/kWh"),
        *maybe(0.4, "cost += 90 EUR/(kW*yr) * max(buy over hour)"),
    ]
    idling = "efficiency(load) = load / (0.6 + 2.4 * load)"
    lines = [
        f"set hour = 0..{hours - 1}",
        f"time.cyclic = {draw.choice(['true', 'true', 'false'])}",
        "bus electricity, gas, heat",
        "metric co2: t/yr",
        "mains: Supply(gas) { price = 0.05 EUR/kWh; co2 += total(flow) * 0.2 kg/kWh }",
        "boiler: Boiler(gas -> heat) { efficiency = 90 %; size = 200 kW }",
        f"lights: Demand(electricity) {{ load = {daily(50, 30, 12)} kW }}",
        f"rooms: Demand(heat) {{ load = {daily(50, 35, 15)} kW }}",
        machine(
            "engine: CHP(gas -> electricity, heat)", "efficiency = 35 %; heat_efficiency = 45 %"
        ),
        *maybe(0.25, machine("pump: HeatPump(electricity -> heat)", "cop = 4")),
        *maybe(0.5, "vent: Sink(heat)"),
        *maybe(0.6, store("tank: Storage(heat)", 30)),
        *maybe(0.5 + is_island, store("battery: Storage(electricity)", 250)),
    ]
    if is_island:
        lines += [
            machine("genset: Converter(gas -> electricity)", idling),
            "dump: Sink(electricity)",
        ]
    else:
        lines += [
            f"grid: Grid(electricity) {{ {'; '.join(grid)} }}",
            *maybe(0.3, "co2 <= 290 t/yr"),
        ]
    return "\n".join(lines) + "\n"
