"""One table, saved in all the ways that people save it, gives the same numbers."""

import random
from datetime import datetime, timedelta

import pandas as pd
import pytest
from pytest import approx

import hubc

START = datetime(2024, 2, 28)  # three days, across a leap day and the end of a month
TIME = 'time { start = "2024-02-28"; span = 3 d; step = 6 h }\n'
STEP = timedelta(hours=6)


def twelve(moment):
    return f"{moment.hour % 12 or 12}:{moment:%M} {'PM' if moment.hour > 11 else 'AM'}"


def ending(moment):
    end = moment + STEP
    return f"{moment:%d.%m.%Y} {end.hour or 24:02}:00"


STAMPS = [
    (["time"], lambda t: [f"{t:%Y-%m-%dT%H:%M}"]),
    (["Time"], lambda t: [f"{t:%Y/%m/%d %H:%M:%S}.000"]),
    (["Zeit"], lambda t: [f"{t:%d.%m.%y %H:%M}"]),
    (["when"], lambda t: [f"{t:%d/%m/%Y %H:%M}"]),
    (["when"], lambda t: [f"{t.month}/{t.day}/{t.year} {twelve(t)}"]),
    (["when"], lambda t: [f"{t:%a, %d %b %Y %H:%M}"]),
    (["when"], lambda t: [f"{t:%b} {t.day}, {t.year} {twelve(t)}"]),
    (["when"], lambda t: [f"{t:%Y%m%d:%H%M}"]),
    (["when"], lambda t: [f"{t:%Y-%m-%d %H:%M}+01:00"]),
    (["when"], lambda t: [f"{t:%d.%m.%Y %H:%M} - {t + STEP:%d.%m.%Y %H:%M}"]),
    (["when"], lambda t: [ending(t)]),
    (["when"], lambda t: [f"{t + STEP:%Y-%m-%d %H:%M}"]),
    (["timestamp"], lambda t: [str(int((t - datetime(1970, 1, 1)).total_seconds()))]),
    (["End", "Start"], lambda t: [f"{t + STEP:%Y-%m-%d %H:%M}", f"{t:%Y-%m-%d %H:%M}"]),
    (["Date", "Time"], lambda t: [f"{t:%d-%b-%y}", f"{t:%H:%M}"]),
    (["Date", "Slot"], lambda t: [f"{t:%d/%m/%Y}", f"{t:%H:%M}-{t + STEP:%H:%M}"]),
    (["Date", "Hour"], lambda t: [f"{t:%Y-%m-%d}", str(t.hour + 6)]),
    (["Year", "Month", "Day", "Hour"], lambda t: list(map(str, t.timetuple()[:4]))),
    (["Month", "Day", "Hour"], lambda t: list(map(str, t.timetuple()[1:4]))),
]
NUMBERS = [
    lambda x: f"{x:.2f}",
    lambda x: f"{x:,.2f}",
    lambda x: f"{x:.2f}".replace(".", ","),
    lambda x: f"{x:,.2f}".translate(str.maketrans(".,", ",.")),
    lambda x: f"{x:,.2f}".translate(str.maketrans(".,-", ",\xa0–")),
    lambda x: f"{x:,.2f}".replace(",", "'"),
    lambda x: f"{x:.8E}",
]
HEADERS = [
    ["Wärme_kW"],
    ["WÄRME_KW"],
    [" Wärme  [kW] "],
    ["wärme (kW)"],
    ["Wärme in kW"],
    ["Wärme", "[kW]"],
]


def values_of(seed):
    draw = random.Random(seed)
    return [round(draw.uniform(-2000, 9000), 2) for _ in range(12)]


def read(models, name, options=""):
    model = f'data d = "{name}" {{ {options} }}\n{TIME}metric y[time]: kW = d.Wärme_kW'
    return list(models.solved(model).metrics["y"].values())


@pytest.mark.parametrize("seed", range(95))
def test_text(models, seed):
    draw, values = random.Random(seed), values_of(seed)
    (names, stamp), number = STAMPS[seed % len(STAMPS)], draw.choice(NUMBERS)
    header, *unit = draw.choice(HEADERS)
    rows = [[*stamp(START + n * STEP), number(x)] for n, x in enumerate(values)]
    rows = rows[:: draw.choice([1, 1, -1])]
    if draw.random() < 0.3:
        rows.insert(draw.randrange(len(rows)), [])
    rows = [[*names, header], *[[*[""] * len(names), *unit]] * len(unit), *rows]
    rows = draw.choice([[], [["Export 2024"]], [["Meter", "4711"], ["Site", "Köln"], []]]) + rows
    rows += draw.choice(
        [
            [],
            [[], []],
            [["Total", *[""] * (len(names) - 1), number(sum(values))]],
            [[], ["© Utility"]],
        ]
    )
    separator, always = draw.choice(",;\t|"), draw.random() < 0.2
    end = separator * (draw.random() < 0.2) + draw.choice(["\n", "\r\n", "\r"])
    text = "".join(
        separator.join(f'"{cell}"' if always or separator in cell else cell for cell in row) + end
        for row in rows
    )
    encoding = draw.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
    (models.folder / "d.csv").write_bytes(text.encode(encoding))
    assert read(models, "d.csv") == approx(values), text


