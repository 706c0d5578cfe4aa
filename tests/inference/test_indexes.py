"""A pandas index must not let a series run backwards, or a panel pass for one series."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import mcsim

MONTHS = pd.period_range("2000-01", periods=48, freq="M")
DAYS = pd.bdate_range("2000-12-01", periods=48)
Y = np.random.default_rng(5).standard_normal(48).cumsum()


def levels(**named):
    return pd.MultiIndex.from_arrays(list(named.values()), names=list(named))


IN_ORDER = {
    "US dates": DAYS.strftime("%m/%d/%Y"),
    "European dates": DAYS.strftime("%d/%m/%Y"),
    "month names": MONTHS.strftime("%b %Y"),
    "categories": pd.CategoricalIndex(MONTHS.strftime("%b %Y")),
    "hours": pd.date_range("2000", periods=48, freq="h").strftime("%m/%d/%Y %I:%M %p"),
    "other labels": pd.Index([f"wave {k}" for k in range(48)]),
    "years of months": MONTHS.year,
    "year and month": levels(year=MONTHS.year, month=MONTHS.month),
    "year and month's name": pd.MultiIndex.from_arrays([MONTHS.year, MONTHS.strftime("%b")]),
    "one unit of a panel": levels(land=["Chad"] * 48, date=MONTHS),
    "regime and date": levels(regime=["low"] * 24 + ["high"] * 24, date=MONTHS),
}


@pytest.mark.parametrize("index", IN_ORDER.values(), ids=IN_ORDER)
def test_labels_are_accepted_oldest_first_and_refused_otherwise(index):
    y = pd.Series(Y, index)
    assert mcsim.adf(y).stat == mcsim.adf(Y).stat
    for disordered in (y[::-1], y.iloc[np.r_[24:48, 0:24]]):
        with pytest.raises(mcsim.InputError, match="the index of y"):
            mcsim.adf(disordered)


@pytest.mark.parametrize("index", [["Chad"] * 48, [*range(30), *range(18)], [*range(47, -1, -1)]])
def test_labels_that_say_nothing_of_time(index):
    assert mcsim.adf(pd.Series(Y, index)).stat == mcsim.adf(Y).stat


@pytest.mark.parametrize(
    "index",
    [
        pd.MultiIndex.from_product([["Chad", "Cuba"], MONTHS[:24]]),
        pd.MultiIndex.from_product([MONTHS[:24], ["Chad", "Cuba"]]),
        pd.MultiIndex.from_product([range(1, 3), range(1, 25)], names=["id", "time"]),
        pd.MultiIndex.from_product([range(2000, 2012), range(1, 5)], names=["year", "id"]),
        [*range(1, 25)] * 2,
        np.repeat(range(2000, 2024), 2),
        [*MONTHS[:24].astype(str)] * 2,
    ],
)
def test_a_panel_is_refused(index):
    with pytest.raises(mcsim.InputError, match="one unit at a time"):
        mcsim.adf(pd.Series(Y, index))


def test_a_download_that_is_newest_first():
    path = Path(__file__).parents[1] / "files" / "inputs" / "newest_first_us_dates.csv"
    data = pd.read_csv(path, index_col="Date")
    with pytest.raises(mcsim.InputError, match=r"newest first.*to_datetime"):
        mcsim.predictive_quantile(data.ret, data.x)
    data.index = pd.to_datetime(data.index)
    assert mcsim.predictive_quantile(data.ret, data.x).slope == pytest.approx(0.735, abs=5e-4)


@pytest.mark.parametrize("dates", [MONTHS, DAYS, DAYS.strftime("%m/%d/%Y"), range(1960, 2008)])
def test_replications_are_rows_and_not_dates(dates):
    frame = pd.DataFrame({"a": Y, "b": Y**2}, dates)
    with pytest.raises(mcsim.InputError, match=r"frame\.T"):
        mcsim.Replications(frame)
    with pytest.raises(mcsim.InputError, match="oldest first"):
        mcsim.Replications(frame[::-1].T)
    assert mcsim.adf(mcsim.Replications(frame.T)).stat[0] == pytest.approx(mcsim.adf(Y).stat)
