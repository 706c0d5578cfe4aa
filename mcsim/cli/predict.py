"""`mcsim predict`."""

from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import mcsim
from mcsim.cli.analysis import Source, analysis
from mcsim.cli.arguments import Choice, numbers
from mcsim.cli.flags import DECILES, Alternative, Draws, MaxLags, Seed, Tau
from mcsim.errors import InputError

if TYPE_CHECKING:
    from mcsim.inference.common.result import Result

_BONFERRONI_DEFAULTS = {"alternative": "two-sided", "null": 0.0, "rule": "calibrated"}


@analysis
def predict(
    source: Source,
    *,
    y: Annotated[str, Option(help="The series to predict.")],
    x: Annotated[list[str], Option(help="A predictor, NOT yet lagged; repeatable.")],
    tau: Tau = f"0.05,{DECILES},0.95",
    level: Annotated[float, Option(help="The test's level, from 0.01 to 0.2.")] = 0.10,
    alternative: Alternative = "two-sided",
    null: Annotated[float, Option(help="The slope under the null.")] = 0.0,
    c: Annotated[float | None, Option(help="The predictor's c, if it is known.")] = None,
    lags: Annotated[int | None, Option(help="The predictor's lags.  [default: by BIC]")] = None,
    max_lags: MaxLags = None,
    rule: Annotated[Choice, Option(help="calibrated, strict or thesis.")] = "calibrated",
    first_stage: Annotated[Choice | None, Option(help="dfgls or adf.")] = None,
    joint: Annotated[bool, Option("--joint", help="Put every --x in one regression.")] = False,
    horizon: Annotated[int, Option(help="Predict the sum of this many next values of y.")] = 1,
    mean: Annotated[
        bool, Option("--mean", help="Add the IVX and Campbell-Yogo tests for the mean.")
    ] = False,
    draws: Draws = None,
    seed: Seed = 0,
) -> "dict[str, Result]":
    """Test whether lagged x predicts the quantiles of y.

    Each --x is tested in turn, on the dates that it shares with y, unless --joint is given.
    """
    frame, taus = source.read(y, *x), numbers(tau, "--tau")
    outcome, predictors = frame.iloc[:, 0], frame.iloc[:, 1:]
    shared: dict[str, Any] = {"level": level, "lags": lags, "max_lags": max_lags}
    bootstrap: dict[str, Any] = {"draws": draws, "rng": seed}
    own: dict[str, Any] = {
        "alternative": alternative,
        "null": null,
        "c": c,
        "rule": rule,
        "first_stage": first_stage,
    }
    main: Result
    if joint or horizon != 1:
        _refuse_bonferroni_options(own)
        main = mcsim.predictive_joint(
            outcome, predictors, taus, horizon=horizon, **shared, **bootstrap
        )
    else:
        main = mcsim.predictive_quantile(outcome, predictors, taus, **own, **shared, **bootstrap)
    results: dict[str, Result] = {"quantiles": main}
    if mean:
        results["ivx"] = mcsim.ivx(outcome, predictors, horizon=horizon, level=level)
        if len(x) == horizon == 1:
            results["campbell_yogo"] = mcsim.campbell_yogo(outcome, predictors, **shared)
    return results


def _refuse_bonferroni_options(options: dict[str, Any]) -> None:
    for name, value in options.items():
        if value not in (None, _BONFERRONI_DEFAULTS.get(name)):
            raise InputError(
                f"--{name.replace('_', '-')} is for one predictor one period ahead; leave it out, "
                "or leave out --joint and --horizon"
            )
