"""Costs and impacts by component, and what is built over the years."""

from collections.abc import Iterator, Mapping
from typing import Any

from hubc.plugin import flattened

from .answer import Featured
from .blocks import Figure, Json, inert, view
from .colours import PALETTE, of_names


def by_component(shown: Featured, colours: Mapping[str, str]) -> Iterator[Figure]:
    plan = shown.plan
    for metric, shares in plan["shares"].items():
        title, is_yearly = (
            f"{metric} [{shown.units[metric]}]",
            "year" in shown.data.variables[metric].dims,
        )
        splits = {"component": shares} | (
            {"kind": plan["parts"][metric]} if len(plan["parts"][metric]) > 1 else {}
        )
        for split, values in splits.items():
            own = colours if split == "component" else of_names(values)
            if is_yearly:
                yield Figure(f"{metric} by {split} and year", [_stacked(values, own, title)])
                continue
            totals = {
                name: sum(x or 0 for _, x in flattened(each)) for name, each in values.items()
            }
            if ranked := sorted(
                (n for n in totals if abs(totals[n]) > 1e-6), key=totals.__getitem__
            ):
                bars: Json = {
                    "type": "bar",
                    "orientation": "h",
                    "x": [totals[name] for name in ranked],
                    "y": list(map(inert, ranked)),
                }
                bars["marker"] = {"color": [own.get(name, PALETTE[9]) for name in ranked]}
                layout = {
                    "height": 110 + 26 * len(ranked),
                    "showlegend": False,
                    "yaxis": {"type": "category"},
                }
                yield Figure(f"{metric} by {split}", [view("", [bars], title, "", **layout)])


def build_out(shown: Featured, colours: Mapping[str, str]) -> Iterator[Figure]:
    sizes = shown.plan["sizes"] if "year" in shown.data.coords else {}
    for unit in dict.fromkeys(shown.size_units[name] for name in sizes):
        own = {name: values for name, values in sizes.items() if shown.size_units[name] == unit}
        if (found := _stacked(own, colours, f"size [{unit}]"))["data"]:
            yield Figure(f"Size in service by year, in {unit}", [found])


def _stacked(values: Mapping[str, Any], colours: Mapping[str, str], y_title: str) -> Json:
    """The year is the last label of each value."""
    bars = []
    for name, nested in values.items():
        by_year: dict[str, float] = {}
        for labels, value in flattened(nested):
            by_year[labels[-1]] = by_year.get(labels[-1], 0) + (value or 0)
        if max(map(abs, by_year.values())) > 1e-6:
            marker = {"color": colours.get(name, PALETTE[9])}
            bars.append(
                {
                    "type": "bar",
                    "name": inert(name),
                    "x": list(by_year),
                    "y": list(by_year.values()),
                    "marker": marker,
                }
            )
    return view(
        "", bars, "year", y_title, barmode="relative", showlegend=True, xaxis={"type": "category"}
    )
