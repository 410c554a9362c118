import pytest

from hubc_grammar import Source, parse, tables
from hubc_grammar import syntax as s


def test_the_grammar_has_no_conflict():
    assert tables.build().options.strict


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("1 + 2 * 3", 7),
        ("2^3^2", 512),
        ("-2^2", -4),
        ("2^-1", 0.5),
        ("8 / 4 / 2", 1),
        ("1 - 2 - 3", -4),
        ("1_000 + 1e-3", 1000.001),
        ("1 +\n  # between\n  2", 3),
        ("(1\n + 2)", 3),
        ("if 1 < 2 < 3 and not 2 == 3\n then 4\n else 5", 4),
        ("if true or false and false then 1 else 0", 1),
        (" + ".join(["1"] * 2000), 2000),
    ],
    ids=lambda each: str(each)[:20],
)
def test_operators_and_continued_lines(models, expression, expected):
    assert models.value(expression) == pytest.approx(expected)


def test_a_name_may_begin_like_a_keyword(models):
    context = "param settling = 1; param order = 2; param iffy = 3; param δ = 4"
    assert models.value("settling + order + iffy + δ", context=context) == 10


def test_the_comment_above_is_the_documentation():
    statements, _ = parse(Source("t", "# other\n\n# One\n# two.\nparam p = 1"))
    assert isinstance(statements[0], s.Param)
    assert statements[0].span.comment_above() == "One two."


@pytest.mark.parametrize(
    ("text", "column", "words"),
    [
        ("param a = 0,2", 12, "decimals with a point"),
        ("param a = 1 000 kW", 13, "without spaces"),
        ("param a = 500 m^2", 11, "write `m2`"),
        ("param a = (1 + 2", 11, "never closed"),
        ("param a = 1)", 12, "closes nothing"),
        ("param a = 2 ** 3", 14, "`^`"),
        ("param set = 1", 7, "keyword"),
        ("minimise cost", 10, "did you mean `minimize`"),
        ("a + b = 3", 7, "`==`"),
        ("x { size: 5 kW }", 11, "set with `=`"),
        ("x { a = 1, b = 2 }", 10, "separate statements"),
        ("// note", 1, "comments start with `#`"),
        ("data d = 'a.csv'", 10, "double quotes"),
        ("boiler", 1, "not a statement"),
        ("param a =", 10, "expected a value"),
    ],
)
def test_a_mistake_is_placed_and_explained(text, column, words):
    (mistake,) = parse(Source("t", f"# first\n{text}\n"))[1]
    assert (mistake.span.line, mistake.span.column) == (2, column)
    assert words in f"{mistake.message} {mistake.hint}"


def test_every_mistake_is_found_in_one_go():
    text = "param a = = 1\nb: Boiler(gas -> -> heat) {\n  size = ;\n}\nparam ok = 1\nbus ,\n"
    assert [mistake.span.line for mistake in parse(Source("t", text))[1]] == [1, 2, 3, 6]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows(models, encoding):
    import hubc

    path = models.folder / "windows.hub"
    path.write_bytes("param p = 2 €\r\nmetric x: EUR = p\r\n".encode(encoding))
    assert hubc.load(path).run().metrics == {"x": 2}
