import gzip
import re

import numpy as np
import pandas as pd
import pytest

import mb_lazy as mb
from mb_lazy.formats import text
from mb_lazy.formats.history import body
from mb_lazy.formats.tables import Table

TABLE = {"a": [1.5, -3], "b": [2000, 4.25]}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "content",
    [
        "a,b\n1.5,2000\n-3,4.25\n",
        "a,b\n1.5,2000\n-3,4.25\n".encode("utf-8-sig"),
        "a\tb\r\n1.5\t2000\r\n-3\t4.25\r\n".encode("utf-16"),
        pytest.param(gzip.compress(b"a,b\n1.5,2000\n-3,4.25\n"), id="gzip"),
        "a;b\r\n1,5;2000\r\n-3;4,25\r\n",
        "sep=;\na;b\n1,5;2.000\n\u22123;4,25\n",
        "a\tb\n1.5\t2,000\n-3\t4.25",
        'Weights, 2025\n\n"a", "b",\n\n"1,5",2000,\n,,\n-3,"4,25",\n',
        "Date,a,b\n01/02/2025,1.5,2e3\n # 03/02/2025,7,7\n02/02/2025,-3,4.25\n",
        "a;Datum;b\n1,5;01.02.2025;2000\n-3;02.02.2025 08:00;4,25\n",
        "month,a,b,shift\nJan 2025,1.5,2000,day\nFeb-25,-3,4.25,night\n",
        'a,b,note\n1.5,2000,"two\nlines"\n-3,4.25,\n',
        "# a,b\n1.5,2000\n-3,4.25\n",
    ],
)
def test_csv_as_people_save_it(content, read):
    assert read(content) == TABLE


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (",a,b\n0,1.5,2000\n1,-3,4.25\n", "unnamed column"),
        ("date,a,b\n20250101,1.5,2000\n20250102,-3,4.25\n", "'date'"),
        ("a,b,week\n1.5,2000,7\n-3,4.25,8\n", "'week'"),
        ("a,b,time\n1.5,2000,9:30\n-3,4.25,10:00\n", "'time' .*'9:30'"),
        ("a,b,time\n1.5,2000,23:00\n-3,4.25,0:00\n", "'time' .*'23:00'"),
        ("a,b,start\n1.5,2000,08:00\n-3,4.25,08:00\n", "'start' .*'08:00'"),
        ("a,b,order\n1.5,2000,2025-001\n-3,4.25,2025-007\n", "'order' .*'2025-001'"),
        ("a,b,shift\n1.5,2000,1st\n-3,4.25,2nd\n", "'shift' .*'1st'"),
        ("a,b,c\n1.5,2000,..\n-3,4.25,..\n", "'c' .*no values"),
        ("a,b,run\n1.5,2000,run 7\n-3,4.25,run 8\n", "'run' .*'run 7'"),
    ],
)
def test_a_column_with_digits_is_not_left_out_silently(content, message, read):
    with pytest.warns(mb.ModelWarning, match=message):
        assert read(content) == TABLE


@pytest.mark.parametrize(
    "cell",
    [
        "4.18 minutes",
        "$4.18",
        "4 €",
        "EUR 418",
        "4:10",
        "1:04:10",
        "(4.18)",
        "<0.1",
        "about 4.5",
        "4 1/2",
        "4-5",
    ],
)
def test_quantities_are_no_labels(cell, read):
    with pytest.raises(mb.InputError, match=re.escape(f"Line 2 of h.csv has {cell!r} for 'b'")):
        read(f"a,b,c\n1,{cell},5\n3,{cell},6\n")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a,b\n1,2\n3,\n5,6\n", "Line 3 of h.csv has no value for 'b'"),
        ("a,b\n1,\n3,4\n5,6\n", "Line 2 of h.csv has no value for 'b'"),
        ("day,a,b,c\nMon,,,\nTue,NA,NA,NA\nWed,1,2,3\n", "Line 2 of h.csv has no value for 'a'"),
        ("a,b\n1,2\n3,inf\n", "'inf'"),
        ("a,b\n5%,2\n6%,4\n", "'5%' for 'a'. Say what"),
        ("1,2\n3,4\n", "header"),
        ("1.5,2.5\n3.5,4.5\n", "header"),
        ("a,b,c\nkg,m,s\n1,2,3\n", "both look like headers"),
        ("a,a\n1,2\n", "two columns 'a'"),
        (",a\n1,2\n1,3\n", "has no name"),
        ("a,b\n1,5,2,5\n", "4 cells"),
        ("a,b\n1,2\n3,4,5\n", "Line 3 of h.csv has 3 cells"),
        ("a;b\n1.234;5\n", "--decimal"),
        ("a\tb\n1.234\t991\n", "thousands separator"),
        ("a;b\n1,5;2.5\n", "same decimal mark"),
        ("day,a\nMon,1\nTue,2\nTotal,3\n", "summary"),
        ("a,b\n", "no row of numbers"),
        ("\n \n", "is empty"),
    ],
)
def test_csv_that_cannot_be_read_with_certainty(content, message, read):
    with pytest.raises(mb.InputError, match=re.escape(message)):
        read(content)


