"""The tests and intervals of quantile cointegration, at a nominal 5%."""

from experiments.studies import laws
from experiments.validation.cells import Cells, rates
from experiments.validation.checks import Claim, at_least
from experiments.validation.page import Page
from experiments.validation.pages.common import (
    EACH_TAU,
    GROUPS_BY_SIZE,
    LAWS,
    ROBUST_FIVE,
    ROBUST_FIVE_HARD,
    SMALL_LOSS,
    TAILS,
)
from experiments.validation.tables import Choices, Table, crossed, each

_COVERS, _CUSUM_TARGET = (93, 97), (3, 7)
_KINDS = each("kind", {"Robust": "robust", "Standard": "standard"})
_CASES: Choices = {
    "A trend, and a correlation of 0.9 | 500": {"case": "trend", "n": 500},
    "A trend, and a correlation of 0.9 | 2,000": {"case": "trend", "n": 2000},
    'x drifts by 0.5 a period, with `trend="c"` | 500': {"case": "drift"},
    "Both series stand still for the first tenth | 200": {"case": "still"},
    '`formula="printed"`, and a correlation of 0.9 | 500': {"case": "printed"},
}
_SHORT_TAILS = {"lags": "iid", "n": 100, "tau": TAILS}

_COVERAGE, _CUSUM = rates("coverage-coint"), rates("size-cusum")
_SIZE, _HELD_OUT, _EQUAL, _POWER, _LIMITS = (
    rates(name).split("test", "kind")
    for name in (
        "robust-coint",
        "robust-coint-held-out",
        "robust-coint-break",
        "robust-coint-power",
        "cusum-limits",
    )
)
_EXOGENOUS = _POWER.where(corr=0)
_GAIN, _DATES = _EXOGENOUS.minus("kind", "robust", "standard"), rates("coverage-break-dates")

PAGE = Page(
    "cointegration",
    "Quantile cointegration",
    claims={
        "coint-covers": Claim(
            "Standard intervals: coverage with independent errors",
            _COVERAGE.where(errors="iid"),
            _COVERS,
        ),
        "coint-covers-ar": Claim(
            "Standard intervals: coverage with AR(1) errors",
            _COVERAGE.where(errors="ar1"),
            _COVERS,
            is_known_miss=True,
        ),
        "cusum-size": Claim(
            "Standard CUSUM test: size", _CUSUM.without(errors="random walk"), _CUSUM_TARGET
        ),
        "cusum-trend": Claim(
            "Standard CUSUM test: size with a trend and a correlation of 0.9",
            _LIMITS.where(case="trend", kind="standard"),
            _CUSUM_TARGET,
        ),
        "cusum-printed": Claim(
            "The printed CUSUM formula rejects too often at a correlation of 0.9",
            _LIMITS.where(case="printed", kind="standard"),
            at_least(50),
        ),
        "coint-robust": Claim(
            "Robust tests: size on the constant and changing laws",
            _SIZE.where(kind="robust", errors=laws.ORDINARY),
            ROBUST_FIVE,
        ),
        "coint-hard": Claim(
            "Robust tests: size on the hard laws",
            _SIZE.where(kind="robust", errors=laws.HARD),
            ROBUST_FIVE_HARD,
        ),
        "coint-held-out": Claim(
            "Robust tests: size on the held-out laws",
            _HELD_OUT.where(kind="robust"),
            ROBUST_FIVE,
            is_known_miss=True,
        ),
        "equal-slopes": Claim(
            "Robust test of equal slopes: size", _EQUAL.where(kind="robust"), ROBUST_FIVE
        ),
        "cusum-still": Claim(
            "Robust CUSUM test: size when both series stand still for a while",
            _LIMITS.where(case="still", kind="robust"),
            ROBUST_FIVE,
            is_known_miss=True,
        ),
        "coint-gain": Claim(
            "Robust tests: power less the standard tests', but for the next case",
            _GAIN.without(**_SHORT_TAILS),
            SMALL_LOSS,
        ),
        "coint-gain-tails": Claim(
            "Robust Wald test: power less the standard test's, in the tails at n = 100",
            _GAIN.where(**_SHORT_TAILS),
            SMALL_LOSS,
            is_known_miss=True,
        ),
        "dates-slope": Claim(
            "Break dates: coverage for a change in slope",
            _DATES.where(change="slope"),
            at_least(_COVERS[0]),
        ),
        "dates-intercept": Claim(
            "Break dates: coverage for a shift in the intercept",
            _DATES.where(change="intercept"),
            at_least(_COVERS[0]),
            is_known_miss=True,
        ),
    },
    tables={
        "coint-standard": Table(
            rates("coverage-coint", "size-cusum"),
            "Measure",
            each(
                "study",
                {"Coverage, n = 240": "coverage-coint", "CUSUM rejects, n = 500": "size-cusum"},
            ),
            each("errors", {"Independent": "iid", "AR(1)": "ar1", "Random walk": "random walk"}),
            decimals=1,
        ),
        "coint-size": Table(
            rates("robust-coint", "robust-coint-held-out").split("test", "kind"),
            "Laws | n",
            GROUPS_BY_SIZE,
            crossed(_KINDS, each("test", ("Wald", "CUSUM")), " "),
        ),
        "coint-equal-slopes": Table(
            _EQUAL,
            "Errors",
            each("errors", {name: LAWS[name] for name in ("Normal", "GARCH", "Halving")}),
            _KINDS,
        ),
        "coint-power": Table(
            _EXOGENOUS.where(kind="robust"),
            "Test | Terms | n",
            crossed(
                each("lags", {"Wald": "iid", "CUSUM": "walk"}),
                crossed(each("trend", {"Constant": "c", "Trend": "ct"}), each("n", laws.SIZES)),
            ),
            EACH_TAU,
            brackets=_EXOGENOUS.where(kind="standard"),
            decimals=0,
        ),
        "break-dates": Table(
            _DATES.where(kind="robust"),
            "Change | Errors",
            crossed(
                each("change", {"Slope": "slope", "Intercept": "intercept"}),
                each("errors", {name: LAWS[name] for name in ("Normal", "t₃", "GARCH", "Halving")}),
            ),
            EACH_TAU,
            brackets=_DATES.where(kind="standard"),
            decimals=0,
        ),
        "cusum-limits": Table(_LIMITS, "Case | n", _CASES, _KINDS),
    },
    figures={
        "coint-standard-worst": _SIZE.where(kind="standard"),
        "coint-held-out-median": _HELD_OUT.where(kind="robust", tau=0.5),
        "cusum-unanswered": Cells(_LIMITS.studies, "unanswered").where(
            case="still", test="standard CUSUM"
        ),
    },
)
