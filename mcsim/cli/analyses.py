"""The commands that test a user's series. Each maps its flags onto one public function."""

from functools import partial
from typing import TYPE_CHECKING, Annotated

from typer import Option

import mcsim
from mcsim.cli.analysis import Source, analysis
from mcsim.cli.arguments import Choice, numbers
from mcsim.cli.flags import (
    DECILES,
    Bandwidth,
    Column,
    Draws,
    Kernel,
    KernelBandwidth,
    Lags,
    MaxLags,
    Seed,
    Tau,
    Trend,
)
from mcsim.cli.inspection import inspect
from mcsim.cli.predict import predict
from mcsim.cli.unit_root import unit_root

if TYPE_CHECKING:
    from mcsim.inference.common.result import Result


@analysis
def root_ci(
    source: Source,
    *,
    column: Column = None,
    score: Annotated[
        Choice,
        Option(
            help="least_squares, lad, huber, t3, wilcoxon, normal_ranks, sign_ranks, p_t or adf."
        ),
    ] = "wilcoxon",
    trend: Trend = "c",
    confidence: float = 0.95,
    lags: Lags = None,
    max_lags: MaxLags = None,
    criterion: Annotated[Choice | None, Option(help="aic, bic or maic.")] = None,
    align: Annotated[Choice, Option(help="least_squares or lad.")] = "least_squares",
    algorithm: Annotated[Choice, Option(help="restricted or thompson.")] = "restricted",
    method: Annotated[Choice, Option(help="table or cornish-fisher.")] = "table",
    draws: Draws = None,
    seed: Seed = 0,
) -> "dict[str, Result]":
    """A robust confidence set for the largest root."""
    result = mcsim.root_confidence_set(
        source.read(column).iloc[:, 0],
        score=score,
        trend=trend,
        confidence=confidence,
        lags=lags,
        max_lags=max_lags,
        criterion=criterion,
        align=align,
        algorithm=algorithm,
        method=method,
        draws=draws,
        rng=seed,
    )
    return {"root_ci": result}


@analysis
def qar(
    source: Source,
    *,
    column: Column = None,
    tau: Tau = DECILES,
    lags: Annotated[str, Option(help="The order, or bic.")] = "1",
    max_lags: MaxLags = None,
    form: Annotated[Choice, Option(help="levels or adf.")] = "levels",
    covariance: Annotated[Choice, Option(help="nid, ker or iid.")] = "nid",
    bandwidth: Bandwidth = "hall-sheather",
    bandwidth_multiplier: float = 1.0,
    statistic: Annotated[Choice, Option(help="ks or cm, for the constancy test.")] = "ks",
    method: Annotated[Choice, Option(help="bootstrap or limit, for the same.")] = "bootstrap",
    draws: Draws = None,
    seed: Seed = 0,
) -> "dict[str, Result]":
    """Fit a quantile autoregression, and test for asymmetry."""
    if lags != "bic" and not lags.isdecimal():
        raise mcsim.InputError(f"--lags takes a whole number or bic, not {lags!r}")
    fit = mcsim.qar(
        source.read(column).iloc[:, 0],
        None if lags == "bic" else int(lags),
        numbers(tau, "--tau"),
        form=form,
        max_lags=max_lags,
        covariance=covariance,
        bandwidth=bandwidth,
        bandwidth_multiplier=bandwidth_multiplier,
        draws=draws,
        rng=seed,
    )
    test = fit.constancy_test(statistic=statistic, method=method, draws=draws, rng=seed)
    return {"qar": fit, "constancy": test}


@partial(analysis, repeated="y")
def coint(
    source: Source,
    *,
    y: str,
    x: Annotated[list[str], Option(help="An integrated regressor; repeatable.")],
    tau: Tau = "0.1,0.25,0.5,0.75,0.9",
    trend: Annotated[Choice, Option(help="n, c or ct.")] = "c",
    breaks: Annotated[int, Option(help="The number of breaks to estimate.")] = 0,
    break_at: Annotated[list[str] | None, Option(help="A regime's last date; repeatable.")] = None,
    trim: Annotated[float, Option(help="The shortest regime's share of the sample.")] = 0.15,
    plain: Annotated[bool, Option("--plain", help="Leave out the full modification.")] = False,
    kernel: Kernel = "quadratic-spectral",
    kernel_bandwidth: KernelBandwidth = None,
    draws: Draws = None,
    seed: Seed = 0,
) -> "dict[str, Result]":
    """Fit quantile cointegration, and test it by CUSUM.

    Each --y is fitted in turn, on all the --x together.
    """
    if breaks and break_at:
        raise mcsim.InputError("give --breaks or --break-at, not both")
    frame = source.read(y, *x)
    fit = mcsim.quantile_cointegration(
        frame.iloc[:, 0],
        frame.iloc[:, 1:],
        numbers(tau, "--tau"),
        trend=trend,
        breaks=[int(d) if d.isdecimal() else d for d in break_at] if break_at else breaks,
        trim=trim,
        fully_modified=not plain,
        kernel=kernel,
        kernel_bandwidth=kernel_bandwidth,
    )
    if breaks or break_at:
        return {"coint": fit}
    return {"coint": fit, "cusum": fit.cusum_test(draws=draws, rng=seed)}


COMMANDS = (unit_root, predict, root_ci, qar, coint, inspect)
