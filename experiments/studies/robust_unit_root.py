"""The size and power of the robust unit-root tests and root sets, beside the standard ones.

A bootstrap's size depends little on its draws if (draws + 1)·level is whole, so the size studies
make few.
"""

import warnings
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import mcsim
from experiments.framework import Experiment, Outcome, Run, tidy
from experiments.studies import laws

_TRENDS = ["c", "ct"]
_TESTS = [*(f"t({tau})" for tau in laws.TAUS), "KS", "CM", "ADF"]
_POWER_C = -14


def _series(
    rng: np.random.Generator,
    reps: int,
    errors: str,
    n: int,
    lags: str = "iid",
    c: float = 0,
    **_: Any,
) -> Any:
    law, ar = laws.innovations(errors, n), laws.DYNAMICS[lags]
    return (
        mcsim.processes.autoregression(n, c, ar=ar, innovations=law, rng=rng, reps=reps),
        None,
        rng,
    )


def _with_covariate(rng: np.random.Generator, reps: int, errors: str, n: int, **_: Any) -> Any:
    """Galvao's system, with feedback both ways. It discards a presample, so scales end on time."""
    system = partial(mcsim.processes.covariate_system, var=[[0.5, 0.3], [0.3, 0]], correlation=0.4)
    return *system(n, innovations=laws.innovations(errors, n), rng=rng, reps=reps), rng


def _rejections(draws: int, data: Any, trend: Any = "c", **_: Any) -> dict[str, Any]:
    y, x, rng = data
    options: dict[str, Any] = {"trend": trend, "draws": draws, "rng": rng}
    options |= {} if x is None else {"covariates": x, "covariate_lags": 1}
    each, ks = mcsim.quantile_unit_root(y, laws.TAUS, **options), mcsim.quantile_ks(y, **options)
    adf = mcsim.adf(y, **options) if x is None else mcsim.cadf(y, **options)
    found: dict[str, Any] = {}
    kinds: Any = {"standard": (each, ks, adf), "robust": (each.robust, ks.robust, adf.robust)}
    for kind, (each, ks, adf) in kinds.items():
        pvalues = [*np.transpose(each.pvalue), ks.pvalue, ks.companion.pvalue, adf.pvalue]
        found[kind] = mcsim.rejects(np.transpose(pvalues))
    return found


def _tests(name: str, generate: Any, draws: int, design: dict[str, Any], run: Run) -> Outcome:
    analyse = partial(_rejections, draws)
    result = run.study(name, generate, analyse, design, axes={"test": _TESTS}, chunk_reps=100)
    return Outcome(tidy(result, ["kind", *design, "test"], ["standard", "robust"], "kind"))


def _misses(data: Any, trend: Any, c: float = 0, **_: Any) -> dict[str, Any]:
    y, _x, rng = data
    pvalues = partial(mcsim.root_pvalues, y, c, trend=trend, draws=39, rng=rng)
    return {"robust": mcsim.rejects(pvalues(robust=True)), "standard": mcsim.rejects(pvalues())}


def _root_sets(name: str, design: dict[str, Any], run: Run) -> Outcome:
    result = run.study(name, _series, _misses, design, chunk_reps=100)
    return Outcome(tidy(result, [*design, "kind"], ["standard", "robust"], "kind"))


def _warns(data: Any, **_: Any) -> dict[str, Any]:
    with warnings.catch_warnings(action="ignore"):
        notes = [mcsim.adf(np.asarray(y)).notes for y in data[0]]
    return {"warns": [any("volatility" in note for note in some) for some in notes]}


def _warning_rate(run: Run) -> Outcome:
    design = {"errors": laws.ORDINARY + laws.HARD, "n": laws.SIZES}
    result = run.study("volatility-warning", _series, _warns, design)
    return Outcome(tidy(result, list(design), ["warns"]))


def _real_series(run: Run) -> dict[str, pd.Series]:
    read, files = mcsim.read_series, run.files
    monthly = {"yields": ["TB3MS", "GS1", "GS10", "BAA"], "logs": ["INDPRO", "PAYEMS", "S&P 500"]}
    series = {name: read(files["fred-md"], name) for name in monthly["yields"]}
    series |= {name: read(files["fred-md"], name, log=True) for name in monthly["logs"]}
    series |= {name: read(files["goyal-welch"], name) for name in ("tbl", "lty", "b/m")}
    series["stock index"] = read(files["goyal-welch"], "Index", log=True)
    series["daily DGS1"] = read(files["dgs1"], start="2005", end="2012")
    series["annual interest"] = read(files["nelson-plosser"], "interest")
    series["gasoline"] = read(files["gasoline"], "gasprice")
    return series | {"unemployment": read(files["unemployment"])}


def _placebos(run: Run) -> Outcome:
    """Each series' own changes, with random signs and cumulated: a true unit root."""
    changes = {name: np.diff(values) for name, values in _real_series(run).items()}

    def generate(rng: np.random.Generator, reps: int, series: str) -> Any:
        signs = rng.choice([-1, 1], (reps, changes[series].size))
        return mcsim.Replications((signs * changes[series]).cumsum(axis=1)), None, rng

    return _tests("robust-placebos", generate, 19, {"series": list(changes)}, run)


def _design(errors: Sequence[str], sizes: Sequence[int], **more: Any) -> dict[str, Any]:
    return {"errors": errors, "n": sizes, "trend": _TRENDS, "lags": list(laws.DYNAMICS)} | more


def _study(name: str, title: str, body: Any, *arguments: Any, reps: int = 4000) -> Experiment:
    return Experiment(name, title, partial(body, name, *arguments), reps)


_ALL = _design(laws.ORDINARY + laws.HARD, laws.SIZES)
_HELD_OUT = _design(laws.HELD_OUT, [laws.HELD_OUT_N])
_POWER = _design(["normal", "t3", "chi2", "halving"], laws.SIZES, lags=["iid"], c=[_POWER_C])
_COVARIATE = {"errors": ["normal", "garch-t5", "halving"], "n": laws.SIZES, "trend": _TRENDS}
_STATIONARY = _design(laws.ORDINARY + laws.HARD, [100], lags=["iid"], c=[_POWER_C])

EXPERIMENTS = (
    _study("robust-size", "Size under changing volatility", _tests, _series, 19, _ALL),
    _study("robust-size-held-out", "The same, on other laws", _tests, _series, 19, _HELD_OUT),
    _study("robust-size-covariate", "With a covariate", _tests, _with_covariate, 19, _COVARIATE),
    _study("robust-power", f"Power at c = {_POWER_C}", _tests, _series, 199, _POWER, reps=2000),
    _study("robust-sets", "How often 95% root sets miss a unit root", _root_sets, _ALL),
    _study("robust-sets-held-out", "The same, on other laws", _root_sets, _HELD_OUT),
    _study("robust-sets-stationary", f"The same, at c = {_POWER_C}", _root_sets, _STATIONARY),
    Experiment("volatility-warning", "How often the volatility warning fires", _warning_rate, 4000),
    Experiment(
        "robust-placebos",
        "Rejections of real series' changes with random signs",
        _placebos,
        4000,
        ("fred-md", "goyal-welch", "dgs1", "nelson-plosser", "unemployment", "gasoline"),
    ),
)
