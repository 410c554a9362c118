"""Studies of a plan under uncertain data."""

from hubc.plugin import StudyKind, deferred, hookimpl


@hookimpl
def hubc_studies() -> list[StudyKind]:
    return [
        StudyKind("monte_carlo", deferred(f"{__name__}.monte_carlo:declare"), ("samples", "seed")),
        StudyKind("impact_index", deferred(f"{__name__}.impact_index:declare")),
    ]
