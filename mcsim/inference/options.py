"""Options that several procedures share, checked and turned into what the kernels take."""

import math
from collections.abc import Collection

from mcsim._checks import one_of, real_number, whole_number
from mcsim._errors import InputError
from mcsim.estimators.autoregression import CRITERIA, FIXED, Model
from mcsim.estimators.long_run import AUTOMATIC, KERNELS, Window

TERMS = {"n": 0, "c": 1, "ct": 2}
ALTERNATIVES = ("less", "greater", "two-sided")

_SPARE_OBSERVATIONS = 10


def deterministic_terms(trend: str, *, needs_intercept: bool = False) -> int:
    if needs_intercept and trend == "n":
        raise InputError(
            'trend="n" is not possible: a conditional quantile needs its intercept, which is the '
            'quantile of the errors; use "c" or "ct"'
        )
    return TERMS[one_of(trend, "trend", list(TERMS)[needs_intercept:])]


def lag_model(
    size: int,
    terms: int,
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
    room = size - _SPARE_OBSERVATIONS - 2 * (terms + covariates + 1)
    most = min((room - 1) // 3, (room - first) // 2)
    if most < 0:
        raise InputError(f"{size} observations are too few for {covariates} covariate terms")
    if lags is None and max_lags is None:
        return Model(terms, min(math.ceil(12 * (size / 100) ** 0.25), most // 2), code, first)
    name, wanted = ("max_lags", max_lags) if lags is None else ("lags", lags)
    count = whole_number(wanted, name, 0)
    if count > most:
        raise InputError(f"{name}={count} is too many for {size} observations; use at most {most}")
    return Model(terms, count, code if lags is None else FIXED, first)


def lag_window(kernel: str, kernel_bandwidth: float | None) -> Window:
    code = KERNELS[one_of(kernel, "kernel", KERNELS)]
    if kernel_bandwidth is None:
        return Window(code, AUTOMATIC)
    return Window(code, real_number(kernel_bandwidth, "kernel_bandwidth", 0, 1e6))
