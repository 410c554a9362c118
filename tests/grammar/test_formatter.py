"""The formatter keeps meaning and comments."""

import pytest

from hubc_grammar import Source, formatted, parse
from hubs import ROOT

MODELS = sorted(
    path
    for folder in ("cases", "stdlib_techs", "compiler")
    for path in (ROOT / folder).rglob("*.hub")
)


def meaning(text):
    statements, mistakes = parse(Source("model", text))
    assert not mistakes
    return repr(statements)


@pytest.mark.parametrize("path", MODELS, ids=lambda path: path.stem)
def test_formatting_keeps_meaning_and_comments_and_is_idempotent(path):
    text = path.read_text(encoding="utf-8")
    once, _ = formatted(Source("model", text))
    assert meaning(once) == meaning(text)
    assert "".join(once.split()) == "".join(text.split())
    assert formatted(Source("model", once))[0] == once


def test_a_sign_that_starts_a_statement_is_no_subtraction():
    text = "let a = (b\n  - c)\n-a <= d\n"
    assert formatted(Source("model", text))[0] == text
