"""Stationary covariates for a unit-root regression: lined up, checked, led and lagged."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mcsim.array_types import Floats
from mcsim.checks import whole_number
from mcsim.deterministic import CONSTANT, Deterministic
from mcsim.errors import InputError
from mcsim.estimators.gls import plain_dickey_fuller
from mcsim.estimators.linear import FULL_RANK, orthonormalise
from mcsim.estimators.long_run import Window
from mcsim.inference.common.notes import warn_and_record
from mcsim.inference.common.options import lag_model, lag_window
from mcsim.inference.common.pvalues import from_table
from mcsim.inference.common.series import Series, align_and_validate, as_series, refuse_line

# A covariate is called non-stationary when its ADF test does not reject even at this level.
_STATIONARITY_LEVEL = 0.10
# And deterministic when its own past explains all but this share of the size of its changes.
_UNEXPLAINED = 0.05


@dataclass(frozen=True)
class CovariateOptions:
    covariates: Any = None
    lags: int = 0
    leads: int = 0
    kernel: str = "quadratic-spectral"
    kernel_bandwidth: float | None = None


@dataclass(frozen=True)
class UnitRootData:
    series: Series  # without the last periods, whose leads do not exist
    terms: Floats  # (replication, covariate term, t)
    first: int  # the first period whose lags exist
    names: tuple[str, ...]
    window: Window  # for the long-run correlation δ
    notes: tuple[str, ...] = ()


def with_covariates(
    y: Any, options: CovariateOptions, deterministic: Deterministic
) -> UnitRootData:
    lags = whole_number(options.lags, "covariate_lags", 0)
    leads = whole_number(options.leads, "covariate_leads", 0)
    window = lag_window(options.kernel, options.kernel_bandwidth)
    if options.covariates is None:
        if lags or leads:
            raise InputError("covariate_lags and covariate_leads need covariates")
        (series,) = align_and_validate(as_series(y, "y"))
        refuse_line(series)
        # The lags leave white noise, whose long-run correlation is the plain one.
        window = window._replace(bandwidth=max(window.bandwidth, 0.0))
        none = np.empty((len(series.values), 0, len(series)))
        return UnitRootData(series, none, 0, (), window)

    given = as_series(options.covariates, "covariates", several=True)
    series, covariates = align_and_validate(as_series(y, "y"), given)
    refuse_line(series)
    size = len(series) - leads
    if 2 * (lags + leads + 1) * len(covariates.names) > size:
        raise InputError(f"{len(series)} observations are too few for so many leads and lags")
    values = covariates.rescaled()[0].values
    shifted = [np.roll(values, lag, axis=-1)[..., :size] for lag in range(-leads, lags + 1)]
    notes = _refuse_or_warn(values[0], covariates.names, deterministic) if series.is_checked else ()
    return UnitRootData(
        series.take(slice(size)),
        np.ascontiguousarray(np.concatenate(shifted, axis=1)),
        lags,
        covariates.names,
        window,
        notes,
    )


def _refuse_or_warn(
    values: Floats, names: tuple[str, ...], deterministic: Deterministic
) -> tuple[str, ...]:
    size = values.shape[1]
    redundant = orthonormalise(np.vstack([deterministic.rows(size), values]))[2]
    if redundant != FULL_RANK:
        raise InputError(
            f"the covariate {names[redundant - len(deterministic)]} is collinear with the other "
            "covariates or the deterministic terms; drop it"
        )
    stat = plain_dickey_fuller(values, lag_model(size, CONSTANT, None)).t_ratio
    pvalues = from_table("limit_t", stat, "less", trend="c", c=0, delta=1).pvalue
    notes = []
    for name, row, pvalue in zip(names, values, pvalues, strict=True):
        if _is_wave_or_polynomial(row) or _is_level_shift(row):
            notes.append(
                f"the covariate {name} looks deterministic, which changes the test's law, so the "
                'p-values do not hold; for a smooth trend or a break use fourier= (or trend="ct")'
            )
        elif pvalue > _STATIONARITY_LEVEL:
            notes.append(
                f"the covariate {name} looks non-stationary (ADF p-value {pvalue:.2f}), which "
                "invalidates the test; difference it"
            )
    return warn_and_record(*notes)


def _is_wave_or_polynomial(values: Floats) -> bool:
    """These obey a short recursion. So do seasonal terms, which are harmless and not smooth."""
    changes = np.diff(values)
    past = np.lib.stride_tricks.sliding_window_view(changes, 5)
    design = np.column_stack([past[:, :-1], np.full(len(past), np.abs(changes).max())])
    errors = past[:, -1] - design @ np.linalg.lstsq(design, past[:, -1], rcond=None)[0]
    is_smooth = np.abs(changes).sum() < 12 * np.ptp(values)  # under six cycles
    return bool(is_smooth and errors @ errors < _UNEXPLAINED**2 * (changes @ changes))


def _is_level_shift(values: Floats) -> bool:
    """A dummy with a few long spells. One for a single date is harmless."""
    is_high = values == values.max()
    is_dummy = (is_high | (values == values.min())).all()
    return bool(
        is_dummy and np.count_nonzero(np.diff(values)) <= 2 and 0.05 < is_high.mean() < 0.95
    )
