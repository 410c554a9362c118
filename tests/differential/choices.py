"""Sites that each choose one kind of plant, and share their power and a cap on CO2."""

import random

KINDS = ["engine", "cell", "pump"]


def choice_hub(seed):
    draw = random.Random(f"choices {seed}")
    sites, hours = draw.choice([3, 3, 4]), draw.choice([2, 3, 4])

    def maybe(chance, text):
        return text if draw.random() < chance else ""

    def loads(least, most):
        rows = [[draw.randint(least, most) for _ in range(hours)] for _ in range(sites)]
        return f"by site [{', '.join(f'by hour {row}' for row in rows)}] kW"

    def by_site(least, most, unit):
        return f"by site {[draw.randint(least, most) for _ in range(sites)]} {unit}"

    def plant(least, most):
        keys = [f"capex = {by_site(least, most, 'EUR/kW')}", "life = 15 yr", "max_size = 200 kW"]
        keys += [maybe(0.5, f"unit_size = {draw.choice([5, 20, 40])} kW")]
        return "; ".join(filter(None, keys))

    form = draw.choice(["== 1", "<= 1", None])
    choice = "one_of(engine.size, cell.size, pump.size)"
    if form:
        choice = f"""
        set kind = [{", ".join(KINDS)}]
        var chosen[site, kind]: binary
        sum(chosen over kind) {form}
        by kind [engine.size, cell.size, pump.size] <= 200 kW * chosen"""
    return f"""
        set site = 1..{sites}
        set hour = 0..{hours - 1}
        time {{ weight = {8760 // hours} }}
        finance {{ rate = 5 % }}
        bus electricity, gas, heat[site]
        metric co2: t/yr
        grid: Grid(electricity) {{
          price = by hour {[draw.randint(8, 35) / 100 for _ in range(hours)]} EUR/kWh
          limit = 2 MW; co2 += total(buy) * {draw.choice([0.1, 0.3, 0.6])} kg/kWh
          {maybe(0.4, "sell_price = 0.05 EUR/kWh")}
        }}
        mains: Supply(gas) {{ price = 0.05 EUR/kWh; co2 += total(flow) * 0.2 kg/kWh }}
        engine[site]: CHP(gas -> electricity, heat) {{
          efficiency = 30 %; heat_efficiency = 55 %; {plant(900, 2500)}
          {maybe(0.3, "min_load = 50 %")}
        }}
        cell[site]: CHP(gas -> electricity, heat) {{
          efficiency = 55 %; heat_efficiency = 30 %; {plant(2500, 7000)}
        }}
        pump[site]: HeatPump(electricity -> heat) {{ cop = 3.5; {plant(300, 1500)} }}
        boiler[site]: Boiler(gas -> heat) {{
          efficiency = 90 %; capex = 80 EUR/kW; life = 20 yr
          max_size = {draw.choice([200, 200, 30])} kW
        }}
        tank[site]: HotWaterTank(heat) {{
          charge_efficiency = 90 %; capex = 20 EUR/kWh; life = 20 yr; rate = 100 %/h
          max_size = 200 kWh
        }}
        {maybe(0.4, "vent[site]: Sink(heat)")}
        lights[site]: Demand(electricity) {{ load = {loads(10, 80)} }}
        rooms[site]: Demand(heat) {{ load = {loads(0, 90)} }}
        {maybe(0.2, "sum(engine.size over site) >= 40 kW")}
        {maybe(0.2, "cell.size[site = 1] >= 5 kW")}
        {choice}
    """
