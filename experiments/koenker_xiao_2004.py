"""Koenker and Xiao (2004), "Unit root quantile autoregression inference"."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import cvtables
import mcsim
from experiments.data import nelson_plosser_yield
from experiments.framework import (
    Experiment,
    Outcome,
    Run,
    beside,
    estimates,
    keys_of,
    published,
    rates_with_z,
    tidy,
    with_tolerance,
)

PAPER_REPS, PAPER_DRAWS = 1000, 2000
# The simulations are of order 2, and §2.3 counts the level: p = q + 1.
LAGS, YIELD_LAGS = 1, 2
PERCENTILES = np.arange(10, 91) / 100
DECILES = np.arange(1, 10) / 10

_ERRORS = {"1": "normal", "2": "t2", "3": "t3", "4": "t4"}
_RANDOM_ROOT = "random"
SIMULATION: dict[str, Any] = {"lags": LAGS, "bandwidth": "bofinger"}
_YIELD: dict[str, Any] = SIMULATION | {"lags": YIELD_LAGS}
_BOOTSTRAP: dict[str, Any] = {"method": "bootstrap", "draws": PAPER_DRAWS}


def generate(rng: np.random.Generator, reps: int, errors: str, n: int, alpha: str) -> Any:
    if alpha == _RANDOM_ROOT:
        y = mcsim.processes.asymmetric_autoregression(n, "phi3", burn_in=0, rng=rng, reps=reps)
    else:
        y = mcsim.processes.autoregression(
            n, root=float(alpha), innovations=errors, rng=rng, reps=reps
        )
    return y, rng


def _tabulated(data: Any, **_: Any) -> dict[str, Any]:
    y, _rng = data
    classical = {
        "adf_t": mcsim.adf(y, lags=LAGS),
        "adf_alpha": mcsim.adf(y, lags=LAGS, statistic="coef"),
        "z_t": mcsim.phillips_perron(y),
        "z_alpha": mcsim.phillips_perron(y, statistic="coef"),
    }
    # Judged by their limit laws, like the tabulated tests beside them.
    laws = {
        name: cvtables.load("adf_t" if name.endswith("_t") else "adf_coef") for name in classical
    }
    pvalues = {
        name: laws[name].cdf(test.stat, warn=False, trend="c", c=0)
        for name, test in classical.items()
    }
    tests = {
        **{
            f"rank_{s}": mcsim.rank_unit_root(y, score=s, lags=LAGS)
            for s in ("wilcoxon", "normal", "sign")
        },
        "t_table": mcsim.quantile_unit_root(y, **SIMULATION),
    }
    pvalues |= {name: test.pvalue for name, test in tests.items()}
    return {name: mcsim.rejects(pvalue) for name, pvalue in pvalues.items()}


def _bootstrapped(draws: int, data: Any, **_: Any) -> dict[str, Any]:
    y, rng = data
    options: dict[str, Any] = SIMULATION | _BOOTSTRAP | {"draws": draws, "rng": rng}
    ks = mcsim.quantile_ks(y, PERCENTILES, statistic="qks_coef", **options)
    assert ks.companion is not None
    tests = {"qks": ks, "qcm": ks.companion, "t_bootstrap": mcsim.quantile_unit_root(y, **options)}
    return {name: mcsim.rejects(test.pvalue) for name, test in tests.items()}


def _size_and_power(table: str, run: Run) -> Outcome:
    roots = ["1.0", "0.95", "0.9", "0.85", *[_RANDOM_ROOT] * (table == "1")]
    design = {"errors": [_ERRORS[table]], "n": [100, 200], "alpha": roots}
    draws = run.draws or PAPER_DRAWS
    name, bootstrapped = f"kx04-{table}", partial(_bootstrapped, draws)
    results = (
        run.study(name, generate, _tabulated, design),
        run.study(f"{name}-bootstrap-{draws}", generate, bootstrapped, design, chunk_reps=25),
    )
    cells = pd.concat(tidy(result, ["n", "alpha", "test"], keys_of(result)) for result in results)
    if table == "1":
        return Outcome(cells)
    paper = published("koenker_xiao2004_size_power", table).astype({"alpha": str})
    return Outcome(
        rates_with_z(beside(cells, paper, "rejection_rate"), run.reps, PAPER_REPS, 0.001)
    )


def _least_squares(y: pd.Series) -> tuple[float, np.ndarray]:
    """The ADF regression's root and residuals."""
    lagged = [y.shift(), *(y.diff().shift(lag) for lag in range(1, YIELD_LAGS + 1))]
    design = np.column_stack([np.ones(len(y)), *lagged])[YIELD_LAGS + 1 :]
    response = y.to_numpy()[YIELD_LAGS + 1 :]
    coefficients = np.linalg.lstsq(design, response, rcond=None)[0]
    return coefficients[1], response - design @ coefficients


