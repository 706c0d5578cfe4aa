"""`mcsim predict`."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

import mcsim
from mcsim.cli.analysis import Source, analysis
from mcsim.cli.arguments import Choice, numbers
from mcsim.cli.flags import DECILES, Alternative, MaxLags, Tau

if TYPE_CHECKING:
    from mcsim.inference.common.result import Result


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
