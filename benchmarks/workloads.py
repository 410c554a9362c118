"""What is measured. Run alone, it writes each workload's model and tables to a folder."""

import argparse
import json
import subprocess
import sys
from dataclasses import dataclass, replace
from pathlib import Path

HERE = Path(__file__).parent


@dataclass(frozen=True)
class Workload:
    model: str = "building"  # in models/, and in each peer's script
    building: str = "hotel"
    sites: int = 0
    days: int = 365
    minutes: int = 60
    points: int = 0  # of a cost-CO2 front
    gap: float | None = None  # for every tool; without one, each keeps its own default
    has_min_load: bool = False  # whether the building's engine is off, or at 70 % of its size
    is_solved: bool = True
    more: str = ""  # lines that only hubc's model gets
    repeats: int = 1  # the quickest run counts

    def within(self, days: int) -> "Workload":
        return replace(self, days=min(days, self.days))

    def write(self, folder: Path, sources: dict[str, str]) -> Path:
        """Put the tables and hubc's model into a folder, and return the model's path."""
        folder.mkdir(parents=True, exist_ok=True)
        shape = {key: getattr(self, key) for key in ("building", "sites", "days", "minutes")}
        # Not in this process: a child's peak memory starts at its parent's.
        tables = [sys.executable, HERE / "tables.py", folder]
        if subprocess.run([*tables, json.dumps(shape | {"sources": sources})]).returncode:
            sys.exit(1)
        (path := folder / "model.hub").write_text(self.text())
        return path

    def text(self) -> str:
        text = (HERE / "models" / f"{self.model}.hub").read_text()
        text = text.replace("365 d; step = 1 h", f"{self.days} d; step = {self.minutes} min")
        text = text.replace("site = 1..10", f"site = 1..{self.sites}")
        if self.points:
            study = f"study front: epsilon_constraint(cost, co2) {{ points = {self.points} }}"
            text = text.replace("minimize cost", study)
        if self.has_min_load:
            text += "engine { min_load = 70 %; size <= 600 kW }\n"
        if self.gap:
            text += f"solver {{ gap = {100 * self.gap:g} % }}\n"
        return text + self.more


WORKLOADS = {
    "day": Workload(days=1, repeats=3),
    "build": Workload(is_solved=False, repeats=3),
    "hotel": Workload(),
    "hospital": Workload(building="hospital"),
    "switching": Workload("switching", gap=0.005),
    "min-load": Workload(has_min_load=True, gap=0.005),
    "quarter-hours": Workload(minutes=15),
    "front": Workload(points=11),
    "sites": Workload("sites", sites=10),
}


def add_data_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("data", "CSV files of 8760 hours; synthetic by default")
    for name in ("--hotel", "--hospital"):
        group.add_argument(name, metavar="FILE", help="electricity_kW, heat_kW, cooling_kW")
    group.add_argument("--weather", metavar="FILE", help="irradiance [W/m2]")


def add_days_option(parser: argparse.ArgumentParser) -> None:
    def days(text: str) -> int:
        if not 1 <= int(text) <= 365:
            raise argparse.ArgumentTypeError("must be from 1 to 365")
        return int(text)

    parser.add_argument("--days", type=days, default=365, help="shrink the year to so many days")


def sources_in(given: argparse.Namespace) -> dict[str, str]:
    return {name: path for name in ("hotel", "hospital", "weather") if (path := vars(given)[name])}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    add_days_option(parser)
    add_data_options(parser)
    given = parser.parse_args()
    for name, workload in WORKLOADS.items():
        print(workload.within(given.days).write(given.folder / name, sources_in(given)))
