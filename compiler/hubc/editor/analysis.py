"""Checking the model to which a file belongs, with the texts that the editor has not saved."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from hubc.checking.project import Project
from hubc.diagnostics import Diagnostic, HubError
from hubc.reading.files import Importers, read_text
from hubc.registry import Registry
from hubc.running.workspace import Workspace


@dataclass(frozen=True)
class Analysis:
    diagnostics: tuple[Diagnostic, ...]
    project: Project | None  # None while the text does not parse


def analyse(path: Path, unsaved: Mapping[Path, str], registry: Registry) -> Analysis:
    importers = registry.importers.values
    try:
        read_text([path], unsaved=unsaved, importers=importers)
        text = read_text(
            [_model_of(path, unsaved, importers)], unsaved=unsaved, importers=importers
        )
    except HubError as error:
        return Analysis(error.diagnostics, None)
    workspace = Workspace(project := Project(text, (), None, registry), registry)
    try:
        workspace.check([None, *project.scenarios], studied=True)
    except HubError as error:
        return Analysis(error.diagnostics, project)
    return Analysis(workspace.diagnostics, project)


def _model_of(path: Path, unsaved: Mapping[Path, str], importers: Importers) -> Path:
    """A file that others `use` may lack their names, so the largest of those is checked instead."""
    users = {path: 0}
    for other in sorted({*path.parent.glob("*.hub"), *path.parent.parent.glob("*.hub")} - {path}):
        with suppress(HubError):
            files = read_text([other], unsaved=unsaved, importers=importers).files.values()
            if path in map(Path.resolve, files):
                users[other] = len(files)
    return max(users, key=users.__getitem__)
