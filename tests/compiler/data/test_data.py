import pytest
from pytest import approx

DAY = 'data d = "d.csv"\ntime { start = "2026-01-01"; span = 2 h; weight = 1 }\n'


def stamped(header, minutes, values, start=0):
    times = (start + minutes * number for number in range(len(values)))
    rows = (f"2026-01-01T{t // 60:02}:{t % 60:02},{v}" for t, v in zip(times, values, strict=True))
    return "\n".join([f"time,{header}", *rows, ""])


@pytest.mark.parametrize(
    ("header", "column"),
    [
        ("heat_MW", "d.heat_MW"),
        ("heat_MW", "d.heat"),
        ("Load (MW)", "d.Load"),
        ("Load [MW]", 'd["Load [MW]"]'),
        ("load_MWh_per_h", "d.load"),
        ("load", "(d.load as MW)"),
        ("load_A", "(d.load_A as MW)"),
        ("load_MW", "(d.load as kW)"),
    ],
)
def test_the_unit_comes_from_the_header_or_from_as(models, header, column):
    models.write(f"{header}\n1\n2\n", "d.csv")
    assert models.value(f"total({column})", "kWh/yr", DAY) == approx(3000)


def test_columns_named_after_sets_index_the_rows(models):
    models.write("hour,site,x\n1,b,4\n0,a,1\n0,other,?\n1,a,2\n0,b,3\n", "d.csv")
    context = 'data d = "d.csv"\nset site = [b, a]\nset hour = 0..1'
    assert models.value("d.x[hour = 1]", context=context) == {"b": 4, "a": 2}


def test_rows_are_the_steps_within_each_label(models):
    models.write("site,x\na,1\na,2\nb,3\nb,4\n", "d.csv")
    context = 'data d = "d.csv"\nset site = [a, b]\nset hour = 0..1'
    assert models.value("d.x[hour = 0]", context=context) == {"a": 1, "b": 3}


def test_a_set_and_groups_from_columns(models):
    models.write("option,kind,x\np,cell,1\nq,engine,2\nr,cell,4\n", "d.csv")
    context = 'data d = "d.csv"\nset option = d.option'
    assert models.value("sum(d.x over option by d.kind)", context=context) == {
        "cell": 5,
        "engine": 2,
    }


@pytest.mark.parametrize(
    ("header", "minutes", "values", "steps", "word"),
    [
        ("x_kW", 30, [1, 3, 5, 9, "?"], [2, 7], "averaged"),
        ("x_kW", 120, [4, 8], [4, 4], "held"),
        ("x_kWh", 30, [1, 3, 5, 9], [4, 14], "summed"),
        ("x_kWh", 120, [4, 8], [2, 2], "split"),
        ("x_kWh", 40, [2, 4, 8], [4, 10], "summed"),
    ],
)
def test_another_step_is_resampled_and_the_summary_says_so(
    models, header, minutes, values, steps, word
):
    models.write(stamped(header, minutes, values), "d.csv")
    results = models.solved(DAY + f"metric y[time]: {header[2:]} = d.x")
    assert list(results.metrics["y"].values()) == approx(steps)
    assert word in results.summary["assumptions"][0]


def test_as_applies_before_resampling(models):
    models.write(stamped("x", 30, [1, 3, 5, 9]), "d.csv")
    assert models.value("total((d.x as kWh) / step)", "kWh/yr", DAY) == approx(18)


def test_the_calendar_picks_its_rows_from_a_longer_file(models):
    models.write(stamped("x", 60, range(24)), "d.csv")
    context = DAY.replace('01-01"', '01-01 05:00"')
    assert models.value("sum(d.x over time)", context=context) == 5 + 6


@pytest.mark.parametrize(
    "stamps",
    [
        ["01:00", "02:00", "02:00", "03:00"],
        ["01:00+02:00", "02:00+02:00", "02:00+01:00", "03:00+01:00"],
    ],
)
def test_the_hour_that_the_clocks_repeat(models, stamps):
    models.write(
        "time,x\n" + "".join(f"2023-10-29T{t},{n}\n" for n, t in enumerate(stamps)), "d.csv"
    )
    time = 'time { start = "2023-10-29 01:00"; span = 4 h; zone = "Europe/Berlin" }'
    metrics = models.solved(f'data d = "d.csv"\n{time}\nmetric y[time]: number = d.x').metrics
    assert list(metrics["y"].values()) == [0, 1, 2, 3]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("x_kW\n1\n2\n3\n", "3 rows, but the model has 2 steps"),
        ("x_kW\n\n2\n", "column `x_kW`, row 2: the cell is empty"),
        ("x_kW,y\n1,1\nn/a,2\n", "column `x_kW`, row 3: `n/a` is not a number"),
        ("x_kW\n1\nnan\n", "`nan` is not a number"),
        ("x_kW,y\n1,5,1\n2,2\n", "row 2: 3 cells"),
        ("x_kW;y\n1.234;1\n2;2\n", "`1.234` is ambiguous"),
        ('x_kW,y\n"1,234",1\n2,2\n', "`1,234` is ambiguous"),
        ("x_kW;y\n1.5;1\n2,5;2\n", "row 3: `2,5` is not a number"),
        ("x_kW;y\n1,5;1\n12.34,5;2\n", "row 3: `12.34,5` is not a number"),
        ("x_kW,x_MW\n1,1\n2,2\n", "could be"),
        ("x [kVA]\n1\n2\n", "unit of `x [kVA]`"),
        ("y_kW\n1\n2\n", "no column `x`"),
        ("hour,x_kW\n0,1\n0,2\n1,3\n", "rows 2 and 3"),
        ("hour,x_kW\n0,1\n", "no row at hour = 1"),
        ("", "no rows"),
        (stamped("x_kW", 60, [1, 2], start=60), "runs from 2026-01-01 01:00"),
        (stamped("x_kW", 30, [1, 2, 3, 4, 5]).replace("00:30", "00:00"), "00:00 is there twice"),
        (
            stamped("x_kW", 30, range(6)).replace("2026-01-01T01:30,3\n", ""),
            "expected 2026-01-01 01:30",
        ),
        ("time,x_kW\n01/02/2026 00:00,1\n01/02/2026 01:00,2\n", "day or the month first"),
        ("time,x_kW\n1767225600,1\n17672292001767229200,2\n", "row 3: `1767229200176"),
        ("time,x_kW\n2026 W01 h0,1\n2026 W01 h1,2\n", "row 2: `2026 W01 h0` is not a date"),
        (stamped("x_kW", 30, range(6)).replace("01:30", "01:40"), "row 5: 2026-01-01 01:40 is off"),
    ],
)
def test_nothing_is_filled_shifted_or_guessed(models, content, words):
    (models.folder / "d.csv").write_text(content)
    (error,) = models.errors(DAY + "metric y: kWh/yr = total(d.x)")
    assert words in error.message
    assert "d.csv" in error.message
    assert error.span.source.name.endswith("model.hub")
