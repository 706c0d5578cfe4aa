"""A small real data set to try the tests on."""

from pathlib import Path

import pandas as pd


def load_example() -> pd.DataFrame:
    """Quarterly US series, 1959Q1 to 2009Q3.

    `tbill` is the 3-month Treasury bill rate, `unemployment` the unemployment rate and `inflation`
    annualised CPI inflation, all in percent. `consumption` and `income` are real personal
    consumption and disposable income, in billions of 2005 dollars.

    The data are in the public domain. They come from the Federal Reserve Bank of St. Louis (FRED)
    and the Bureau of Labor Statistics, as compiled by Skipper Seabold for statsmodels' macrodata.
    """
    frame = pd.read_csv(Path(__file__).with_name("data") / "us_macro.csv", index_col="quarter")
    return frame.set_axis(pd.PeriodIndex(frame.index, freq="Q"))
