import numpy as np
import pandas as pd
import pytest

import mb_lazy as mb

DAYS = pd.to_datetime(["2025-03-05", "2025-10-14", "2026-01-02", "2026-05-30"])
VALUES = [1.5, 4.5, 2.5, 3.5]


@pytest.fixture
def observe(read, tmp_path):
    def run(header, rows, **choices):
        read("\n".join([header, *rows, ""]), **choices)
        return mb.read_history(tmp_path / "h.csv", **choices)

    return run


@pytest.mark.parametrize("order", [[0, 1, 2, 3], [3, 2, 1, 0], [2, 0, 3, 1]])
@pytest.mark.parametrize(
    "style",
    [
        *("%Y-%m-%d", "%Y-%m-%dT00:00:00Z", "%Y-%m-%d 02:00+02:00", "%Y/%m/%d", "%Y年%m月%d日", "%Y%m%d"),
        *("%d.%m.%Y", "%d.%m.%y", "%d/%m/%Y", "%m/%d/%y", "%m/%d/%Y 12:00 AM", "%d-%m-%Y 00:00"),
        *("%d-%b-%y", "%B %d, %Y", "%a, %d %b %Y", "%A %d.%m.%Y"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*count the rows")
def test_dated_lines_come_oldest_first(style, order, observe):
    observed = observe("date,a", [f'"{DAYS[k].strftime(style)}",{VALUES[k]}' for k in order])
    assert observed.values[:, 0].tolist() == VALUES
    assert np.array_equal(observed.dates, DAYS.to_numpy())
    assert observed.lines.tolist() == [2 + order.index(k) for k in range(4)]


@pytest.mark.filterwarnings("ignore:.*count the rows")
@pytest.mark.parametrize("choices", [{}, {"columns": ["a"]}])
@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("timestep", "4 3 2 1"),
        ("Period", "30 20 10 0"),
        ("year", "2026 2024 2023 2020"),
        ("when", "2026-W02 2026-W01 2025-W52 2025-W09"),
        ("when", "Q2/2026 Q1/2026 Q4/2025 Q3/2025"),
        ("when", "2026Q2 2026Q1 2025Q4 2025Q3"),
        ("when", "Jan-26 Dez-25 Okt-25 Mai-25"),
        ("when", "01/2026 12/2025 11/2025 10/2025"),
        ("date", "2026-01-02 2026-01-02 2026-01-01 2026-01-01"),
        ("when", "2026-01-04 2026-01-03 NA 2026-01-01"),
    ],
)
def test_other_ways_to_tell_the_time(heading, cells, choices, observe):
    rows = [f"{cell},{value}" for cell, value in zip(cells.split(), VALUES[::-1], strict=True)]
    observed = observe(f"{heading},a", rows, **choices)
    assert (observed.names, observed.values[:, 0].tolist()) == (("a",), VALUES)


@pytest.mark.filterwarnings("ignore:.*count the rows")
def test_dates_as_spreadsheets_count_them(observe):
    observed = observe("date,a", ["45658.5,2", "36526,1"])
    assert np.array_equal(observed.dates, np.array(["2000-01-01", "2025-01-01T12"], "datetime64[h]"))


def test_a_variable_may_be_named_like_a_time_step(read):
    assert read("t,a\n1,5\n2,6\n4,7\n") == {"t": [1, 2, 4], "a": [5, 6, 7]}


def test_day_and_month_are_not_guessed(observe):
    observed = observe("date,a", ["01/03/2026,3", "01/02/2026,2", "01/01/2026,1"])
    assert (observed.values[:, 0].tolist(), observed.dates) == ([1, 2, 3], None)
    with pytest.warns(mb.ModelWarning, match="in two ways"):
        observed = observe("date,a", ["02/03/2026,3", "01/04/2026,2", "03/05/2026,1", "01/01/2026,0"])
    assert observed.values[:, 0].tolist() == [3, 2, 1, 0]


@pytest.mark.parametrize("mark", [".", "..", "...", ":"])
def test_lines_count_what_is_skipped(mark, observe):
    rows = ["2026-01-03,3.5,1", "", f"2026-01-02,{mark},1", "2026-01-01,1.5,1"]
    observed = observe("Sales\ndate,a,b", rows, skip_blank=True)
    assert (observed.values[:, 0].tolist(), observed.lines.tolist()) == ([1.5, 3.5], [6, 3])
    with pytest.raises(mb.InputError, match=r"Line 4 .*no value for 'a'"):
        observe("date,a,b", rows)


def test_a_long_table(observe):
    rows = ["2026-01-02,a,3", "2026-01-02,b,4", "2026-01-01,a,1", "2026-01-01,b,2"]
    observed = observe("date,item,value", rows, columns=["b"])
    assert (observed.values.tolist(), observed.lines.tolist()) == ([[2], [4]], [5, 3])
    assert observed.dates.astype("datetime64[D]").astype(str).tolist() == ["2026-01-01", "2026-01-02"]


@pytest.mark.parametrize("place", ["column", "index", "level"])
@pytest.mark.parametrize(
    "dates",
    [
        DAYS,
        DAYS.tz_localize("UTC").tz_convert("Asia/Tokyo"),
        DAYS.date,
        DAYS.to_period("D"),
        DAYS.strftime("%d.%m.%Y"),
    ],
)
def test_a_dataframe(dates, place):
    frame = pd.DataFrame({"day": dates, "a": VALUES})[::-1]
    frame = frame if place == "column" else frame.set_index("day", append=place == "level")
    observed = mb.read_history(frame, values="absolute")
    assert (observed.names, observed.values[:, 0].tolist()) == (("a",), VALUES)
    assert np.array_equal(observed.dates, DAYS.to_numpy())
    assert observed.lines.tolist() == [4, 3, 2, 1]


def test_an_index_that_is_no_time_leaves_the_order():
    observed = mb.read_history(pd.DataFrame({"a": VALUES})[::-1])
    assert (observed.values[:, 0].tolist(), observed.dates) == (VALUES[::-1], None)


@pytest.mark.filterwarnings("ignore:The history")
def test_calibrate_gives_the_same_for_a_history_that_comes_newest_first(model):
    x = model.addVars(["a", "b"], ub=10, obj=-1, name="x")
    model.addConstr(x.sum() <= 10, "cap")
    rising = np.random.default_rng(0).normal(1, 0.03, (800, 2)) + np.linspace(0, 0.05, 800)[:, None]
    past = pd.DataFrame(rising, pd.date_range("2024-01-01", periods=800), ["x[a]", "x[b]"])

    def objective(history):
        with mb.attach(model) as robust:
            return (
                robust.protect("cap", mb.Bands.budget(0.2, 2))
                .calibrate(history, 0.8, split="time")
                .result.objective
            )

    assert objective(past[::-1]) == pytest.approx(objective(past))
    assert objective(past[::-1].reset_index(drop=True)) != pytest.approx(objective(past))
