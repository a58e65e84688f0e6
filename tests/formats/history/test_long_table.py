import pytest

import mb_lazy as mb

LONG = "date,item,value\n2025-01-01,a,1\n2025-01-02,a,2\n2025-01-02,07,4\n2025-01-01,07,3\n"
WIDE = {"a": [1, 2], "07": [3, 4]}


@pytest.mark.filterwarnings("error")
def test_a_plain_header_is_recognised(read):
    assert read(LONG) == read(LONG.replace("date,item,value", "Week,Product,demand")) == WIDE
    assert read(LONG + ",,\n") == WIDE
    assert read(LONG + "2025-01-03,b,\n", columns=["a"]) == {"a": [1, 2]}


def test_a_table_whose_dates_never_repeat_is_not_long(read):
    assert read("date,price,value\n2025-01-01,3,1\n2025-01-02,4,2\n") == {"price": [3, 4], "value": [1, 2]}


def test_an_item_may_be_spelt_like_a_blank(read):
    assert list(read(LONG.replace(",a,", ",NA,"))) == ["NA", "07"]


def test_a_further_column_is_mentioned(read):
    with pytest.warns(mb.ModelWarning, match="without its column 'price'"):
        assert read(LONG.replace("\n", ",9\n").replace("value,9", "value,price")) == WIDE


def test_another_header_needs_saying(read):
    content = LONG.replace("item,value", "store,sales").replace("07", "b")
    with pytest.warns(mb.ModelWarning, match="pooled, whatever their 'store'"):
        assert read(content) == {"sales": [1, 3, 2, 4]}
    assert read(content, long=["date", "store", "sales"]) == {"a": [1, 2], "b": [3, 4]}


def test_several_columns_make_a_key(read):
    content = "t,from,to,price,flow\n1,a,1,$9,5\n1,a,2,$9,6\n2,a,2,$9,8\n2,a,1,$9,7\n"
    assert read(content, long=["t", "from", "to", "flow"]) == {"a,1": [5, 7], "a,2": [6, 8]}


def test_gaps_and_repeats(read):
    with pytest.raises(mb.InputError, match="no value for '07' at '2025-01-03'"):
        read(LONG + "2025-01-03,a,5\n")
    assert read(LONG + "2025-01-03,a,5\n", skip_blank=True) == WIDE
    assert read(LONG.replace("value\n", "value\n2024-12-31,a,\n"), skip_blank=True) == WIDE
    with pytest.raises(mb.InputError, match="several values for 'a' at '2025-01-02'"):
        read(LONG + "2025-01-02,a,5\n")
    with pytest.raises(mb.InputError, match="without a date or an item"):
        read(LONG + ",a,5\n")