def _annual(ours: dict[str, Any], paper: list[float]) -> Outcome:
    keyed = {("annual", name): value for name, value in ours.items()}
    cells = estimates(keyed, dict(zip(keyed, paper, strict=True)), ["series", "measure"])
    return Outcome(with_tolerance(cells))


def _table_5(run: Run) -> Outcome:
    _, residuals = _least_squares(nelson_plosser_yield(run.files["nelson-plosser"]))
    ours = {
        "skewness": stats.skew(residuals),
        "kurtosis": stats.kurtosis(residuals, fisher=False),
        "Jarque-Bera": stats.jarque_bera(residuals).statistic,
    }
    return _annual(ours, [-0.141, 3.88, 2.80])


def _table_10(run: Run) -> Outcome:
    y = nelson_plosser_yield(run.files["nelson-plosser"])
    options: dict[str, Any] = _YIELD | _BOOTSTRAP | {"rng": run.seed}
    ks = mcsim.quantile_ks(y, PERCENTILES, statistic="qks_coef", **options)
    assert ks.companion is not None
    ours = {
        "root": _least_squares(y)[0],
        "ADF_coef": mcsim.adf(y, lags=YIELD_LAGS, statistic="coef").stat,
        "ADF_t": mcsim.adf(y, lags=YIELD_LAGS).stat,
        "QKS": ks.stat,
        "QKS_5%": ks.critical_values["5%"],
        "QCM": ks.companion.stat,
        "QCM_5%": ks.companion.critical_values["5%"],
    }
    outcome = _annual(ours, [0.974, -3.15, -1.02, 14.65, 23.49, 67.39, 65.42])
    for name, test in (("QKS_5%", ks), ("QCM_5%", ks.companion)):
        assert test.mcse is not None
        outcome.cells.loc[("annual", name), "ours_mcse"] = test.mcse.critical_values["5%"]
    return outcome


def _table_11(run: Run) -> Outcome:
    y = nelson_plosser_yield(run.files["nelson-plosser"])
    t = mcsim.quantile_unit_root(y, DECILES, **_YIELD)
    options: dict[str, Any] = _YIELD | _BOOTSTRAP | {"rng": run.seed}
    u = mcsim.quantile_unit_root(y, DECILES, statistic="coef", alternative="two-sided", **options)
    assert u.mcse is not None

    def percentiles(values: Mapping[str, Any]) -> list[Any]:
        return [values["5%"][:, 0], *values["10%"].T, values["5%"][:, 1]]

    paper = published("koenker_xiao2004_table_11").set_index("tau")
    columns = [t.root, t.stat, t.delta**2, u.stat, *percentiles(u.critical_values)]
    ours = pd.DataFrame(dict(zip(paper, columns, strict=True)), paper.index)
    cells = estimates(ours.stack().to_dict(), paper.stack().to_dict(), ["tau", "measure"])
    errors = [np.full(DECILES.size, np.nan)] * 4 + percentiles(u.mcse.critical_values)
    return Outcome(with_tolerance(cells.assign(ours_mcse=np.column_stack(errors).ravel())))


_REMARKS = {
    "1": "The table is illegible in our copy, so [ours](#kx04s-size-and-power) stands alone.",
    "2": (
        "The rank tests agree in every cell. Our [power is lower](#kx04s-size-and-power) on "
        "average by 0.27 for QKS and 0.09 for the tabulated t."
    ),
    "3": "As `kx04-2`, with gaps of 0.12 and 0.18.",
    "4": "As `kx04-2`, with gaps of 0.13 and 0.22.",
    "5": "urca's series is not quite theirs: its residuals' kurtosis is 7.0 against 3.9.",
    "10": "As `kx04-5`. The root is 0.985 against 0.974, and QKS is 14.8 against 14.7.",
    "11": "As `kx04-5`. The roots are within 0.03, and their δ² is about half of ours.",
}

EXPERIMENTS = (
    *(
        Experiment(
            f"kx04-{table}",
            f"Size and power of 11 tests, {errors} errors",
            partial(_size_and_power, table),
            PAPER_REPS,
            remark=_REMARKS[table],
            draws=PAPER_DRAWS,
        )
        for table, errors in _ERRORS.items()
    ),
    *(
        Experiment(f"kx04-{table}", title, run, files=["nelson-plosser"], remark=_REMARKS[table])
        for table, title, run in (
            ("5", "Moments of the bond yield's residuals", _table_5),
            ("10", "Unit-root tests of the bond yield", _table_10),
            ("11", "The bond yield at each decile", _table_11),
        )
    ),
)
