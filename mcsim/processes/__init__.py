"""What is simulated: Brownian paths, innovations and the papers' data-generating processes."""

from mcsim.processes._iid import ChiSquared, Laplace, LogNormal, Normal, NormalMixture, StudentT
from mcsim.processes._paths import brownian_bridge, brownian_motion, ornstein_uhlenbeck
from mcsim.processes._series import (
    asymmetric_autoregression,
    autoregression,
    cointegration,
    covariate_system,
    predictive_system,
    quantile_autoregression,
)
from mcsim.processes.innovations import Garch, GjrGarch, Scaled, StochasticVolatility

__all__ = [
    "ChiSquared",
    "Garch",
    "GjrGarch",
    "Laplace",
    "LogNormal",
    "Normal",
    "NormalMixture",
    "Scaled",
    "StochasticVolatility",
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
