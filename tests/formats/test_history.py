import re

import pytest

import mb_lazy as mb
from mb_lazy.formats.history import read_csv


@pytest.mark.parametrize(
    "text",
    [
        "a,b\n1.5,2000\n-3,4.25\n",
        "a;b\r\n1,5;2000\r\n-3;4,25\r\n",
        "sep=;\na;b\n1,5;2.000\n\u22123;4,25\n",
        "a\tb\n1.5\t2,000\n-3\t4.25",
        'Weights, 2025\n\n"a", "b",\n\n"1,5",2000,\n,,\n-3,"4,25",\n',
        "Date,a,b\n01/02/2025,1.5,2e3\n02/02/2025,-3,4.25\n",
        "a;Datum;b\n1,5;01.02.2025;2000\n-3;02.02.2025;4,25\n",
        ",a,b\n0,1.5,2000\n1,-3,4.25\n",
        "date,a,b\n20250101,1.5,2000\n20250102,-3,4.25\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_csv_as_people_save_it(text, encoding, tmp_path):
    (tmp_path / "h.csv").write_bytes(text.encode(encoding))
    names, values = read_csv(tmp_path / "h.csv")
    assert (names, values.tolist()) == (("a", "b"), [[1.5, 2000], [-3, 4.25]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n1,2\n3,\n5,6\n", "Line 3 of h.csv has no value for 'b'"),
        ("a,b\n1,\n3,4\n5,6\n", "Line 2 of h.csv has no value for 'b'"),
        ("a,b\n1,2 kg\n3,4 kg\n", "'2 kg'"),
        ("a,b\n5%,2\n6%,4\n", "'5%'"),
        ("1,2\n3,4\n", "header"),
        ("a,b,c\nkg,m,s\n1,2,3\n", "both look like headers"),
        ("a,a\n1,2\n", "two columns 'a'"),
        ("a,b\n1,5,2,5\n", "4 cells"),
        ("a;b\n1.234;5\n", "--decimal"),
        ("a;b\n1,5;2.5\n", "same decimal mark"),
        ("day,a\nMon,1\nTue,2\nTotal,3\n", "summary"),
        ("a,b\n", "no row of numbers"),
    ],
)
def test_csv_that_cannot_be_read_with_certainty(text, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "h.csv").write_text(text)
    with pytest.raises(mb.InputError, match=re.escape(message)):
        read_csv("h.csv")
