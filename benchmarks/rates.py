"""PV and a battery sized over the hotel's year on utility rates, against the linear hotel."""

import argparse
import shutil
import tempfile
from pathlib import Path

from processes import print_header, print_row, run_hubc
from workloads import Workload, add_data_options, sources_in

_MODEL = """use "rate.json"
data loads = "loads.csv"
data weather = "weather.csv"
time {{ start = "2017-01-01"; span = 365 d }}
finance {{ rate = 6 % }}
bus electricity
grid: rate(electricity) {{ net_metering = {} }}
roof: PV(electricity) {{
  availability = 85 % * weather.irradiance / 1000 W/m2
  capex = 1100 USD/kW; life = 25 yr; max_size = 600 kW
}}
battery: Battery(electricity) {{
  capex = 250 USD/kWh; power_capex = 500 USD/kW; life = 15 yr; min_level = 20 %
}}
lights: Demand(electricity) {{ load = loads.electricity_kW }}
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rates", nargs="+", type=Path, help="from the US Utility Rate Database")
    add_data_options(parser)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        model, out = Workload().write(Path(scratch), sources_in(given)), Path(scratch, "out")
        hotel = run_hubc(model, out).seconds
        print(f"The linear hotel takes {hotel:.1f} s.")
        print_header("rate", "multiple, no export", "multiple, net metering")
        for rate in given.rates:
            shutil.copy(rate, Path(scratch, "rate.json"))
            multiples = []
            for netted in ("false", "true"):
                model.write_text(_MODEL.format(netted))
                run = run_hubc(model, out, cap=10 * hotel)
                multiples.append("over 10" if run.is_capped else f"{run.seconds / hotel:.1f}")
            print_row(rate.stem, *multiples)


if __name__ == "__main__":
    main()
