"""What is simulated: Brownian paths, innovations and the papers' data-generating processes."""

from mcsim.processes._paths import brownian_bridge, brownian_motion, ornstein_uhlenbeck
from mcsim.processes._series import (
    asymmetric_autoregression,
    autoregression,
    cointegration,
    covariate_system,
    predictive_system,
    quantile_autoregression,
)
from mcsim.processes.innovations import Garch, Laplace, LogNormal, Normal, NormalMixture, StudentT

__all__ = [
    "Garch",
    "Laplace",
    "LogNormal",
    "Normal",
    "NormalMixture",
    "StudentT",
    "asymmetric_autoregression",
    "autoregression",
    "brownian_bridge",
    "brownian_motion",
    "cointegration",
    "covariate_system",
    "ornstein_uhlenbeck",
    "predictive_system",
    "quantile_autoregression",
]
