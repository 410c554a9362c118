"""Studies that solve a model again, for other values or scenarios."""

from hubc.plugin import StudyKind, deferred, hookimpl


@hookimpl
def hubc_studies() -> list[StudyKind]:
    drawn = deferred(f"{__name__}.section:section")
    return [
        StudyKind(
            "sweep",
            deferred(f"{__name__}.declare:sweep"),
            ("values", "paired", "of", "design"),
            section=drawn,
        ),
        StudyKind("compare", deferred(f"{__name__}.declare:compare"), ("of",), section=drawn),
    ]
