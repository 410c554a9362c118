"""The Language Server Protocol, on pygls."""

import asyncio
from importlib.metadata import version
from pathlib import Path

from lsprotocol import types as lsp
from pygls.lsp.server import LanguageServer
from pygls.workspace import TextDocument

from hubc.checking.project import Project
from hubc.diagnostics import Diagnostic
from hubc.reading.files import Text
from hubc.registry import Registry
from hubc_grammar import Source, Span, formatted

from .analysis import analyse
from .completion import completions
from .definitions import Definition, definition_at, file_of

_PAUSE = 0.25  # seconds without a keystroke before a check
_ICONS = {
    "technology": lsp.CompletionItemKind.Class,
    "key": lsp.CompletionItemKind.Property,
    "bus": lsp.CompletionItemKind.Interface,
    "column": lsp.CompletionItemKind.Field,
    "name": lsp.CompletionItemKind.Variable,
}


class Server(LanguageServer):
    def __init__(self) -> None:
        super().__init__("hubc", version("hubc"))
        self.registry = Registry()
        self.projects: dict[str, Project] = {}  # for each document, the last that parsed
        self.stale: set[str] = set()
        self.timer: asyncio.TimerHandle | None = None

    def changed(self) -> None:
        """Any open file may use the one that changed."""
        self.stale = set(self._open())
        if self.timer:
            self.timer.cancel()
        self.timer = asyncio.get_running_loop().call_later(_PAUSE, self._check_all)

    def project(self, uri: str) -> Project:
        if uri in self.stale:
            self._check(uri)
        if uri in self.projects:
            return self.projects[uri]
        return Project(Text((), (), {Source("", ""): self.path(uri)}), (), None, self.registry)

    def path(self, uri: str) -> Path:
        return Path(self.document(uri).path).resolve()

    def document(self, uri: str) -> TextDocument:
        return self.workspace.get_text_document(uri)

    def definition(self, uri: str, position: lsp.Position) -> Definition | None:
        document = self.document(uri)
        at = document.position_codec.position_from_client_units(document.lines, position)
        return definition_at(self.project(uri), self.path(uri), at.line + 1, at.character + 1)

    def range(self, span: Span) -> lsp.Range:
        ends = map(span.source.position, (span.start, span.end))
        start, end = (lsp.Position(line - 1, column - 1) for line, column in ends)
        codec = self.workspace.position_codec
        return codec.range_to_client_units(span.source.lines, lsp.Range(start, end))

    def _open(self) -> list[str]:
        # As the editor spells them: pygls unquotes its keys.
        return [each.uri for each in self.workspace.text_documents.values()]

    def _check_all(self) -> None:
        for uri in self.stale & set(self._open()):
            self._check(uri)

    def _check(self, uri: str) -> None:
        self.stale.discard(uri)
        unsaved = {self.path(each): self.document(each).source for each in self._open()}
        analysis = analyse(self.path(uri), unsaved, self.registry)
        if analysis.project:
            self.projects[uri] = analysis.project
        found = [self._published(each, self.path(uri)) for each in analysis.diagnostics]
        self.text_document_publish_diagnostics(lsp.PublishDiagnosticsParams(uri, found))

    def _published(self, found: Diagnostic, path: Path) -> lsp.Diagnostic:
        """One that lies in another file is shown at the top of this one."""
        message = "\n".join(filter(None, (found.message, found.hint)))
        place = lsp.Range(lsp.Position(0, 0), lsp.Position(0, 0))
        if found.span and Path(found.span.source.name).resolve() == path:
            place = self.range(found.span)
        elif found.span:
            message = f"{found.span}: {message}"
        severity = lsp.DiagnosticSeverity[found.severity.capitalize()]
        return lsp.Diagnostic(place, message, severity=severity, code=found.code, source="hubc")


server = Server()


@server.feature(lsp.TEXT_DOCUMENT_DID_OPEN)
def _opened(params: lsp.DidOpenTextDocumentParams) -> None:
    server.changed()


@server.feature(lsp.TEXT_DOCUMENT_DID_CHANGE)
def _changed(params: lsp.DidChangeTextDocumentParams) -> None:
    server.changed()


@server.feature(lsp.TEXT_DOCUMENT_DID_SAVE)
def _saved(params: lsp.DidSaveTextDocumentParams) -> None:
    server.changed()


@server.feature(lsp.TEXT_DOCUMENT_DID_CLOSE)
def _closed(params: lsp.DidCloseTextDocumentParams) -> None:
    server.projects.pop(uri := params.text_document.uri, None)
    server.text_document_publish_diagnostics(lsp.PublishDiagnosticsParams(uri, []))
    server.changed()


@server.feature(lsp.TEXT_DOCUMENT_HOVER)
def _hover(params: lsp.HoverParams) -> lsp.Hover | None:
    if not (found := server.definition(params.text_document.uri, params.position)):
        return None
    parts = (
        f"```hub\n{found.heading}\n```",
        found.unit and f"In `{found.unit}`.",
        found.description,
    )
    return lsp.Hover(lsp.MarkupContent(lsp.MarkupKind.Markdown, "\n\n".join(filter(None, parts))))


@server.feature(lsp.TEXT_DOCUMENT_DEFINITION)
def _definition(params: lsp.DefinitionParams) -> lsp.Location | None:
    found = server.definition(uri := params.text_document.uri, params.position)
    if found and (path := file_of(server.project(uri), found.declared)):
        return lsp.Location(path.resolve().as_uri(), server.range(found.declared))
    return None


@server.feature(lsp.TEXT_DOCUMENT_COMPLETION, lsp.CompletionOptions(trigger_characters=[*'.("']))
def _completion(params: lsp.CompletionParams) -> list[lsp.CompletionItem]:
    document = server.document(params.text_document.uri)
    before = document.source[: document.offset_at_position(params.position)]
    return [
        lsp.CompletionItem(
            x.text, kind=_ICONS[x.kind], detail=x.detail, documentation=x.description
        )
        for x in completions(server.project(document.uri), before, server.registry)
    ]


@server.feature(lsp.TEXT_DOCUMENT_FORMATTING)
def _formatting(params: lsp.DocumentFormattingParams) -> list[lsp.TextEdit]:
    document = server.document(params.text_document.uri)
    source = Source(document.path, document.source.replace("\r\n", "\n"))
    text, _ = formatted(source)
    everything = lsp.Range(lsp.Position(0, 0), lsp.Position(len(document.lines), 0))
    return [] if text == source.text else [lsp.TextEdit(everything, text)]