def frame(values):
    return pd.DataFrame({"time": [START + n * STEP for n in range(12)], "Wärme [kW]": values})


@pytest.mark.parametrize("name", ["d.xlsx", "d.ods", "d.parquet"])
def test_typed_formats(models, name):
    values = [1.234, *values_of(0)[1:]]
    table, path = frame(values), models.folder / name
    if name == "d.parquet":
        table.set_index("time").to_parquet(path)
    else:
        table.to_excel(path, index=False, startrow=2, startcol=1)
    assert read(models, name) == approx(values)


@pytest.mark.parametrize(
    "headers", [["00:00", "06:00", "12:00", "18:00"], ["06:00", "12:00", "18:00", "24:00"]]
)
def test_a_day_a_row(models, headers):
    values = values_of(1)
    rows = (
        f"{START + timedelta(n):%d/%m/%Y};" + ";".join(map(str, values[4 * n : 4 * n + 4]))
        for n in range(3)
    )
    models.write(
        "\n".join(["Day;" + ";".join(headers) + ";Total", *(row + ";0" for row in rows)]), "d.csv"
    )
    found = models.solved(f'data d = "d.csv"\n{TIME}metric y[time]: kW = d.value as kW').metrics[
        "y"
    ]
    assert list(found.values()) == approx(values)


def test_a_workbook_with_several_sheets_and_percentages(models):
    with pd.ExcelWriter(models.folder / "d.xlsx") as book:
        frame(values_of(0)).to_excel(book, sheet_name="Loads", index=False)
        pd.DataFrame({"share [%]": [0.25] * 12}).to_excel(book, sheet_name="Other", index=False)
    assert read(models, "d.xlsx", "sheet = loads") == approx(values_of(0))
    model = f'data d = "d.xlsx"\n{TIME}metric y: % = mean(d.share over time)'
    assert "sheet = " in models.errors(model)[0].hint
    assert "percent = formatted" in models.errors(model, "d.sheet=Other")[0].hint
    for percent, share in (("formatted", 25), ("plain", 0.25)):
        assert models.solved(model, "d.sheet=Other", f"d.percent={percent}").metrics["y"] == approx(
            share
        )


@pytest.mark.parametrize(
    ("encoding", "word"),
    [("cp1251", "Тепловая нагрузка"), ("cp932", "暖房の負荷"), ("gb18030", "供暖负荷总量")],
)
def test_code_pages(models, encoding, word):
    (models.folder / "d.csv").write_bytes(f"{word} [kW]\n7\n".encode(encoding))
    assert models.value(f'd["{word}"]', "kW", f'data d = "d.csv" {{ encoding = {encoding} }}') == 7


def test_labels_and_units_in_cells(models):
    models.write("Option ; Share ; Price\n OLD  one ; 85 % ; €1.234,50\nnew;90%;€2\n", "d.csv")
    context = 'data d = "d.csv"\nset option = ["old one", new]'
    assert models.value("d.share * d.price", "EUR", context) == approx(
        {"old one": 1049.325, "new": 1.8}
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_model_from_a_word_processor(models, encoding):
    models.write("x\n2\n", "d.csv")
    text = "data d = “d.csv”\r\nparam wärme\xa0= 3\xa0m² × 5 €/m² – 1 €\r\n"
    text += "metric y: € = wärme * d.x\r\nmetric t: °C = –5 °C # “cold”\r\n"
    (path := models.folder / "m.hub").write_bytes(text.encode(encoding))

    assert hubc.load(path).run().metrics == approx({"y": 28, "t": -5})


def test_names_in_any_script(models):
    model = "param ताप = 2 kW\nparam ตู้เย็น = 3 kW\nlet 负荷 = ताप + ตู้เย็น\n"
    model += "metric Σ: kW = 负荷\nmetric t: degC = 4 ℃"
    assert models.solved(model).metrics == {"Σ": 5, "t": 4}


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("0,2 EUR/kWh", "`0.2`"),
        ("1,500 kW", "`1500` for thousands"),
        ("2 kwh", "`kWh`"),
        ("2 kW ≤ 3 kW", "`<=`"),
    ],
)
def test_hints(models, text, hint):
    assert hint in models.errors(f"param p = {text}")[0].hint
