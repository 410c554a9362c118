"""The claims of Zhang et al. (2015) against our results, and the assumptions that are varied."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

import hubc
from replication.claims import Claim, change, near, spans
from replication.points import Runs
from replication.text import between, listed, number, words

from .findings import HERE, TECHNOLOGIES, basic, by_technology, fronts, weighted
from .make_data import synthetic_days


def claims(runs: Runs) -> list[Claim]:
    return [*_of_each_alone(runs), *_of_the_fronts(runs), *_of_the_designs(runs), *_of_both(runs)]


def _names(technologies: pd.Index | list[str]) -> str:
    return words(TECHNOLOGIES[each] for each in technologies)


def _built(front: pd.DataFrame, point: int) -> list[str]:
    return list(by_technology(front, "capacity").iloc[point].dropna().index)


def _of_each_alone(runs: Runs) -> Iterator[Claim]:
    found = basic(runs).drop("reference")
    least = {goal: basic(runs, goal).drop("reference")[goal] for goal in ("cost", "gwp", "ap")}
    # Fig. 3 may show the plans of least cost, or each objective at its own optimum.
    readings = found[list(least)], pd.DataFrame(least)
    best, worst = ([each.agg(end) for each in readings] for end in ("idxmin", "idxmax"))
    both = "At least cost, they are those of {}. At each one's own optimum, of {}."
    yield Claim(
        "Alone, PEM has the least cost, GWP and AP (Fig. 3).",
        any((each == "pem").all() for each in best),
        both.format(*map(_names, best)),
    )
    yield Claim(
        "Stirling has the highest cost, GWP and AP.",
        any((each == "stirling").all() for each in worst),
        both.format(*map(_names, worst)),
    )
    dumped = found.dumped
    yield Claim(
        "ICE dumps the most heat, SOFC less than PEM, and Stirling none.",
        dumped.ice > dumped.pem > dumped.sofc and dumped.stirling < 0.01 * dumped.ice,
        f"At least cost, {_names(dumped.index)} dump {listed(dumped)} MWh a year.",
    )
    yield Claim(
        "Stirling leaves the most to import (Fig. 4).",
        found.imported.idxmax() == "stirling",
        f"They import {listed(found.imported)} MWh a year.",
    )
    gwp, ap = (100 * found[f"parts.{goal}.manufacture"] / found[goal] for goal in ("gwp", "ap"))
    yield Claim(
        "Manufacture is at most 6 % of GWP, most for ICE, and is always a larger part of AP "
        "(Figs. 4 and 5).",
        gwp.max() <= 6 and gwp.idxmax() == "ice" and (ap > gwp).all(),
        f"It is {listed(gwp, 1)} % of GWP, and {listed(ap)} % of AP.",
    )
    times = found.ap.ice / found.ap[["pem", "sofc"]]
    yield Claim(
        "ICE has three times the AP of PEM and of SOFC.",
        near(times, 3),
        f"{listed(times, 1)} times.",
    )


def _of_the_fronts(runs: Runs) -> Iterator[Claim]:
    found = fronts(runs)
    cost, gwp = (
        pd.Series({name: each[goal].min() for name, each in found.items()})
        for goal in ("cost", "gwp")
    )
    yield Claim(
        "One technology a site costs less than PEM alone (Fig. 6).",
        cost.one_a_site < cost.only_pem,
        f"Its least cost is {number(-change(cost.one_a_site, cost.only_pem), 1)} % lower.",
    )
    cuts = -change(gwp[["one_a_site", "mix"]], gwp[["only_pem", "one_a_site"]])
    yield Claim(
        "It reaches 5 % less GWP than PEM alone, and a mix about 3 % less again.",
        near(cuts, [5, 3]),
        f"{listed(cuts, 1)} %.",
    )
    yield Claim(
        "Against one technology a site, a mix costs about the same, and reaches less GWP (Fig. 7).",
        abs(change(cost.mix, cost.one_a_site)) < 2
        and gwp.mix < gwp.one_a_site
        and gwp.no_dumping < gwp.one_a_site_no_dumping,
        f"Its least cost is {number(-change(cost.mix, cost.one_a_site), 1)} % lower. Without "
        "dumping, its least GWP is "
        f"{number(-change(gwp.no_dumping, gwp.one_a_site_no_dumping), 1)} % lower.",
    )
    mix, reference = found["mix"], basic(runs).loc["reference"]
    use = [each.gwp - each["parts.gwp.manufacture"] for each in (mix, reference)]
    cleaner, cheaper = -change(*use), -change(mix.cost, reference.cost)
    yield Claim(
        "Against the reference, GWP without manufacture falls by 30 to 37 %, and cost by 10 to "
        "34 %.",
        spans(cleaner, 30, 37) and spans(cheaper, 10, 34),
        f"Along the front of the mix, by {between(cleaner)} % and {between(cheaper)} %.",
    )
    banned = found["no_dumping"]
    yield Claim(
        "Without dumping, cost and imports are higher (Figs. 7 and 13).",
        cost.no_dumping > cost.mix and banned.imported.mean() > mix.imported.mean(),
        f"The least cost is {number(change(cost.no_dumping, cost.mix), 1)} % higher. Along the "
        f"front, the mean imports are {number(banned.imported.mean())} MWh against "
        f"{number(mix.imported.mean())}.",
    )


def _of_the_designs(runs: Runs) -> Iterator[Claim]:
    found = fronts(runs)
    mix, single = found["mix"], found["one_a_site"]
    capacity = by_technology(mix, "capacity").fillna(0)
    leads = capacity.idxmax(axis=1) == "pem"
    yield Claim(
        "In a mix, PEM is the base (Fig. 8).",
        leads.mean() > 0.5,
        f"It has the most capacity in {leads.sum()} of {len(leads)} points.",
    )
    cheap, clean = _built(mix, 0), _built(mix, -1)
    yield Claim(
        "ICE is chosen only under loose caps, and SOFC and Stirling under tight ones.",
        "ice" in set(cheap) - set(clean) and {"sofc", "stirling"} <= set(clean) - set(cheap),
        f"The cheapest point has {_names(cheap)}, and the cleanest {_names(clean)}.",
    )
    used = by_technology(mix, "utilisation")
    yield Claim(
        "Each technology is used to between 30 and 80 %, and at the last point to between 20 and "
        "55 % (Fig. 9).",
        spans(used.iloc[:-1].stack().dropna(), 30, 80) and spans(used.iloc[-1].dropna(), 20, 55),
        f"To {between(used.iloc[:-1])} %, and to {between(used.iloc[-1])} %.",
    )
    total = capacity.sum(axis=1)
    yield Claim(
        "The total capacity rises as the cap tightens.",
        total.iloc[-1] > total.iloc[0],
        f"From {number(total.iloc[0])} to {number(total.iloc[-1])} kW.",
    )
    order = ["one_a_site", "mix", "one_a_site_no_dumping", "no_dumping"]
    boilers = np.array([found[name].boilers.mean() for name in order])
    yield Claim(
        "One technology a site needs larger boilers than a mix (Fig. 10).",
        (boilers[::2] > boilers[1::2]).all(),
        "As means along the fronts, {:.0f} kW against {:.0f}, and without dumping {:.0f} against "
        "{:.0f}.".format(*boilers),
    )
    yield Claim(
        "Dumping falls as the cap tightens, and a mix dumps less (Fig. 12).",
        mix.dumped.iloc[-1] < mix.dumped.iloc[0] and mix.dumped.mean() < single.dumped.mean(),
        f"The mix goes from {number(mix.dumped.iloc[0])} to {number(mix.dumped.iloc[-1])} MWh. Its "
        f"mean is {number(mix.dumped.mean())}, against {number(single.dumped.mean())}.",
    )


def _of_both(runs: Runs) -> Iterator[Claim]:
    mix, banned = weighted(runs).values()
    half = len(mix) // 2
    early, late = mix.cost[half] - mix.cost[0], mix.cost.iloc[-1] - mix.cost[half]
    yield Claim(
        "With GWP and AP weighted, cost rises slowly over the first half of the front, and then "
        "faster (Fig. 14).",
        early < late,
        f"By {listed([early / 1000, late / 1000])} kGBP.",
    )
    yield Claim(
        "A ban on dumping then lowers the impact.",
        banned.common.min() < 0.995 * mix.common.min(),
        f"The least index goes from {number(mix.own.min(), 1)} to {number(banned.own.min(), 1)} if "
        "each scenario is divided by its own optima, which may be what the paper shows. On one "
        f"scale it is {number(banned.common.min(), 1)}: a ban only removes plans.",
    )
    clean = _built(mix, -1)
    yield Claim(
        "The cleanest point has only SOFC and Stirling (Fig. 15).",
        clean == ["sofc", "stirling"],
        f"It has {_names(clean)}.",
    )
    sizes = [by_technology(each, "capacity").iloc[-1].sum() for each in (mix, fronts(runs)["mix"])]
    yield Claim(
        "It has less capacity than the cleanest point for GWP alone.",
        sizes[0] < sizes[1],
        f"{number(sizes[0])} kW against {number(sizes[1])}.",
    )


def coarse(*overrides: str, **data: float) -> Runs:
    quick = ["front.points=4", "weighted.points=4", "solver.gap=1 %", *overrides]
    hub = hubc.load(HERE / "chp_microgrid.hub", None, quick, data={"loads": synthetic_days(**data)})
    studies = ["basic", "front", "fronts", "impact", "weighted", "weighted_no_dumping"]
    return {"study": hub.run(studies)}


def _for_all(setting: str) -> list[str]:
    return [f"{each}.{setting}" for each in TECHNOLOGIES]


VARIATIONS = {
    "Half the heat": partial(coarse, heat=0.5),
    "Half as much heat again": partial(coarse, heat=1.5),
    "Sites of half the size": partial(coarse, electricity=0.5, heat=0.5),
    "No limit on ramps or running hours": partial(
        coarse, *_for_all("ramp_limit=120 kW"), *_for_all("running_hours=8760 h/yr")
    ),
    "Ramps of 10 kW, and 4500 running hours, for every technology": partial(
        coarse, *_for_all("ramp_limit=10 kW"), *_for_all("running_hours=4500 h/yr")
    ),
    "Tanks at 20 kW, and boilers at 85 %": partial(
        coarse, "tank.power_size=20 kW", "boiler.efficiency=85 %"
    ),
}
