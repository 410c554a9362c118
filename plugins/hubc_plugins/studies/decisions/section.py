"""Decisions in the report."""

from collections.abc import Iterator, Mapping
from typing import Any

from hubc.plugin import Chart, Trace

_MOST_BARS = 30


def ranking(greatest_wins: bool, name: str, summary: Mapping[str, Any]) -> Iterator[Chart | str]:
    study = summary["studies"][name]
    labels = study["points"][0]["labels"] if "points" in study else {}
    told = ", ".join(f"{key} {value}" for key, value in labels.items() if key != "chosen point")
    yield f"It chooses point {study['chosen']}" + f" ({told})" * bool(told) + "."
    best = study["ranking"][:_MOST_BARS]
    title = f"Ranking: the {'greatest' if greatest_wins else 'least'} score is the best"
    bars = Trace(name, list(map(str, best)), [study["scores"][number] for number in best], "bars")
    yield Chart(title, "point", "score [-]", [bars])


def incentive(name: str, summary: Mapping[str, Any]) -> Iterator[Chart | str]:
    study = summary["studies"][name]
    table, count = study["table"], len(study["break_even"])
    prices, total = list(table)[:count], list(table)[count + 1]
    line = Trace(
        name,
        table[prices[-1]],
        table[total],
        "points" if prices[1:] else "line",
        range(len(table[total])),
    )
    yield Chart("The total cost, with the incentive", prices[-1], total, [line])
