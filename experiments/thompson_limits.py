"""Thompson's (2001) limit theory: his Tables 2 and 3, and Figures 1 to 3."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy import stats

import cvtables
import mcsim
from experiments.framework import Experiment, Outcome, Run, beside, curves, published, with_z
from experiments.thompson import ERRORS, SCORES, quantile_cells

LIMIT_REPS = 25_000
NULLS = np.arange(-60, 31)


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
    cells = quantile_cells(result, ["c", "errors", "prob", "test"], tests, [0.25, 0.5, 0.75])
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

EXPERIMENTS = (
    Experiment(
        "thompson-2",
        "The nuisance parameters ρ and λ",
        _table_2,
        remark="One misprint, and three entries that differ by under 0.02.",
    ),
    Experiment(
        "thompson-3",
        "Moments of DF(c), and Figure 1",
        _table_3,
        remark="His fitted formulas for the mean are up to 0.03 too high.",
    ),
    Experiment(
        "thompson-figure-2", "Asymptotic areas, with a trend", partial(_areas, "ct"), LIMIT_REPS
    ),
    Experiment(
        "thompson-figure-3", "Asymptotic areas, with a constant", partial(_areas, "c"), LIMIT_REPS
    ),
)
