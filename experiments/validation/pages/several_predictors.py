"""The test of several predictors at a nominal 10%, and the tests for the mean."""

from experiments.validation.cells import rates
from experiments.validation.checks import Claim, at_least, at_most
from experiments.validation.page import Page
from experiments.validation.pages.common import CHANGING, EACH_TAU, IID, NEAR_FIVE, NEAR_TEN
from experiments.validation.tables import Table, crossed, each

_WHOLE, _TAILS = ("joint", "overall"), ("lower tail", "upper tail")
_TESTS = each("test", {"Joint": "joint", "Overall": "overall", "One coefficient's tails": _TAILS})
_TAIL_TARGET = at_most(7.5)
_ALTERNATIVES = {
    f"{c} | {delta} | {sign * slope}".replace("-", "−"): {
        "c": c,
        "delta": delta,
        "n_slope": sign * slope,
    }
    for c, slope in ((0, 8), (-10, 14), (-200, 36))
    for delta, sign in ((0, 1), (-0.95, 1), (-0.95, -1))
}

_SIZE, _HORIZON = rates("size-joint"), rates("size-joint-horizon")
_BESIDE = rates("size-joint-coefficient").where(test=_TAILS)
_POWER = rates("power-joint").where(tau=0.5)
_RETURNS = rates("placebo-joint").where(test=_WHOLE)
_AVERAGE = _RETURNS.without(series="average").averaged("series")
_STOCKS = _RETURNS.where(series="stocks")
_IVX, _Q = rates("size-ivx"), rates("cy-3").where(test="Q")

PAGE = Page(
    "several-predictors",
    "Several predictors, and the mean",
    claims={
        "joint-size": Claim(
            "Size of the joint and overall tests", _SIZE.where(test=_WHOLE), NEAR_TEN
        ),
        "joint-tails": Claim(
            "Size of a coefficient's 5% tails", _SIZE.where(test=_TAILS), _TAIL_TARGET
        ),
        "joint-beside": Claim(
            "Size of those tails when another predictor does predict", _BESIDE, _TAIL_TARGET
        ),
        "joint-horizon": Claim(
            "Size of the joint and overall tests at a horizon of 12",
            _HORIZON.where(test=_WHOLE),
            at_most(14),
        ),
        "joint-horizon-tails": Claim(
            "Size of the tails at a horizon of 12", _HORIZON.where(test=_TAILS), _TAIL_TARGET
        ),
        "bonferroni-wins": Claim(
            "Power of the robust Bonferroni test less the joint test's, for a persistent predictor",
            _POWER.where(c=(0, -10)).minus("test", "Bonferroni", "joint"),
            at_least(0),
        ),
        "joint-returns": Claim(
            "Average size of the joint and overall tests on real returns", _AVERAGE, at_most(16)
        ),
        "joint-stocks": Claim(
            "Their size on US stock returns", _STOCKS, at_most(16), is_known_miss=True
        ),
        "ivx-one": Claim(
            "Size of robust IVX with one predictor",
            _IVX.where(test="robust", predictors=1),
            NEAR_TEN,
        ),
        "ivx-three": Claim(
            "Size of robust IVX with three predictors",
            _IVX.where(test="robust", predictors=3),
            NEAR_TEN,
            is_known_miss=True,
        ),
        "q-size": Claim(
            "Size of the right tail of Campbell and Yogo's test, at 5%",
            _Q,
            at_most(NEAR_FIVE[1]),
            is_known_miss=True,
        ),
    },
    tables={
        "joint-table": Table(_SIZE, "Predictors", each("predictors", (1, 3, 6)), _TESTS),
        "joint-beside-table": Table(_BESIDE, "Predictors", each("predictors", (3, 6)), EACH_TAU),
        "joint-horizon-table": Table(_HORIZON, "Predictors", each("predictors", (1, 3, 6)), _TESTS),
        "joint-power": Table(
            _POWER,
            "c | Correlation | n × slope",
            _ALTERNATIVES,
            each(
                "test",
                {"Robust Bonferroni": "Bonferroni", "Joint": "joint", "Coefficient": "coefficient"},
            ),
            decimals=0,
        ),
        "joint-placebo": Table(
            _RETURNS,
            "Returns",
            each("series", {"Average of the twelve": "average", "US stocks": "stocks"}),
            crossed(each("test", {"Joint": "joint"}), EACH_TAU, ", ")
            | each("test", {"Overall": "overall"}),
        ),
        "ivx-size": Table(
            _IVX,
            "Test | Laws",
            crossed(
                each("test", {"Standard": "standard", "Robust": "robust"}),
                each("law", {"Constant": IID, "Changing": CHANGING}),
            ),
            each("predictors", {"One predictor": 1})
            | crossed(each("predictors", {"Three": 3}), each("c", (-20, 0)), ", c = "),
            decimals=0,
        ),
        "q-table": Table(
            rates("cy-3"),
            "Correlation | c",
            crossed(each("delta", (-0.95, -0.75)), each("c", (0, -2, -20))),
            crossed(each("test", ("t", "Q")), each("n", (50, 100, 250)), ", n = "),
            brackets=rates("cy-3").printed(),
            decimals=1,
        ),
    },
    figures={
        "stocks-median": _STOCKS.where(test="joint", tau=0.5),
    },
)
