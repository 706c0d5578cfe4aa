"""The papers' series, from files that the user has downloaded."""

from pathlib import Path

import numpy as np
import pandas as pd

import mcsim


def goyal_welch(path: Path) -> pd.DataFrame:
    """The monthly log excess return and the 16 predictors of Goyal and Welch (2008)."""
    names = "Index D12 E12 b/m tbl AAA BAA lty ntis Rfree infl ltr corpr svar csp CRSP_SPvw"
    raw = _columns(path, names.split())
    price, dividends, earnings = raw["Index"], raw["D12"], raw["E12"]
    derived = {
        "return": excess_return(raw, "Rfree", has_dividends=True),
        "d/p": np.log(dividends / price),
        "d/y": np.log(dividends / price.shift()),
        "e/p": np.log(earnings / price),
        "e10/p": np.log(earnings.rolling(120).mean() / price),
        "tms": raw["lty"] - raw["tbl"],
        "dfy": raw["BAA"] - raw["AAA"],
        "dfr": raw["corpr"] - raw["ltr"],
        "d/e": np.log(dividends / earnings),
    }
    return raw.assign(**derived)


def excess_return(data: pd.DataFrame, bill: str, *, has_dividends: bool) -> pd.Series:
    """In logarithms, over the monthly rate "Rfree" or a twelfth of the annual rate "tbl"."""
    price = data["Index"]
    gross = price / price.shift()
    if has_dividends:
        # CRSP starts in 1926. Before that, the index with a twelfth of the year's dividends.
        gross = (1 + data["CRSP_SPvw"]).fillna((price + data["D12"] / 12) / price.shift())
    # tbl starts in 1920.
    rate = (data["tbl"] / 12).fillna(data["Rfree"]) if bill == "tbl" else data["Rfree"]
    return np.log(gross / (1 + rate))


def nelson_plosser_yield(path: Path) -> pd.Series:
    """The annual bond yield, from a CSV of `npext` in R's urca."""
    return _columns(path, ["interest"])["interest"]["1900":"1988"]


def _columns(path: Path, names: list[str]) -> pd.DataFrame:
    """Each column over its own dates."""
    return pd.concat([mcsim.read_series(path, name) for name in names], axis=1, sort=True)
