"""`mcsim unit-root`."""

from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import mcsim
from mcsim.cli.analysis import Source, analysis
from mcsim.cli.arguments import Choice, numbers
from mcsim.cli.flags import (
    DECILES,
    Alternative,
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

if TYPE_CHECKING:
    from mcsim.inference.common.result import Result


@analysis
def unit_root(
    source: Source,
    *,
    column: Column = None,
    tau: Tau = DECILES,
    trend: Trend = "c",
    fourier: Annotated[
        str | None, Option(help="Smooth breaks: a wave's cycles in the sample, 0.1 to 5, or auto.")
    ] = None,
    nonlinear: Annotated[
        bool, Option("--nonlinear", help="Test against reversion that sets in far from the trend.")
    ] = False,
    lags: Lags = None,
    max_lags: MaxLags = None,
    criterion: Annotated[Choice, Option(help="bic, aic, machado or t-stat.")] = "bic",
    alternative: Alternative = "less",
    statistic: Annotated[Choice, Option(help="t or coef.")] = "t",
    method: Annotated[
        Choice, Option(help="limit, asymptotic, bootstrap or fast-bootstrap.")
    ] = "limit",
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
        "fourier": _frequency(fourier),
        "nonlinear": nonlinear,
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


def _frequency(text: str | None) -> float | str | None:
    """Any other word is left for the test to accept or refuse."""
    try:
        return None if text is None else float(text)
    except ValueError:
        return text
