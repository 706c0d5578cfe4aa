"""The commands that test a user's series. Each maps its flags onto one public function."""

from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import mcsim
from mcsim.cli.analysis import Source, analysis
from mcsim.cli.arguments import Choice, numbers
from mcsim.cli.inspection import inspect

if TYPE_CHECKING:
    from mcsim.inference.common.result import Result

DECILES = "0.1:0.9:0.1"

Column = Annotated[str | None, Option(help="The series: a name, or a formula: log(A) - B.")]
Tau = Annotated[str, Option(help="Quantile levels: a list, or START:STOP:STEP.")]
Trend = Annotated[Choice, Option(help="c for a constant, ct for a constant and a trend.")]
Lags = Annotated[int | None, Option(help="Lags.  [default: chosen by --criterion]")]
MaxLags = Annotated[int | None, Option(help="The most lags to consider.")]
Alternative = Annotated[Choice, Option(help="less, greater or two-sided.")]
Bandwidth = Annotated[Choice, Option(help="hall-sheather or bofinger.")]
Kernel = Annotated[Choice, Option(help="quadratic-spectral or bartlett.")]
KernelBandwidth = Annotated[float | None, Option(help="[default: automatic]")]
Draws = Annotated[int | None, Option(help="Draws for simulated p-values.")]
Seed = Annotated[int, Option(help="The seed of simulated p-values.")]


@analysis
def unit_root(
    source: Source,
    *,
    column: Column = None,
    tau: Tau = DECILES,
    trend: Trend = "c",
    lags: Lags = None,
    max_lags: MaxLags = None,
    criterion: Annotated[Choice, Option(help="bic, aic or machado.")] = "bic",
    alternative: Alternative = "less",
    statistic: Annotated[Choice, Option(help="t or coef.")] = "t",
    method: Annotated[Choice, Option(help="limit, bootstrap or fast-bootstrap.")] = "limit",
    bandwidth: Bandwidth = "hall-sheather",
    jitter: Annotated[float, Option(help="The rounding unit of data with many ties.")] = 0.0,
    covariate: Annotated[list[str] | None, Option(help="A stationary series; repeatable.")] = None,
    covariate_lags: int = 0,
    covariate_leads: int = 0,
    kernel: Kernel = "quadratic-spectral",
    kernel_bandwidth: KernelBandwidth = None,
    draws: Draws = None,
    seed: Seed = 0,
) -> "dict[str, Result]":
    """Test for a unit root at each quantile, and over all."""
    taus = numbers(tau, "--tau")
    frame = source.read(column, *(covariate or ()))
    shared: dict[str, Any] = {
        "y": frame.iloc[:, 0],
        "tau": taus,
        "trend": trend,
        "lags": lags,
        "max_lags": max_lags,
        "criterion": criterion,
        "method": method,
        "bandwidth": bandwidth,
        "jitter": jitter,
        "covariates": frame.iloc[:, 1:] if covariate else None,
        "covariate_lags": covariate_lags,
        "covariate_leads": covariate_leads,
        "kernel": kernel,
        "kernel_bandwidth": kernel_bandwidth,
        "draws": draws,
        "rng": seed,
    }
    ks: Choice = f"qks_{statistic}"
    each = mcsim.quantile_unit_root(alternative=alternative, statistic=statistic, **shared)
    if len(set(taus)) == 1:
        return {"unit_root": each}
    return {"unit_root": each, "ks": mcsim.quantile_ks(statistic=ks, **shared)}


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
) -> "dict[str, Result]":
    """Test whether lagged x predicts the quantiles of y.

    Each --x is tested in turn, on the dates that it shares with y.
    """
    taus, frames = numbers(tau, "--tau"), {name: source.read(y, name) for name in x}
    return {
        name: mcsim.predictive_quantile(
            frame.iloc[:, 0],
            frame.iloc[:, 1],
            taus,
            level=level,
            alternative=alternative,
            null=null,
            c=c,
            lags=lags,
            max_lags=max_lags,
            rule=rule,
            first_stage=first_stage,
        )
        for name, frame in frames.items()
    }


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
    )
    test = fit.constancy_test(statistic=statistic, method=method, draws=draws, rng=seed)
    return {"qar": fit, "constancy": test}


@analysis
def coint(
    source: Source,
    *,
    y: Annotated[str, Option(help="The dependent series.")],
    x: Annotated[list[str], Option(help="An integrated regressor; repeatable.")],
    tau: Tau = "0.1,0.25,0.5,0.75,0.9",
    trend: Annotated[Choice, Option(help="n, c or ct.")] = "c",
    breaks: Annotated[int, Option(help="The number of breaks to estimate.")] = 0,
    break_at: Annotated[list[str] | None, Option(help="A regime's last date; repeatable.")] = None,
    trim: Annotated[float, Option(help="The shortest regime's share of the sample.")] = 0.15,
    plain: Annotated[bool, Option("--plain", help="Leave out the full modification.")] = False,
    kernel: Kernel = "quadratic-spectral",
    kernel_bandwidth: KernelBandwidth = None,
) -> "dict[str, Result]":
    """Fit quantile cointegration, and test it by CUSUM."""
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
    return {"coint": fit} if breaks or break_at else {"coint": fit, "cusum": fit.cusum_test()}


COMMANDS = (unit_root, predict, root_ci, qar, coint, inspect)
