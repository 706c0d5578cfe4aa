"""The predictive test, standard and robust, at a nominal 10% when volatility changes."""

import warnings
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import mcsim
from experiments import thesis_predictive
from experiments.data import goyal_welch
from experiments.framework import Experiment, Outcome, Run, estimates, keys_of, published, tidy
from experiments.studies import laws

TESTS = ("standard", "robust")
RETURN_FILES = ("goyal-welch", "french", "fred-md")
# Monthly averages of a stock index, four exchange rates and the oil price.
_PRICES = ("S&P 500", "EXSZUSx", "EXJPUSx", "EXUSUKx", "EXCAUSx", "OILPRICEx")


def _generate(
    rng: np.random.Generator,
    reps: int,
    law: str,
    n: int,
    c: float,
    delta: float,
    shocks: str = "iid",
    n_slope: float = 0.0,
) -> Any:
    options = {"ar": laws.DYNAMICS[shocks], "innovations": laws.innovations(law, n)}
    return mcsim.processes.predictive_system(
        n, c, delta, slope=n_slope / n, rng=rng, reps=reps, **options
    )


def _both_tests(data: Any, **_: Any) -> dict[str, Any]:
    result = mcsim.predictive_quantile(data[0], data[1], laws.TAUS)
    pairs = zip(TESTS, (result, result.robust), strict=True)
    return {name: mcsim.rejects(test.pvalue, 0.10) for name, test in pairs}


def rates(name: str, generate: Any, analyse: Any, design: list[Any], run: Run) -> Outcome:
    """Of an analysis that gives each test's rejections at `laws.TAUS`."""
    result = run.study(name, generate, analyse, design, axes={"tau": laws.TAUS})
    return Outcome(tidy(result, [*design[0], "test", "tau"], keys_of(result)))


def _size(name: str, names: tuple[str, ...], sizes: tuple[int, ...], run: Run) -> Outcome:
    design = [
        {"law": law, "n": n, "shocks": shocks, "delta": delta, "c": c}
        for law in names
        for n in sizes
        for shocks in laws.DYNAMICS
        for delta in (-0.9, 0, 0.9)
        for c in (0, -5, -30, -n)
    ]
    return rates(name, _generate, _both_tests, design, run)


def _power(run: Run) -> Outcome:
    design = [
        {"law": law, "n": n, "delta": delta, "c": c, "n_slope": size * slope}
        for law in ("normal", "t3", "chi2", "halving")
        for n in laws.SIZES
        for delta in (-0.9, 0)
        for c, slope in ((0, 5), (-5, 8), (-30, 15))
        for size in (1, 2)
        if law == "normal" or (c, size) == (-5, 1)
    ]
    return rates("power-predictive-volatility", _generate, _both_tests, design, run)


def _real_returns(run: Run) -> dict[str, pd.Series]:
    """Twelve monthly series: excess returns, factor returns, and price changes since 1974."""
    market = goyal_welch(run.files["goyal-welch"])["1926":]
    found = {"stocks": market["return"]}
    found |= {name: market[name] - market["Rfree"] for name in ("ltr", "corpr")}
    for name in ("Mkt-RF", "SMB", "HML"):
        found[name] = mcsim.read_series(run.files["french"], name)
    for name in _PRICES:
        found[name] = np.log(mcsim.read_series(run.files["fred-md"], name)["1974":]).diff()
    return {name: series.dropna() for name, series in found.items()}


def _unrelated(
    returns: dict[str, Any], rng: np.random.Generator, reps: int, series: str, c: float
) -> Any:
    y = returns[series]
    x = mcsim.processes.autoregression(y.size, c, rng=rng, reps=reps)
    return mcsim.Replications(np.tile(y, (reps, 1))), x


def placebo(name: str, analyse: Any, cs: tuple[int, ...], run: Run) -> Outcome:
    """The rates of `analyse` for each real series on unrelated predictors, and their average."""
    returns = {key: series.to_numpy() for key, series in _real_returns(run).items()}
    design = [{"series": key, "c": c} for key in returns for c in cs]
    cells = rates(name, partial(_unrelated, returns), analyse, design, run).cells
    groups = cells.groupby(["c", "test", "tau"], sort=False)
    error = groups["ours_mcse"].agg(lambda errors: np.linalg.norm(errors) / errors.size)
    average = groups.mean().assign(ours_mcse=error)
    return Outcome(pd.concat([cells, pd.concat({"average": average}, names=["series"])]))


def _goyal_welch(run: Run) -> Outcome:
    data, taus = goyal_welch(run.files["goyal-welch"]), thesis_predictive.TAUS
    ours: dict[Any, float] = {}
    for row in published("thesis_table_3.9").itertuples():
        with warnings.catch_warnings(action="ignore", category=mcsim.InferenceWarning):
            x = data[row.predictor][row.start : row.end]
            result = mcsim.predictive_quantile(data["return"], x, taus)
            for name, test in zip(TESTS, (result, result.robust), strict=True):
                pvalues = zip(taus, np.ravel(test.pvalue), strict=True)
                ours |= {(row.predictor, name, tau): value for tau, value in pvalues}
    return Outcome(estimates(ours, {}, ["predictor", "test", "tau"]).drop(columns="paper"))


def _size_study(
    name: str, title: str, names: tuple[str, ...], sizes: tuple[int, ...]
) -> Experiment:
    return Experiment(name, title, partial(_size, name, names, sizes), 4000)


EXPERIMENTS = (
    _size_study(
        "size-predictive-volatility",
        "Size of both predictive tests when volatility changes",
        laws.ORDINARY + laws.HARD,
        laws.SIZES,
    ),
    _size_study(
        "size-predictive-held-out",
        "The same, on laws and a sample size that did not shape the method",
        laws.HELD_OUT,
        (laws.HELD_OUT_N,),
    ),
    Experiment("power-predictive-volatility", "Power of both predictive tests", _power, 4000),
    Experiment(
        "placebo-predictive",
        "Real returns on unrelated persistent predictors",
        partial(placebo, "placebo-predictive", _both_tests, (0, -5, -30)),
        1000,
        files=RETURN_FILES,
    ),
    Experiment(
        "goyal-welch-robust",
        "P-values of the thesis's Table 3.10, standard and robust",
        _goyal_welch,
        files=["goyal-welch"],
    ),
)
