"""A small real data set to try the tests on."""

from pathlib import Path

import pandas as pd


def load_example() -> pd.DataFrame:
    """Quarterly US series, 1959Q1 to 2009Q3, to try the tests on.

    The data are in the public domain. They come from the Federal Reserve Bank of St. Louis (FRED)
    and the Bureau of Labor Statistics, as compiled by Skipper Seabold for statsmodels' macrodata.

    Returns
    -------
    pandas.DataFrame
        "tbill" is the 3-month Treasury bill rate, "unemployment" the unemployment rate and
        "inflation" annualised CPI inflation, all in percent. "consumption" and "income" are real
        personal consumption and disposable income, in billions of 2005 dollars.

    Examples
    --------
    >>> import mcsim
    >>> mcsim.load_example()[["tbill", "unemployment"]].tail(2)
             tbill  unemployment
    quarter
    2009Q2    0.18           9.2
    2009Q3    0.12           9.6
    """
    frame = pd.read_csv(Path(__file__).with_name("data") / "us_macro.csv", index_col="quarter")
    return frame.set_axis(pd.PeriodIndex(frame.index, freq="Q"))
