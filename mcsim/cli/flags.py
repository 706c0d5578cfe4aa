"""The flags that several analysis commands share."""

from typing import Annotated

from typer import Option

from mcsim.cli.arguments import Choice

DECILES = "0.1:0.9:0.1"

Column = str | None  # One of the values of --column, which `analysis` makes repeatable.
Tau = Annotated[str, Option(help="Quantile levels: a list, or START:STOP:STEP.")]
Trend = Annotated[Choice, Option(help="c for a constant, ct for a constant and a trend.")]
Lags = Annotated[int | None, Option(help="Lags.  [default: chosen by --criterion]")]
MaxLags = Annotated[int | None, Option(help="The most lags to consider.")]
Alternative = Annotated[Choice, Option(help="less, greater or two-sided.")]
Bandwidth = Annotated[Choice, Option(help="hall-sheather or bofinger.")]
Kernel = Annotated[Choice, Option(help="quadratic-spectral, bartlett or parzen.")]
KernelBandwidth = Annotated[float | None, Option(help="[default: automatic]")]
Draws = Annotated[int | None, Option(help="Draws for simulated p-values.")]
Seed = Annotated[int, Option(help="The seed of simulated p-values.")]
Jobs = Annotated[int | None, Option(help="Workers, if the work is long.  [default: all cores]")]
