"""The quantile autoregression that the unit-root tests share: its data, model and estimates."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mcsim.array_types import Bools, Floats, Ints
from mcsim.checks import quantile_levels, real_number
from mcsim.engine.jobs import chunk_rng
from mcsim.errors import InputError
from mcsim.estimators import status
from mcsim.estimators.sparsity import Levels, with_bandwidths
from mcsim.inference.common.notes import raise_or_warn_on_status, warn_and_record
from mcsim.inference.common.resampling import Sampling
from mcsim.inference.common.series import Series
from mcsim.inference.common.shape import sample_fields
from mcsim.inference.unit_root.covariates import CovariateOptions, with_covariates
from mcsim.inference.unit_root.quantile_roots import QuantileRoots, quantile_roots
from mcsim.inference.unit_root.robust import Regression
from mcsim.inference.unit_root.variants.options import Variant
from mcsim.wording import listed


@dataclass(frozen=True)
class RootEstimates:
    regression: Regression
    covariate_names: tuple[str, ...]
    levels: Levels
    roots: QuantileRoots
    regressors: Ints
    notes: tuple[str, ...]
    robust_notes: tuple[str, ...]  # those that hold for the robust test too

    @property
    def series(self) -> Series:
        return self.regression.series

    @property
    def trend(self) -> str:
        return self.regression.variant.terms.key

    def statistic(self, form: str) -> Floats:
        """t_n(τ) or U_n(τ), shaped (series, τ)."""
        roots = self.roots
        if form == "t":
            return roots.slope / roots.standard_error
        return np.where(roots.status == status.OK, roots.nobs[:, None] * roots.slope, np.nan)

    def is_thin(self) -> Bools:
        """By (series, τ): too few observations lie beyond it for any test."""
        return self.roots.status == status.THIN_TAIL

    def sample_fields(self) -> dict[str, Any]:
        return sample_fields(self.series, self.trend, self.roots.lags, self.roots.nobs)


def estimate_roots(
    y: Any,
    tau: ArrayLike,
    variant: Variant,
    lags: int | None,
    max_lags: int | None,
    criterion: str,
    bandwidth: str,
    covariates: CovariateOptions,
    jitter: float,
    sampling: Sampling,
) -> RootEstimates:
    levels = with_bandwidths(quantile_levels(tau), bandwidth)
    data = with_covariates(y, covariates, variant.terms)
    (series, scale), count = data.series.rescaled(), data.terms.shape[1]
    criteria = ("aic", "bic", "machado", "t-stat")
    model = variant.lag_model(len(series), lags, max_lags, criterion, criteria, count, data.first)
    candidates = variant.candidates(len(series) + covariates.leads)
    roots = quantile_roots(
        series.rows,
        _noise(jitter, series, sampling) / scale,
        data.terms,
        model,
        candidates,
        levels,
        data.window,
    )
    is_tied = roots.status == status.TIED
    codes = np.where(is_tied, status.OK, roots.status)
    notes = data.notes + raise_or_warn_on_status(codes, levels.taus, series)
    regressors = len(variant.terms) + variant.wave_terms + count + roots.lags + 1
    if series.is_checked:
        beyond = roots.nobs[0] * np.minimum(levels.taus, 1 - levels.taus)
        is_thin = (beyond < 6 + regressors[0] / 2) & (roots.status[0] == status.OK)
        if is_thin.any():
            notes += warn_and_record(
                f"few observations lie beyond tau = {listed(levels.taus[is_thin])}, where the "
                "test rejects too often",
            )
    regression = Regression(
        series, scale, data.terms, model, roots.lags, roots.status[:, 0], variant, candidates
    )
    cure = "use the robust test, or set jitter to the data's rounding unit"
    standard = notes + raise_or_warn_on_status(roots.status * is_tied, levels.taus, series, cure)
    standard += regression.warn_if_volatility_changes()
    has_both = variant.is_cubed and variant.frequencies
    if series.is_checked and has_both and sampling.method != "bootstrap":
        standard += warn_and_record(
            "with both fourier and nonlinear, the standard test rejects too often (up to 12% at "
            'n = 100, for 5%); rely on the robust one, or use method="bootstrap"'
        )
    return RootEstimates(regression, data.names, levels, roots, regressors, standard, notes)


def _noise(jitter: float, series: Series, sampling: Sampling) -> Floats:
    """Machado and Santos Silva's (2005) cure for rounded data: it gives the response a density."""
    shape = len(series.values), len(series)
    if real_number(jitter, "jitter", 0) == 0:
        return np.zeros(shape)
    if "bootstrap" in sampling.method:
        raise InputError('jitter cannot be bootstrapped; use method="limit"')
    return chunk_rng(sampling.seed, "jitter", 0).uniform(-jitter / 2, jitter / 2, shape)
