"""The test of one persistent predictor, at a nominal 10%."""

from experiments.studies import laws
from experiments.validation.cells import rates
from experiments.validation.checks import Claim, at_most
from experiments.validation.page import Page
from experiments.validation.pages.common import EACH_TAU, IID, LAWS, NEAR_FIVE, NEAR_TEN, SMALL_LOSS
from experiments.validation.tables import Table, crossed, each

_PLACES = each(
    "tau",
    {"τ = 0.5": 0.5} | {f"{tau} and {1 - tau:g}": (tau, 1 - tau) for tau in (0.25, 0.1, 0.05)},
)
_DEPARTURES = {
    "An AR(2) predictor": "ar2",
    "A stationary initial value": "stationary start",
    "t₃ errors": "t3",
    "GARCH errors": "garch",
}
_KINDS = each("test", {"Standard": "standard", "Robust": "robust"})
_RULES = {"Knows c": "known c", "The thesis's": "thesis", "Strict": "strict"}
_RULES |= {"ADF first stage": "calibrated, ADF"}

_NORMAL, _DEPARTING = rates("size-predictive"), rates("size-predictive-robust")
_SIZE = rates("size-predictive-volatility")
_ROBUST = _SIZE.where(test="robust")
_GAIN = rates("power-predictive-volatility").minus("test", "robust", "standard")
_PLACEBO = rates("placebo-predictive").without(series="average").averaged("series")
_POWER, _STAGES = rates("power-predictive").without(n_slope=0), rates("first-stage")
_DFGLS = _STAGES.where(tail=("dfgls lower", "dfgls upper"))

PAGE = Page(
    "predictive",
    "The predictive test",
    claims={
        "predictive-normal": Claim("Standard test: size with normal errors", _NORMAL, (7.5, 11)),
        "predictive-dynamics": Claim(
            "Standard test: size with an AR(2) predictor or a stationary start",
            _DEPARTING.where(departure=("ar2", "stationary start")),
            at_most(12.5),
        ),
        "predictive-heavy": Claim(
            "Standard test: size with t₃ or GARCH errors",
            _DEPARTING.where(departure=("t3", "garch")),
            at_most(12.5),
            is_known_miss=True,
        ),
        "dfgls-tail": Claim("Standard test: size of one 5% tail", _DFGLS, at_most(NEAR_FIVE[1])),
        "predictive-robust": Claim(
            "Robust test: size on the constant and changing laws",
            _ROBUST.where(law=laws.ORDINARY),
            NEAR_TEN,
            is_known_miss=True,
        ),
        "predictive-hard": Claim(
            "Robust test: size on the hard laws", _ROBUST.where(law=laws.HARD), at_most(16)
        ),
        "predictive-held-out": Claim(
            "Robust test: size on the held-out laws",
            rates("size-predictive-held-out").where(test="robust"),
            NEAR_TEN,
        ),
        "predictive-gain": Claim(
            "Robust test: power less the standard test's, with normal errors",
            _GAIN.where(law="normal"),
            SMALL_LOSS,
        ),
        "predictive-gain-other": Claim(
            "Robust test: power less the standard test's, with t₃ or χ²₄ errors",
            _GAIN.where(law=("t3", "chi2")),
            SMALL_LOSS,
            is_known_miss=True,
        ),
        "predictive-placebo": Claim(
            "Robust test: average size on real returns", _PLACEBO.where(test="robust"), at_most(16)
        ),
    },
    tables={
        "predictive-volatility": Table(
            rates("size-predictive-volatility", "size-predictive-held-out"),
            "Errors",
            each("law", LAWS),
            {"Standard, any τ": {"test": "standard"}}
            | crossed(each("test", {"Robust": "robust"}), EACH_TAU, ", "),
        ),
        "predictive-power": Table(
            _GAIN,
            "Errors",
            each("law", {name: law for name, law in LAWS.items() if law in IID}),
            EACH_TAU,
            decimals=0,
        ),
        "predictive-returns": Table(
            _PLACEBO, "c", each("c", (0, -5, -30)), crossed(_KINDS, EACH_TAU, ", ")
        ),
        "predictive-size": Table(_NORMAL, "n", each("n", (100, 200, 1000)), _PLACES),
        "predictive-departures": Table(
            _DEPARTING, "Departure", each("departure", _DEPARTURES), _PLACES
        ),
        "predictive-rules": Table(
            _POWER.where(n_slope=(-10, 10)),
            "c | n × slope",
            crossed(each("c", (0, -5, -20)), each("n_slope", (-10, 10))),
            each("rule", {"Default": "calibrated"} | _RULES),
            decimals=0,
        ),
        "first-stage": Table(
            _STAGES,
            "Initial value",
            each("departure", {"Zero": "none", "Stationary": "stationary start"}),
            {
                f"{name}, {side} tail": {"tail": f"{stage} {side}"}
                for name, stage in (("DF-GLS", "dfgls"), ("ADF", "adf"))
                for side in ("lower", "upper")
            },
        ),
    },
    figures={
        "predictive-standard": _SIZE.where(test="standard"),
        "predictive-standard-iid": _SIZE.where(test="standard", law=IID),
        "predictive-all": _ROBUST,
        "loss-on-known": _POWER.minus("rule", "known c", "calibrated"),
        "gain-on-thesis": _POWER.minus("rule", "calibrated", "thesis"),
        "gain-on-adf": _POWER.minus("rule", "calibrated", "calibrated, ADF"),
        "returns-standard": _PLACEBO.where(test="standard"),
    },
)
