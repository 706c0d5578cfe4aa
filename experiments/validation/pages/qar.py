"""The tests and intervals of quantile autoregression, at a nominal 5%."""

from experiments.studies import laws
from experiments.validation.cells import rates
from experiments.validation.checks import Claim, at_least
from experiments.validation.page import Page
from experiments.validation.pages.common import (
    GROUPS_BY_SIZE,
    NEAR_FIVE,
    NORMAL_AND_T3,
    ROBUST_FIVE,
    ROBUST_FIVE_HARD,
    SMALL_LOSS,
)
from experiments.validation.tables import Table, crossed, each

_STANDARD_TESTS = {
    "Constancy, bootstrap": "constancy",
    "Constancy, limit law": "constancy, limit",
    "Sup-Wald, bootstrap": "sup-Wald",
    "Sup-Wald, limit law": "sup-Wald, limit",
}
_ROBUST_TESTS = {
    "Constancy": "constancy",
    "Sup-Wald": "sup-Wald",
    "Wald at one τ": [f"Wald({tau})" for tau in laws.TAUS],
    "95% interval misses": [f"interval({tau})" for tau in laws.TAUS],
}
_MODELS = {f"φ{mark}": f"phi{k}" for k, mark in enumerate("₁₂₃₄", 1)}
_LOWER_TAIL = "Wald(0.1)", "interval(0.1)"
_SIZES = each("n", (100, 300))

_STANDARD, _ROBUST = rates("size-qar"), rates("robust-qar")
_HELD_OUT = rates("robust-qar-held-out")
_WALD_POWER = rates("robust-qar-wald-power").split("test", "kind")
_CONSTANCY_POWER = rates("power-qar")
_BOTH_POWERS = rates("robust-qar-power", "power-qar").renamed(root="alpha")

PAGE = Page(
    "qar",
    "Quantile autoregression",
    claims={
        "qar-size": Claim(
            "Standard tests: size with the default bootstrap",
            _STANDARD.where(test=("constancy", "sup-Wald")),
            NEAR_FIVE,
        ),
        "constancy-limit": Claim(
            "Standard constancy test: size with the limit law",
            _STANDARD.where(test="constancy, limit"),
            NEAR_FIVE,
            is_known_miss=True,
        ),
        "sup-wald-limit": Claim(
            "Standard sup-Wald test: size with the limit law",
            _STANDARD.where(test="sup-Wald, limit"),
            NEAR_FIVE,
            is_known_miss=True,
        ),
        "qar-robust": Claim(
            "Robust tests and intervals: size on the constant and changing laws",
            _ROBUST.where(errors=laws.ORDINARY),
            ROBUST_FIVE,
        ),
        "qar-hard": Claim(
            "Robust tests and intervals: size on the hard laws",
            _ROBUST.where(errors=laws.HARD),
            ROBUST_FIVE_HARD,
        ),
        "qar-held-out": Claim(
            "Robust tests and intervals: size on the held-out laws", _HELD_OUT, ROBUST_FIVE
        ),
        "qar-wald-gain": Claim(
            "Robust Wald tests: power less the standard tests'",
            _WALD_POWER.minus("kind", "robust", "standard"),
            SMALL_LOSS,
        ),
        "constancy-power": Claim(
            "Robust constancy test: power less the standard test's, with normal errors",
            _BOTH_POWERS.minus("study", "robust-qar-power", "power-qar"),
            at_least(0),
        ),
    },
    tables={
        "qar-standard-size": Table(
            _STANDARD,
            "Test",
            each("test", _STANDARD_TESTS),
            crossed(NORMAL_AND_T3, _SIZES, ", n = "),
        ),
        "qar-standard-power": Table(
            _CONSTANCY_POWER,
            "Errors | n",
            crossed(NORMAL_AND_T3, _SIZES),
            each("alpha", _MODELS),
            brackets=_CONSTANCY_POWER.printed(),
            decimals=0,
        ),
        "qar-robust-size": Table(
            rates("robust-qar", "robust-qar-held-out"),
            "Laws | n",
            GROUPS_BY_SIZE,
            each("test", _ROBUST_TESTS),
        ),
        "qar-robust-power": Table(
            rates("robust-qar-power"), "n", _SIZES, each("root", _MODELS), decimals=0
        ),
        "qar-wald-power": Table(
            _WALD_POWER.where(kind="robust"),
            "n",
            each("n", laws.SIZES),
            each("test", {"Sup-Wald": "sup-Wald"})
            | {f"Wald, τ = {tau}": {"test": f"Wald({tau})"} for tau in laws.TAUS},
            brackets=_WALD_POWER.where(kind="standard"),
            decimals=0,
        ),
    },
    figures={"qar-held-out-rest": _HELD_OUT.without(errors="lognormal-sv", test=_LOWER_TAIL)},
)
