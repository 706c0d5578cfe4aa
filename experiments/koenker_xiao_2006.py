"""Koenker and Xiao (2006), "Quantile autoregression"."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure
from scipy.stats import norm

import mcsim
from experiments.diagnoses.kx06_bandwidths import printed_bandwidth
from experiments.framework import (
    READING,
    Experiment,
    Outcome,
    Reading,
    Run,
    beside,
    estimates,
    keys_of,
    published,
    rates_with_z,
    tidy,
    under_reading,
    with_reading,
    with_tolerance,
)

PAPER_REPS = 1000
PERCENTILES = np.arange(10, 91) / 100

# A rule and a factor on it, by the paper's column.
_BANDWIDTHS = {
    "3hs": ("hall-sheather", 3.0),
    "hs": ("hall-sheather", 1.0),
    "bofinger": ("bofinger", 1.0),
    "0.6bofinger": ("bofinger", 0.6),
}
_NARROWER = Reading(
    "Hall and Sheather's bandwidth is divided by 5, a factor fitted at n = 100", tried=None
)
_REREAD_BANDWIDTHS = {"3hs": ("hall-sheather", 3 / 5), "hs": ("hall-sheather", 1 / 5)}
_CONSTANT, _VARYING = ["0.6", "0.9", "0.95"], ["phi1", "phi2", "phi3", "phi4"]


def _generate(rng: np.random.Generator, reps: int, errors: str, n: int, alpha: str) -> Any:
    common: dict[str, Any] = {"rng": rng, "reps": reps}
    if alpha in _VARYING:
        return mcsim.processes.asymmetric_autoregression(
            n, alpha, df=3 if errors == "t3" else np.inf, **common
        ), rng
    return mcsim.processes.autoregression(
        n, root=float(alpha), innovations=errors, initial="stationary", **common
    ), rng


def _constancy(y: Any, order: int, taus: Any, bandwidth: tuple[Any, float], **options: Any) -> Any:
    """The test, or None where τ ± h leaves (0, 1), since `qar` would then narrow h."""
    rule, factor = bandwidth
    widths = factor * printed_bandwidth(rule, taus, np.shape(y)[-1] - order)
    if (widths >= np.minimum(taus, 1 - taus)).any():
        return None
    fit = mcsim.qar(y, order, 0.5, bandwidth=rule, bandwidth_multiplier=factor)
    return fit.constancy_test(taus, method="limit", **options)


def _each_bandwidth(data: Any, **_: Any) -> dict[str, Any]:
    y, rng = data
    bandwidths = _BANDWIDTHS | {READING + name: h for name, h in _REREAD_BANDWIDTHS.items()}
    tests = {
        name: _constancy(y, 1, PERCENTILES, h, draws=3999, rng=rng)
        for name, h in bandwidths.items()
    }
    return {name: mcsim.rejects(test.pvalue) for name, test in tests.items() if test is not None}


def _size_and_power(table: str, run: Run) -> Outcome:
    paper = published("koenker_xiao2006_size_power", table)
    design = paper[["errors", "n", "alpha"]].drop_duplicates().to_dict("records")
    result = run.study(f"kx06-{table}", _generate, _each_bandwidth, design)
    index = ["alpha", "bandwidth"]
    printed = pd.MultiIndex.from_frame(paper[index])

    def compared(outcomes: xr.Dataset) -> pd.DataFrame:
        names = [name for name in _BANDWIDTHS if name in outcomes]
        ours = tidy(outcomes, index, names, "bandwidth").reindex(printed)
        return rates_with_z(beside(ours, paper, "rejection_rate"), run.reps, PAPER_REPS, 0.001)

    return Outcome(with_reading(compared(result), compared(under_reading(result))))


def _defaults(draws: int, data: Any, errors: str, n: int, alpha: str) -> dict[str, Any]:
    fit, options = mcsim.qar(data[0]), {"draws": draws, "rng": data[1]}
    tests: dict[str, Any] = {"constancy": fit.constancy_test(**options)}
    if alpha in _CONSTANT:
        tests["sup-Wald"] = fit.wald([0, 1], float(alpha), **options)
        tests["constancy, limit"] = fit.constancy_test(method="limit", draws=3999)
        tests["sup-Wald, limit"] = fit.wald([0, 1], float(alpha), method="limit", draws=3999)
    return {name: mcsim.rejects(test.pvalue) for name, test in tests.items()}


def _default_tests(name: str, roots: list[str], draws: int, run: Run) -> Outcome:
    design = {"errors": ["normal", "t3"], "n": [100, 300], "alpha": roots}
    result = run.study(name, _generate, partial(_defaults, draws), design, chunk_reps=100)
    if roots == _CONSTANT:
        return Outcome(tidy(result, ["errors", "n", "alpha", "test"], keys_of(result)))
    paper = published("koenker_xiao2006_size_power").query("bandwidth == '0.6bofinger'")
    return Outcome(
        beside(tidy(result, ["errors", "n", "alpha"], ["constancy"]), paper, "rejection_rate")
    )


def _example_paths(seed: int) -> dict[str, Any]:
    roots: dict[str, Any] = {"QAR(1)": lambda u: 0.85 + 0.25 * u, "random walk": 1.0}
    return {
        name: mcsim.processes.quantile_autoregression(1000, [norm.ppf, root], burn_in=0, rng=seed)
        for name, root in roots.items()
    }


def _figure_1(run: Run) -> Outcome:
    paths, figure = _example_paths(run.seed), Figure(figsize=(8, 3.5), layout="constrained")
    panel = figure.subplots()
    for (name, path), colour in zip(paths.items(), ("black", "0.65"), strict=True):
        panel.plot(path, color=colour, linewidth=0.8, label=name)
    panel.set(title="Two series from the same innovations", xlabel="t")
    panel.legend(frameon=False)
    spreads = {("sd", name): path.std() for name, path in paths.items()}
    return Outcome(estimates(spreads, {}, ["measure", "series"]).drop(columns="paper"), figure)


def _figure_2(run: Run) -> Outcome:
    taus = np.arange(1, 20) / 20
    fit = mcsim.qar(
        pd.Series(_example_paths(run.seed)["QAR(1)"], name="the simulated QAR(1)"), 1, taus
    )
    figure = fit.plot()
    for panel, truth in zip(figure.axes[:2], (norm.ppf(taus), 0.85 + 0.25 * taus), strict=True):
        panel.plot(taus, truth, "k:", label="true")
    figure.axes[0].legend(frameon=False)
    params = pd.DataFrame(fit.params, taus, list(fit.names)).stack().to_dict()
    return Outcome(estimates(params, {}, ["tau", "coefficient"]).drop(columns="paper"), figure)


def _khmaladze(y: pd.Series, order: int, bandwidth: tuple[str, float]) -> float:
    test = _constancy(y, order, np.arange(5, 96) / 100, bandwidth)
    return np.nan if test is None else float(test.stat)


def _gasoline(run: Run) -> Outcome:
    y, deciles = mcsim.read_series(run.files["gasoline"], "gasprice"), np.arange(1, 10) / 10
    roots = mcsim.qar(y, 4, deciles, form="adf").params[:, 1]
    table_6 = [0.948, 0.958, 0.971, 0.980, 0.996, 1.005, 1.016, 1.024, 1.047]
    ks = mcsim.quantile_ks(
        y, PERCENTILES, statistic="qks_coef", lags=3, method="bootstrap", rng=run.seed
    )
    assert ks.companion is not None
    pairs = {
        f"root at {tau:g}": pair for tau, *pair in zip(deciles, roots, table_6, strict=True)
    } | {
        "ADF_coef": [mcsim.adf(y, lags=3, statistic="coef").stat, -17.14],
        "ADF_t": [mcsim.adf(y, lags=3).stat, -2.67],
        "Khmaladze KS": [_khmaladze(y, 4, _BANDWIDTHS["0.6bofinger"]), 8.348],
        "QKS": [ks.stat, 35.79],
        "QKS 5%": [ks.critical_values["5%"], 13.22],
        "QCM": [ks.companion.stat, 320.41],
        "QCM 5%": [ks.companion.critical_values["5%"], 19.72],
    }
    return Outcome(_compared("gasoline", pairs))


def _unemployment(run: Run) -> Outcome:
    monthly = mcsim.read_series(run.files["unemployment"], start="1948", end="2003")
    y = monthly.groupby(monthly.index.asfreq("Q")).mean()
    fit = mcsim.qar(y, None, form="adf", max_lags=4)
    least_squares = np.linalg.lstsq(
        np.c_[np.ones(len(y)), y.shift(), y.diff().shift()][2:], y[2:], rcond=None
    )
    pairs = {
        "order by BIC": [fit.lags, 2],
        "least-squares root": [least_squares[0][1], 0.941],
        "Khmaladze KS, 0.6 Bofinger": [_khmaladze(y, 2, _BANDWIDTHS["0.6bofinger"]), 4.46],
        "Khmaladze KS, 3 HS": [_khmaladze(y, 2, _BANDWIDTHS["3hs"]), 5.36],
    }
    roots = mcsim.qar(y, 2, form="adf")
    pairs |= {
        f"root at {tau:g}": [root, np.nan]
        for tau, root in zip(np.ravel(roots.tau), roots.params[:, 1], strict=True)
    }
    second = {"Khmaladze KS, 3 HS": [_khmaladze(y, 2, _REREAD_BANDWIDTHS["3hs"]), np.nan]}
    return Outcome(with_reading(*(_compared("unemployment", each) for each in (pairs, second))))


def _compared(series: str, pairs: dict[str, Any]) -> pd.DataFrame:
    ours, paper = ({(name, series): pair[k] for name, pair in pairs.items()} for k in (0, 1))
    return with_tolerance(estimates(ours, paper, ["measure", "series"]))


_REMARKS = {
    "1": "Two of their four columns [cannot come from the printed bandwidth](#kx06s-bandwidths).",
    "2": "As `kx06-1`.",
    "3": "As `kx06-1`.",
    "5": "The root is 0.943 against 0.941. KS is 2.6 against 4.5, for no cause that we found.",
    "6": (
        "Roots are within 0.006, from 695 of their 699 weeks. KS is 7.1 (they have 8.3), QKS 35.9 "
        "(35.8) and QCM 286 (320)."
    ),
}

EXPERIMENTS = (
    *(
        Experiment(
            f"kx06-{table}",
            f"Constancy test, {design}",
            partial(_size_and_power, table),
            PAPER_REPS,
            remark=_REMARKS[table],
            reading=_NARROWER,
        )
        for table, design in (
            ("1", "normal errors, n = 100"),
            ("2", "t3 errors, n = 100"),
            ("3", "normal errors, n = 300"),
        )
    ),
    Experiment(
        "kx06-5",
        "Quarterly unemployment (§7.1)",
        _unemployment,
        files=["unemployment"],
        remark=_REMARKS["5"],
        reading=_NARROWER,
    ),
    Experiment(
        "kx06-6",
        "Gasoline prices (Table 6 and §7.2)",
        _gasoline,
        files=["gasoline"],
        remark=_REMARKS["6"],
    ),
    Experiment("kx06-figure-1", "A QAR(1) and a random walk", _figure_1),
    Experiment("kx06-figure-2", "That QAR(1), estimated", _figure_2),
)
OUR_STUDIES = (
    Experiment(
        "size-qar",
        "Size of the constancy and sup-Wald tests",
        partial(_default_tests, "size-qar", _CONSTANT, 19),
        4000,
    ),
    Experiment(
        "power-qar",
        "Power of the constancy test",
        partial(_default_tests, "power-qar", _VARYING, 99),
        500,
    ),
)