@pytest.mark.parametrize(
    ("header", "names"),
    [
        ("0,1,2", "0 1 2"),
        ("Demand by week\n1,2,3", "1 2 3"),
        ("2020,2022,2025", "2020 2022 2025"),
        ("north,7,3", "north 7 3"),
        ('"a,b",demand[3],x[a,b]', "a,b demand[3] x[a,b]"),
    ],
)
@pytest.mark.parametrize("dated", [False, True])
def test_keys_as_headers(header, names, dated, read):
    *title, header = header.split("\n")
    lines = [*title, "date," * dated + header, *(f"2025-01-0{k}," * dated + f"{k}0,50,20" for k in (1, 2))]
    assert read("\n".join(lines)) == dict(zip(names.split(), [[10, 20], [50, 50], [20, 20]], strict=True))


def test_any_header_is_found_by_its_columns(read):
    assert read("30,7,12\n5,9,2\n4,4,4\n", columns=[12, 30]) == {"12": [2, 4], "30": [5, 4]}


def test_names_from_our_own_tables_read_back(read, tmp_path):
    names = ["=a", "-5", "+b", "@c", "größe", "'d", 'e"f', "g,h", "i\nj", "#k"]

    class Wide(Table):
        def _table(self):
            return names, [[1.5] * len(names)] * 3

    Wide().to_csv(tmp_path / "ours.csv")
    assert list(read((tmp_path / "ours.csv").read_bytes())) == names


@pytest.mark.filterwarnings("error")
def test_choosing_columns(read):
    content = "week,b,cost,a\n1,2000,$3,1.5\n2,4.25,,-3\n"
    assert read(content, columns=["A", "b"]) == TABLE
    assert read(content, columns="week") == {"week": [1, 2]}
    with pytest.raises(mb.InputError, match=r"no column 'wek'\. Did you mean 'week'"):
        read(content, columns=["wek"])


def test_skipping_blanks(read):
    assert read("a,b\n,7\n1.5,2000\nn/a,7\n-3,4.25\n7\n", skip_blank=True) == TABLE
    with pytest.raises(mb.InputError, match="most often for 'b'"):
        read("a,b\n1,\n2,\n", skip_blank=True)


def test_a_file_of_many_blocks(read, monkeypatch):
    monkeypatch.setattr(text, "_BLOCK", 2000)
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(300, 3)), columns=list("abc"))
    content = frame.assign(note="one\ntwo").to_csv(sep=";", decimal=",", index=False)
    # Older versions of pandas may be off in the last digits.
    assert read(content) == {
        name: pytest.approx(column.tolist(), abs=1e-15) for name, column in frame.items()
    }
    with pytest.raises(mb.InputError, match=r"Line 602 of h\.csv has '2 kg' for 'b'"):
        read(content + "1;2 kg;3;\n")
    with pytest.warns(mb.ModelWarning, match="'note' .*'7'"):
        read(content + "1;2;3;7\n")


def test_a_file_past_the_limit_or_the_memory(read, monkeypatch):
    monkeypatch.setattr(body, "MOST_CELLS", 5)
    with pytest.raises(mb.InputError, match="more than 5 cells"):
        read("a,b\n" + "1,2\n" * 3)
    monkeypatch.setattr(body.Body, "read", lambda *_: np.empty(2**58))
    with pytest.raises(mb.InputError, match="memory"):
        read("a,b\n1,2\n")
