"""Choosing one design among several. The methods follow Jing et al. (2018)."""

from __future__ import annotations

from collections.abc import Sequence
from importlib import import_module
from typing import TYPE_CHECKING

from hubc.plugin import DecisionMethod, StudyKind, deferred, hookimpl

if TYPE_CHECKING:
    from hubc.plugin import Array

_DISTINCTION = 0.5


@hookimpl
def hubc_decision_methods() -> list[DecisionMethod]:
    return [
        DecisionMethod("linmap", linmap, greatest_wins=False),
        DecisionMethod("topsis", topsis, greatest_wins=True),
        DecisionMethod("entropy", shares, greatest_wins=False, weights="entropy"),
        DecisionMethod("gra", grey_degrees, greatest_wins=True, weights="equal"),
        DecisionMethod("ahp_gra", grey_degrees, greatest_wins=True, weights="pairwise"),
    ]


@hookimpl
def hubc_studies(decision_methods: Sequence[DecisionMethod]) -> list[StudyKind]:
    choice, options = f"{__name__}.choice:declare", ("criteria", "weights", "pairwise")
    return [
        *(
            StudyKind(
                each.name,
                deferred(choice, each),
                options,
                section=deferred(f"{__name__}.section:ranking", each.greatest_wins),
            )
            for each in decision_methods
        ),
        StudyKind("cheapest", deferred(f"{__name__}.cheapest:declare")),
        StudyKind("least_deviation", deferred(f"{__name__}.least_deviation:declare"), ("scale",)),
        StudyKind(
            "incentive",
            deferred(f"{__name__}.incentive:declare"),
            ("baseline", "prices", "cost"),
            section=deferred(f"{__name__}.section:incentive"),
        ),
    ]


@hookimpl
def _hubc_decider() -> object:
    return import_module(f"{__name__}.decide")


def linmap(losses: Array, weights: Array) -> Array:
    """The distance to the ideal point."""
    distances: Array = ((weights * losses) ** 2).sum(axis=1) ** 0.5
    return distances


def topsis(losses: Array, weights: Array) -> Array:
    """The distance to the worst point, as a share of the distances to both."""
    to_best, to_worst = linmap(losses, weights), linmap(losses.max(axis=0) - losses, weights)
    tied = to_best + to_worst == 0  # then every point is the ideal one
    closeness: Array = (to_worst + tied) / (to_best + to_worst + tied)
    return closeness


def shares(losses: Array, weights: Array) -> Array:
    """The weighted sum of each loss's share in its column."""
    totals = losses.sum(axis=0)
    scores: Array = (losses / (totals + (totals == 0))) @ weights
    return scores


def grey_degrees(losses: Array, weights: Array) -> Array:
    """Eqs. 45 and 46. Losses run from 0 to 1, so those are the least and greatest differences."""
    degrees: Array = (_DISTINCTION / (losses + _DISTINCTION)) @ weights
    return degrees
