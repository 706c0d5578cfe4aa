"""Critical values of a unit-root test for one's own sample size and errors.

This joins a procedure to the table builder, so it stands above both.
"""

import inspect
import os
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

import cvtables
from cvtables import Axis, Table
from mcsim.array_types import Floats
from mcsim.checks import one_of, quantile_levels, real_number, whole_number
from mcsim.errors import InferenceWarning, InputError
from mcsim.inference.common.series import FEWEST_OBSERVATIONS
from mcsim.inference.unit_root.classical import adf, cadf, phillips_perron, rank_unit_root
from mcsim.inference.unit_root.each_quantile import quantile_unit_root
from mcsim.inference.unit_root.ks import quantile_ks
from mcsim.jit.policy import compiling
from mcsim.processes.innovations import draw
from mcsim.replications import Replications
from mcsim.tables.build import DEFAULT_SEED
from mcsim.tables.custom import tabulate

Test = Literal[
    "quantile_unit_root", "quantile_ks", "adf", "phillips_perron", "cadf", "rank_unit_root"
]

_TESTS: dict[str, Callable[..., Any]] = {
    test.__name__: test
    for test in (quantile_unit_root, quantile_ks, adf, phillips_perron, cadf, rank_unit_root)
}
# These arguments hold data, or govern only the p-value.
_NOT_OPTIONS = ("y", "covariates", "alternative", "method", "jitter", "draws", "rng", "jobs")
_LONGEST = 1_000_000
_POINTS_PER_BATCH = 200_000
_FEWEST_DRAWS = 19  # for p-values that are not used


def critical_values(
    test: Test,
    n: ArrayLike,
    *,
    errors: Any = "normal",
    delta: float | None = None,
    reps: int = 50_000,
    seed: int = DEFAULT_SEED,
    jobs: int | None = 1,
    out: str | os.PathLike[str] | None = None,
    progress: bool = False,
    **options: Any,
) -> Table:
    """Critical values of a unit-root test, simulated for your own sample size and errors.

    Parameters
    ----------
    test : str
        The function whose `.stat` is simulated on random walks: "quantile_unit_root",
        "quantile_ks", "adf", "phillips_perron", "cadf" or "rank_unit_root".
    n : int or sequence of int
        The length of the series, or several lengths.
    errors : str or callable
        A name such as "normal", "t3" or "chi2", or any law that `mcsim.processes` takes.
    delta : float, optional
        Adds one covariate, which leaves the errors a share delta² of the variance of Δy. `cadf`
        needs it.
    reps, seed, jobs, out, progress
        As in `build_table`. `out` writes an ordinary table file.
    **options
        Arguments of the test, such as `trend`, `lags`, `tau` or `fourier`. What the test chooses
        from the data, such as its lags, it chooses afresh in each replication.

    Returns
    -------
    cvtables.Table
        Over `n`, and `tau` for `quantile_unit_root`. Large values reject for `quantile_ks`, and
        small ones for the others.

    Examples
    --------
    >>> import mcsim
    >>> table = mcsim.critical_values("adf", 61, errors="t3", lags=1, reps=2000)
    >>> print(f"{table.quantile(0.05):.2f} ± {table.standard_error(0.05):.2f}")
    -2.95 ± 0.05
    """
    name = one_of(test.replace("-", "_") if isinstance(test, str) else test, "test", _TESTS)
    _check_options(name, options, delta)
    sizes = [
        whole_number(size, "n", FEWEST_OBSERVATIONS, _LONGEST) for size in np.ravel(n).tolist()
    ]
    if not sizes:
        raise InputError("n must hold at least one length")
    axes = {"n": Axis("n", np.unique(sizes), "observations in the series", degree=0)}
    settings = {"n": sizes} | options | ({} if delta is None else {"delta": delta})
    if name == "quantile_unit_root":
        taus = np.unique(quantile_levels(options.pop("tau", 0.5)))
        axes["tau"] = Axis("tau", taus, "quantile level", degree=0)
    simulate = partial(_statistics, name, errors, delta, options)
    with compiling():
        _refuse_untestable(simulate, axes)

    words = " ".join(f"{key}={','.join(map(str, np.ravel(v)))}" for key, v in settings.items())
    law = f"mcsim.{name}(y).stat with {words}, for a random walk y whose errors are {errors}."
    table = tabulate(
        simulate, axes, reps=reps, seed=seed, name=name, law=law, jobs=jobs, out=out,
        chunk_reps=2000, progress=progress,
    )  # fmt: skip
    command = f"mcsim critical-values {name} {words} --errors {errors} --reps {reps} --seed {seed}"
    attrs = {
        "title": f"Critical values of {name} in finite samples",
        "sign_convention": f"{'Large' if name == 'quantile_ks' else 'Small'} values reject.",
        "steps": "n",
        "command": command if isinstance(errors, str) else "mcsim.critical_values",
    }
    values = table._quantiles, table._standard_errors
    table = Table(list(table.axes.values()), *values, {**table.attrs, **attrs})
    if out is not None:
        cvtables.save(table, out)
    return table


def _check_options(name: str, options: dict[str, Any], delta: float | None) -> None:
    parameters = inspect.signature(_TESTS[name]).parameters
    for option in options:
        one_of(option, f"an option of {name}", [p for p in parameters if p not in _NOT_OPTIONS])
    if delta is None and name == "cadf":
        raise InputError("cadf's law depends on its covariate; give delta, as its report prints it")
    if delta is not None:
        real_number(delta, "delta", 0.01, 0.9999)
        if "covariates" not in parameters:
            raise InputError(f"delta describes a covariate, and {name} takes none; leave it out")


def _refuse_untestable(simulate: Callable[..., Floats], axes: dict[str, Axis]) -> None:
    n = int(axes["n"].nodes[0])
    for point in [{"tau": tau} for tau in axes["tau"].nodes] if "tau" in axes else [{}]:
        if np.isnan(simulate(np.random.default_rng(0), 20, n, **point)).all():
            raise InputError(
                f"the test gives no statistic at n={n}; a quantile needs 4 observations beyond it "
                "and errors without ties, so raise n, move tau towards 0.5 or change the errors"
            )


def _statistics(
    name: str,
    errors: Any,
    delta: float | None,
    options: dict[str, Any],
    rng: np.random.Generator,
    reps: int,
    n: int,
    **point: float,
) -> Floats:
    step, found = max(_POINTS_PER_BATCH // n, 1), []
    for start in range(0, reps, step):
        changes, extra = draw(errors, rng, (min(step, reps - start), n)), {}
        if delta is not None:
            covariate = draw(errors, rng, changes.shape)
            changes = delta * changes + np.sqrt(1 - delta**2) * covariate
            extra = {"covariates": Replications(covariate)}
        # The builder counts and reports the replications that have no statistic.
        with warnings.catch_warnings(action="ignore", category=InferenceWarning):
            walks = Replications(changes.cumsum(axis=1))
            found.append(_TESTS[name](walks, draws=_FEWEST_DRAWS, **options, **point, **extra).stat)
    return np.concatenate(found)
