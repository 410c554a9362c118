"""A front in the report, with each decision's choice marked."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from hubc.plugin import Chart, Trace


def section(name: str, summary: Mapping[str, Any]) -> Iterator[Chart | str]:
    study, studies = summary["studies"][name], summary["studies"]
    if not (table := study["table"]):
        return
    first, *others = list(table)[1 : 1 + len(study["criteria"])]
    sources = {
        other: studies[each["follows"]] if "follows" in each else each
        for other, each in studies.items()
    }
    choices = {
        f"{other} ({studies[other]['kind']})": each["chosen"]
        for other, each in sources.items()
        if each.get("of") in ([name], name) and each.get("chosen") is not None
    }
    for heading in others:
        x, y = table[heading], table[first]
        traces = [Trace(name, x, y, "points" if others[1:] else "line", table["point"])]
        traces += (Trace(label, [x[n]], [y[n]], "marks", [n]) for label, n in choices.items())
        if fit := study.get("fit"):
            along = np.linspace(min(x), max(x), 60)
            line = np.polynomial.Polynomial(fit["coefficients"])(along)
            traces.append(Trace("fit", along.tolist(), line.tolist(), "curve"))
        yield Chart(
            f"{first.rpartition(' [')[0]} against {heading.rpartition(' [')[0]}",
            heading,
            first,
            traces,
        )
