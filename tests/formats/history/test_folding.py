import numpy as np
import pandas
import pytest

import mb_lazy as mb


def hours(start, days, zone=None):
    """Each value is its day of the month times 100, plus the hour on the clock."""
    end = pandas.Timestamp(start) + pandas.Timedelta(days=days)
    times = pandas.date_range(start, end, freq="h", tz=zone, inclusive="left")
    return pandas.DataFrame({"load": 100.0 * times.day + times.hour}, times.rename("time"))


def days(*numbers):
    return (100 * np.array(numbers)[:, None] + np.arange(24)).tolist()


@pytest.fixture
def read(tmp_path):
    def read(table, period="day", **more):
        table.to_csv(tmp_path / "load.csv")
        return mb.read_history(tmp_path / "load.csv", period=period, **more)

    return read


def test_whole_days_are_kept_in_any_order(read):
    table = hours("2024-01-01", 5)[5:-3]
    for found in (read(table), read(table[::-1]), mb.read_history(table.load, period="day")):
        assert (found.names, found.values.tolist()) == (None, days(2, 3, 4))
        assert found.dates.astype("M8[D]").astype(str).tolist() == ["2024-01-02", "2024-01-03", "2024-01-04"]
    assert read(table).lines.tolist() == [21, 45, 69]


def test_columns_are_named_by_their_hour(read):
    found = read(hours("2024-01-01", 2).assign(wind=lambda table: -table.load))
    line = dict(zip(found.names, found.values[1], strict=True))
    assert (len(line), line["load,7"], line["wind,23"]) == (48, 207, -223)


def test_times_may_be_some_seconds_off(read):
    table = hours("2024-01-01", 3)
    table.index += pandas.to_timedelta(np.random.default_rng(0).integers(-20, 20, 72), "s")
    assert read(table).values.tolist() == days(1, 2, 3)


def test_weeks_begin_on_monday(read):
    assert read(hours("2024-01-03", 20), "week").values[:, [0, -1]].tolist() == [[800, 1423], [1500, 2123]]


def test_opening_hours(read):
    found = read(hours("2024-01-01", 4).between_time("08:00", "10:00"))
    assert found.values.tolist() == [line[8:11] for line in days(1, 2, 3, 4)]


@pytest.mark.parametrize("with_offset", [False, True])
@pytest.mark.parametrize(
    ("zone", "start"),
    [
        ("Europe/Berlin", "2024-10-26"),
        ("Europe/Berlin", "2023-03-25"),
        ("America/Chicago", "2024-03-09"),
        ("America/Chicago", "2024-11-02"),
    ],
)
def test_days_of_23_and_25_hours(read, zone, start, with_offset):
    table, first = hours(start, 3, zone), int(start[-2:])
    assert len(table) in (71, 73)
    table = table if with_offset else table.tz_localize(None)
    assert read(table).values.tolist() == days(first, first + 1, first + 2)
    assert mb.read_history(table, period="day").values.tolist() == days(first, first + 1, first + 2)


def test_the_two_values_of_a_repeated_hour_are_averaged(read):
    table = hours("2024-10-26", 3, "Europe/Berlin")
    table.iloc[27] += 10
    assert read(table).values[1, 1:4].tolist() == [2701, 2707, 2703]


def test_a_missing_hour_is_named_or_its_day_skipped(read):
    table = hours("2024-01-01", 3)
    table = table.drop(table.index[30])
    with pytest.raises(mb.InputError, match="no line for 2024-01-02 06:00, before line 32"):
        read(table)
    assert read(table, skip_blank=True).values.tolist() == days(1, 3)


def test_a_repeated_time_is_named_unless_it_is_a_copy(read):
    table = hours("2024-01-01", 2).iloc[[*range(10), *range(9, 48)]].copy()
    assert read(table).values.tolist() == days(1, 2)
    table.iloc[10] += 1
    with pytest.raises(mb.InputError, match=r"Line 11 .* shares its time, 2024-01-01 09:00"):
        read(table)


def test_a_number_of_lines(read):
    with pytest.warns(mb.ModelWarning, match="From line 7 on"):
        found = mb.read_history(np.arange(14).reshape(7, 2), period=3)
    assert found.values.tolist() == [[0, 2, 4, 1, 3, 5], [6, 8, 10, 7, 9, 11]]
    table = hours("2024-01-01", 5)
    with pytest.warns(mb.ModelWarning, match="begins in line 26"):
        read(table.drop(table.index[30])[:96], 24)


@pytest.mark.parametrize(
    ("table", "period", "message"),
    [
        (np.ones((48, 1)), "day", "no dates"),
        (hours("2024-01-01", 9)[::24], "day", "do not divide a day"),
        (hours("2024-01-01", 2)[12:36], "day", "no whole day"),
        (np.ones((4, 1)), 5, "less than one period"),
        (np.ones((4, 1)), 0, "period must"),
        (np.ones((4, 1)), "days", "Did you mean 'day'"),
    ],
)
def test_what_cannot_be_folded(table, period, message):
    with pytest.raises(mb.InputError, match=message):
        mb.read_history(table, period=period)
