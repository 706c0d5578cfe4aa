"""Options that several procedures share, checked and turned into what the kernels take."""

import math
from collections.abc import Collection
from typing import Literal, get_args

from mcsim.checks import one_of, real_number, whole_number
from mcsim.deterministic import Deterministic
from mcsim.errors import InputError
from mcsim.estimators.autoregression import CRITERIA, FIXED, Model
from mcsim.estimators.long_run import AUTOMATIC, KERNELS, Window

Alternative = Literal["less", "greater", "two-sided"]
Bandwidth = Literal["hall-sheather", "bofinger"]
Kernel = Literal["quadratic-spectral", "bartlett", "parzen"]

ALTERNATIVES = get_args(Alternative)

_SPARE_OBSERVATIONS = 10


def lag_model(
    size: int,
    terms: Deterministic,
    lags: int | None,
    max_lags: int | None = None,
    criterion: str = "bic",
    criteria: Collection[str] = ("aic", "bic"),
    covariates: int = 0,
    first: int = 0,
) -> Model:
    """Fixed lags, or a search up to `max_lags`, by default Schwert's 12·(size/100)^¼."""
    code = CRITERIA[one_of(criterion, "criterion", criteria)]
    # Keep two observations per regressor, and some to spare.
    room = size - _SPARE_OBSERVATIONS - 2 * (len(terms) + covariates + 1)
    most = min((room - 1) // 3, (room - first) // 2)
    if most < 0:
        raise InputError(f"{size} observations are too few for {covariates} covariate terms")
    rows = terms.rows(size)
    if lags is None and max_lags is None:
        return Model(rows, min(math.ceil(12 * (size / 100) ** 0.25), most // 2), code, first)
    name, wanted = ("max_lags", max_lags) if lags is None else ("lags", lags)
    count = whole_number(wanted, name, 0)
    if count > most:
        raise InputError(f"{name}={count} is too many for {size} observations; use at most {most}")
    return Model(rows, count, code if lags is None else FIXED, first)


def lag_window(kernel: str, kernel_bandwidth: float | None) -> Window:
    code = KERNELS[one_of(kernel, "kernel", KERNELS)]
    if kernel_bandwidth is None:
        return Window(code, AUTOMATIC)
    return Window(code, real_number(kernel_bandwidth, "kernel_bandwidth", 0, 1e6))
