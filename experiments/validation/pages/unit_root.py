"""The standard unit-root tests, with independent errors of one size."""

from experiments.validation.cells import rates
from experiments.validation.checks import Claim
from experiments.validation.page import Page
from experiments.validation.pages.common import NEAR_FIVE, NORMAL_AND_T3, TAILS
from experiments.validation.tables import Table, crossed, each

_METHODS = {
    "Default": "size-ks",
    "Default, with a covariate": "size-covariates",
    "Sieve bootstrap": "size-bootstrap",
    "Fast bootstrap": "size-fast-bootstrap",
}
_TESTS = {"t_n(½)": "t", "U_n(½)": "coef"}
_TESTS |= {f"`{name}`": name for name in ("qks_t", "qcm_t", "qks_coef", "qcm_coef")}
_ERRORS = NORMAL_AND_T3 | each("errors", {"AR(1)": "ar1"})
_TRENDS = each("trend", {"Constant": "c", "Trend": "ct"})
_COEF_FORMS = {"test": ("qks_coef", "qcm_coef")}
_T3_TAILS = {"errors": "t3", "tau": TAILS}

_EACH_TAU, _DEFAULT, _COVARIATE = rates("size-t"), rates("size-ks"), rates("size-covariates")
_LAGS, _SHORT = rates("size-covariate-lags"), rates("size-short")
_UNCORRECTED = rates("size-asymptotic")

PAGE = Page(
    "unit-root",
    "Standard unit-root tests",
    claims={
        "t-size": Claim(
            "Size of t_n(τ), but for the tails of t₃ errors",
            _EACH_TAU.without(**_T3_TAILS),
            NEAR_FIVE,
        ),
        "t-heavy-tails": Claim(
            "Size of t_n(τ) in the tails of t₃ errors", _EACH_TAU.where(**_T3_TAILS), NEAR_FIVE
        ),
        "ks-size": Claim(
            "Size of `qks_t`, `qcm_t`, t_n(½) and U_n(½)",
            _DEFAULT.without(**_COEF_FORMS),
            NEAR_FIVE,
        ),
        "ks-coef-size": Claim(
            "Size of `qks_coef` and `qcm_coef`", _DEFAULT.where(**_COEF_FORMS), NEAR_FIVE
        ),
        "covariate-size": Claim(
            "Size of `qks_t`, `qcm_t`, t_n(½) and U_n(½), with a covariate",
            _COVARIATE.without(**_COEF_FORMS),
            NEAR_FIVE,
        ),
        "covariate-coef-size": Claim(
            "Size of `qks_coef` and `qcm_coef`, with a covariate",
            _COVARIATE.where(**_COEF_FORMS),
            NEAR_FIVE,
            is_known_miss=True,
        ),
        "covariate-one-lag": Claim(
            "Size of t_n(½) with a covariate, a trend and `lags=1`",
            _LAGS.where(test="one lag"),
            NEAR_FIVE,
        ),
        "sieve-size": Claim("Size with the sieve bootstrap", rates("size-bootstrap"), NEAR_FIVE),
        "fast-size": Claim("Size with the fast bootstrap", rates("size-fast-bootstrap"), NEAR_FIVE),
        "short-size": Claim(
            "Size of t_n(0.1) at n = 50", _SHORT.where(n=50), NEAR_FIVE, is_known_miss=True
        ),
    },
    tables={
        "unit-root-size": Table(
            rates(*_METHODS.values()),
            "P-values | Errors",
            crossed(each("study", _METHODS), _ERRORS),
            each("test", _TESTS),
        ),
        "each-quantile-size": Table(
            _EACH_TAU, "Errors", _ERRORS, each("tau", (0.1, 0.5, 0.9), "τ = {}")
        ),
        "short-samples": Table(
            _SHORT,
            "Errors | Terms",
            crossed(NORMAL_AND_T3, _TRENDS),
            each("n", (50, 75, 100), "n = {}"),
        ),
        "uncorrected-ks": Table(
            _UNCORRECTED, "Covariate", each("covariates", {"None": 0, "One": 1}), _TRENDS
        ),
    },
    figures={
        "covariate-bic": _LAGS.where(test="BIC"),
        "covariate-no-lag": _LAGS.where(test="BIC takes no lag"),
    },
)
