"""The 95% confidence sets for the root."""

from experiments.studies import laws
from experiments.validation.cells import Cells, rates
from experiments.validation.checks import Claim, at_least, at_most
from experiments.validation.page import Page
from experiments.validation.pages.common import GROUPS_BY_SIZE, IID, LAW_GROUPS, ROBUST_FIVE
from experiments.validation.tables import Table, crossed, each

WIDTHS = Cells(("width-root-sets",), "width")

_SCORES = {"Least squares": "least_squares", "LAD": "lad", "Huber": "huber", "t3": "t3"}
_SCORES |= {"Wilcoxon": "wilcoxon", "Normal ranks": "normal_ranks", "Sign ranks": "sign_ranks"}
_ERRORS = {"Normal": "normal", "Laplace": "laplace", "Log-normal": "lognormal"}
_ROWS = crossed(each("c", (0, -30)), each("errors", _ERRORS | {"Mixture": "mixture"}))
_KINDS = each("kind", {"Standard": "standard", "Robust": "robust"})
_NORMAL_AR = {"errors": "normal", "dynamics": "ar", "c": 0}

_COVERAGE, _MISSES = rates("coverage-root-sets"), rates("robust-sets")
_ROBUST, _STATIONARY = _MISSES.where(kind="robust"), rates("robust-sets-stationary")
_WILCOXON = WIDTHS.over("test", "wilcoxon", "least_squares")

PAGE = Page(
    "root-sets",
    "Confidence sets for the root",
    claims={
        "sets-cover": Claim(
            "Standard sets: coverage on Thompson's design",
            _COVERAGE.without(test="p_t"),
            at_least(92),
        ),
        "p-t-covers": Claim(
            "Coverage of the `p_t` sets at c = −30",
            _COVERAGE.where(test="p_t", c=-30),
            at_least(92),
            is_known_miss=True,
        ),
        "wilcoxon-width-skewed": Claim(
            "Wilcoxon's width as a share of least squares', with log-normal or mixture errors",
            _WILCOXON.where(errors=("lognormal", "mixture")),
            at_most(100),
        ),
        "sets-robust": Claim(
            "Robust sets: misses of a unit root on the constant and changing laws",
            _ROBUST.where(errors=laws.ORDINARY),
            ROBUST_FIVE,
        ),
        "sets-hard": Claim(
            "Robust sets: misses of a unit root on the hard laws",
            _ROBUST.where(errors=laws.HARD),
            at_most(12),
        ),
        "sets-held-out": Claim(
            "Robust sets: misses of a unit root on the held-out laws",
            rates("robust-sets-held-out").where(kind="robust"),
            ROBUST_FIVE,
        ),
        "sets-stationary": Claim(
            "Robust sets: misses of a root of 0.86 on the constant and changing laws",
            _STATIONARY.where(kind="robust", errors=laws.ORDINARY),
            ROBUST_FIVE,
        ),
        "sets-stationary-hard": Claim(
            "Robust sets: misses of a root of 0.86 on the hard laws",
            _STATIONARY.where(kind="robust", errors=laws.HARD),
            at_most(12),
        ),
    },
    tables={
        "sets-coverage": Table(
            _COVERAGE, "c | Errors", _ROWS, each("test", _SCORES | {"`p_t`": "p_t"}), decimals=1
        ),
        "sets-width": Table(
            WIDTHS.where(dynamics="iid"),
            "c | Errors",
            _ROWS,
            each("test", _SCORES),
            brackets=WIDTHS.without(dynamics="iid"),
            decimals=0,
        ),
        "sets-volatility": Table(
            rates("robust-sets", "robust-sets-held-out"), "Laws | n", GROUPS_BY_SIZE, _KINDS
        ),
        "sets-stationary-table": Table(
            _STATIONARY,
            "Laws",
            {name: group for name, group in LAW_GROUPS.items() if name != "Held out"},
            _KINDS,
        ),
    },
    figures={
        "sets-standard": _MISSES.where(kind="standard").without(errors=IID),
        "wilcoxon-width": _WILCOXON.without(**_NORMAL_AR),
        "wilcoxon-width-ar": _WILCOXON.where(**_NORMAL_AR),
        "sets-all": _ROBUST,
    },
)
