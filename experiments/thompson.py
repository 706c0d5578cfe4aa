"""Thompson (2001), "Robust confidence intervals for autoregressive coefficients near one"."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy import stats

import cvtables
import mcsim
from experiments.framework import (
    Experiment,
    Outcome,
    Run,
    beside,
    curves,
    keys_of,
    published,
    rates_with_z,
    tidy,
    with_z,
)

T, PAPER_REPS, LIMIT_REPS = 100, 2000, 25_000
SCORES: tuple[Any, ...] = (
    "least_squares",
    "lad",
    "huber",
    "t3",
    "wilcoxon",
    "normal_ranks",
    "sign_ranks",
)
ERRORS = ("normal", "laplace", "lognormal", "mixture")
NULLS = np.arange(-60, 31)

_DYNAMICS: dict[str, dict[str, Any]] = {"iid": {}, "ar": {"ar": [0.3]}, "ma": {"ma": [-0.3]}}
_TABLE_4 = {"c": [0, -30], "errors": ERRORS, "dynamics": list(_DYNAMICS)}
_HIS_WAY: dict[str, Any] = {"algorithm": "thompson", "method": "cornish-fisher"}
# His text gives the outliers a variance of 36, but every mixture entry of Table 2 needs 100.
_MIXTURE = mcsim.processes.NormalMixture((0.95, 0.05), (1, 10))


def _nuisance(score: str, errors: str) -> tuple[float, float]:
    """ρ = corr(ε, ψ) and λ = ∫f dψ / σ_ψ for errors of variance 1, by quadrature."""
    x = np.sinh(np.linspace(-7, 7, 200_000)) / 2
    if errors == "mixture":
        laws, weights = stats.norm(0, np.array([1, 10]) / 5.95**0.5), [0.95, 0.05]
    else:
        sd = stats.lognorm(1).std()
        shapes = {
            "laplace": stats.laplace(0, 0.5**0.5),
            "lognormal": stats.lognorm(1, -(np.exp(0.5)) / sd, 1 / sd),
        }
        laws, weights = shapes.get(errors, stats.norm()), [1.0]
    cdf, pdf = laws.cdf(x[:, None]) @ weights, laws.pdf(x[:, None]) @ weights
    psi = {
        "least_squares": x,
        "lad": np.sign(x),
        "huber": x.clip(-1.345, 1.345),
        "t3": x / (3 + x * x),
        "wilcoxon": cdf,
        "normal_ranks": stats.norm.ppf(cdf.clip(1e-15, 1 - 1e-15)),
        "sign_ranks": np.sign(cdf - 0.5),
    }[score]
    covariance = np.cov(x, psi, aweights=np.gradient(cdf), ddof=0)
    return covariance[0, 1] / covariance[1, 1] ** 0.5, pdf @ np.gradient(psi) / covariance[
        1, 1
    ] ** 0.5


def _table_2(_: Run) -> Outcome:
    rows = [
        (measure, score, errors, value)
        for score in SCORES
        for errors in ERRORS
        for measure, value in zip(("rho", "lambda"), _nuisance(score, errors), strict=True)
    ]
    index = ["measure", "test", "errors"]
    ours = pd.DataFrame(rows, columns=[*index, "ours"]).assign(ours_mcse=0.0).set_index(index)
    paper = published("thompson2001_nuisance").melt(["test", "errors"], var_name="measure")
    # His are means of a million draws, of terms whose spread is about their size.
    return Outcome(with_z(beside(ours, paper, "value"), ours["ours"] ** 2 / 1e6, 0.01))


def _printed_moments(c: int) -> tuple[float, float, float]:
    """Table 3, with the misprinted −2.013 read as −0.2013."""
    if c < -60:
        return -20 * (62 - c) ** -0.8, 1, 0
    if c <= 1:
        return (
            -0.2013 - 15.809 / (8.1 - c),
            1.112 + 0.00123 * c - 3.635 / (6.7 - c),
            0.0136 + 0.000203 * c,
        )
    if c > 10:
        return (
            0.347 - 0.0147 * c + 0.000209 * c * c,
            0.913 + 0.00524 * c - 0.000087 * c * c,
            -0.0213 + 0.000591 * c,
        )
    return tuple(published("thompson2001_moments").set_index("c").loc[c])


def _table_3(_: Run) -> Outcome:
    c = np.array([-100, -80, -60, -45, -30, -20, -10, -5, -2, *range(11), 15, 20, 30])
    ours = np.array(cvtables.load("limit_t").moments(trend="ct", c=c, delta=1))
    index = pd.MultiIndex.from_product(
        [["ct"], ["mean", "variance", "third"], c], names=["trend", "moment", "c"]
    )
    printed = np.transpose([_printed_moments(value) for value in c])
    # The variances of the sample moments of a nearly normal law.
    variance = (np.array([[1], [2], [6]]) * ours[1] ** np.array([[1], [2], [3]])).ravel()
    errors = np.sqrt(variance / cvtables.load("limit_t").attrs["replications"])
    cells = pd.DataFrame(
        {"ours": ours.ravel(), "ours_mcse": errors, "paper": printed.ravel()}, index
    )
    figure = curves(cells, "Moments of DF(c)", "value")
    return Outcome(
        with_z(cells, variance / LIMIT_REPS, 0.001).droplevel("trend").swaplevel(), figure
    )


def _series(
    rng: np.random.Generator, c: float, errors: str, dynamics: str = "iid", reps: int | None = None
) -> Any:
    law = _MIXTURE if errors == "mixture" else errors
    return mcsim.processes.autoregression(
        T, c, innovations=law, rng=rng, reps=reps, **_DYNAMICS[dynamics]
    )


def _covers(options: dict[str, Any], y: Any, c: float, **_: Any) -> dict[str, Any]:
    pvalues = {
        score: mcsim.root_pvalues(y, c, score=score, trend="ct", **options) for score in SCORES
    }
    if "lags" not in options:
        pvalues["p_t"] = mcsim.root_pvalues(y, c, score="p_t", trend="ct")
    return {score: 1 - mcsim.rejects(pvalue) for score, pvalue in pvalues.items()}


def _coverage(name: str, options: dict[str, Any], run: Run) -> Outcome:
    result = run.study(name, _series, partial(_covers, options), _TABLE_4)
    cells = tidy(result, ["c", "errors", "dynamics", "test"], keys_of(result))
    if not options:
        return Outcome(cells)
    cells = beside(cells, published("thompson2001_coverage"), "coverage")
    return Outcome(rates_with_z(cells, run.reps, PAPER_REPS, 0.01))


def _figure_4(run: Run) -> Outcome:
    design = {"errors": ERRORS, "c": range(-100, 21, 10)}
    result = run.study(
        "thompson-figure-4", _series, partial(_covers, _HIS_WAY | {"lags": 0}), design
    )
    cells = tidy(result, ["errors", "test", "c"], SCORES)
    return Outcome(cells, curves(cells, "Coverage at a nominal 95%, T = 100, no lags", "coverage"))


def _widths(y: Any, **_: Any) -> dict[str, float]:
    """Of the part of each set that has a root above zero."""
    sets = {score: mcsim.root_confidence_set(y, score=score, trend="ct") for score in SCORES}
    return {
        score: np.diff(np.clip(found.pieces, -T, 30)).sum() if found.pieces else 0.0
        for score, found in sets.items()
    }


def _median_widths(run: Run) -> Outcome:
    result = run.study("width-root-sets", _series, _widths, _TABLE_4, batch=False, keep=SCORES)
    return Outcome(
        _quantile_cells(result, ["c", "errors", "dynamics", "test"], SCORES, 0.5), decimals=1
    )


def _quantile_cells(result: Any, index: list[str], keys: Any, prob: Any) -> pd.DataFrame:
    parts = [
        mcsim.quantiles(result, k, prob).rename(quantile=k, quantile_mcse=f"{k}_mcse") for k in keys
    ]
    return pd.concat(tidy(part, index, [key]) for part, key in zip(parts, keys, strict=True))


def _limit_draws(rng: np.random.Generator, reps: int, c: float, errors: str) -> Any:
    return mcsim.processes.ornstein_uhlenbeck(500, c, rng=rng, reps=reps), rng.standard_normal(reps)


def _limit_areas(trend: str, data: Any, c: float, errors: str) -> dict[str, Any]:
    """How many of the nulls −60, …, 30 each test accepts, by his Proposition 1."""
    path, normal = np.asarray(data[0]), data[1]
    r = np.linspace(0, 1, path.shape[1])
    basis = np.linalg.qr(np.vander(r[:-1], len(trend), increasing=True))[0]
    left = path[:, :-1] - path[:, :-1] @ basis @ basis.T
    root = np.sqrt((left**2).mean(axis=1))
    ratio = (left * (path[:, 1:] - np.exp(c / 500) * path[:, :-1])).sum(axis=1) / root

    def area(stat: Any, table: str, nulls: Any, **where: float) -> Any:
        low, high = cvtables.load(table).grid([0.025, 0.975], trend=trend, c=nulls, **where).T
        return ((low <= stat) & (stat <= high)).sum(axis=1)

    alternative, tilted = (-7, path) if trend == "c" else (-13.5, _gls_detrended(path, r, -13.5))
    p_t = (
        alternative**2 * (tilted**2).mean(axis=1)
        + (len(trend) - 1 - alternative) * tilted[:, -1] ** 2
    )
    areas = {"p_t": area(p_t[:, None], "ers_pt", NULLS[NULLS <= 10])}
    for score, (rho, drift) in _NUISANCE[errors].items():
        noise = rho * ratio + np.sqrt(1 - rho**2) * normal
        areas[score] = area(
            noise[:, None] + drift * np.outer(root, c - NULLS), "limit_t", NULLS, delta=rho
        )
    return areas


def _gls_detrended(path: Any, r: Any, c: float) -> Any:
    share = (1 - c) / (1 - c + c * c / 3)
    return path - np.outer(share * path[:, -1] + 3 * (1 - share) * (path * r).mean(axis=1), r)


def _areas(trend: str, run: Run) -> Outcome:
    design, tests = {"c": [0, -30], "errors": ["normal", "lognormal", "mixture"]}, ["p_t", *SCORES]
    result = run.study(
        f"thompson-areas-{trend}", _limit_draws, partial(_limit_areas, trend), design, keep=tests
    )
    cells = _quantile_cells(result, ["c", "errors", "prob", "test"], tests, [0.25, 0.5, 0.75])
    figure = Figure(figsize=(11, 6), layout="constrained")
    figure.suptitle(f"Quartiles of the sets' asymptotic area, trend = {trend}")
    panels = figure.subplots(2, 3, sharex=True, sharey="row").flat
    for panel, ((c, errors), part) in zip(
        panels, cells["ours"].groupby(["c", "errors"], sort=False), strict=True
    ):
        low, median, high = part.droplevel(["c", "errors"]).unstack()[tests].to_numpy()
        panel.errorbar(tests, median, [median - low, high - median], fmt="o", capsize=4)
        panel.set_title(f"c = {c}, {errors} errors")
        panel.tick_params("x", rotation=60)
    return Outcome(cells, figure, decimals=1)


_NUISANCE = {
    errors: {row.test: (row.rho, row[-1]) for row in part.itertuples()}
    for errors, part in published("thompson2001_nuisance").groupby("errors")
}
_REMARKS = {
    "2": "One misprint, and three entries that differ by under 0.02.",
    "3": "His fitted formulas for the mean, from 500 steps, are up to 0.03 too high.",
    "4": (
        "The undercoverage at c = −30 reappears: on average 0.85, 0.30 and 0.78 for iid, AR and MA "
        "errors, where he has 0.87, 0.51 and 0.66. It turns on the lags chosen (0.43 with none and "
        "0.90 with one, for least squares and normal AR errors), and his MAIC is not spelt out."
    ),
}

EXPERIMENTS = tuple(
    Experiment(f"thompson-{name}", title, run, reps, remark=_REMARKS.get(name, ""))
    for name, title, run, reps in (
        ("2", "The nuisance parameters ρ and λ", _table_2, 0),
        ("3", "Moments of DF(c), and Figure 1", _table_3, 0),
        (
            "4",
            "Coverage with his algorithm",
            partial(_coverage, "thompson-4", _HIS_WAY),
            PAPER_REPS,
        ),
        ("figure-2", "Asymptotic areas, with a trend", partial(_areas, "ct"), LIMIT_REPS),
        ("figure-3", "Asymptotic areas, with a constant", partial(_areas, "c"), LIMIT_REPS),
        ("figure-4", "Coverage with no lags", _figure_4, PAPER_REPS),
    )
)
OUR_STUDIES = (
    Experiment(
        "coverage-root-sets",
        "Coverage of our default sets",
        partial(_coverage, "coverage-root-sets", {}),
        PAPER_REPS,
    ),
    Experiment("width-root-sets", "Their median widths", _median_widths, 100),
)
