"""The robust unit-root tests, and the warning that points to them."""

from experiments.studies import laws
from experiments.validation.cells import Cells, rates
from experiments.validation.checks import Claim, at_least, at_most
from experiments.validation.page import Page
from experiments.validation.pages.common import (
    IID,
    LAW_GROUPS,
    LAWS,
    SMALL_LOSS,
)
from experiments.validation.tables import Table, crossed, each

_TARGET = 3, 7
_TESTS = {f"τ = {tau}": f"t({tau})" for tau in laws.TAUS} | {n: n for n in ("KS", "CM", "ADF")}
_COLUMNS = {"Standard KS": {"kind": "standard", "test": "KS"}}
_COLUMNS |= {name: {"kind": "robust", "test": test} for name, test in _TESTS.items()}
_KINDS = each("kind", {"Standard": "standard", "Robust": "robust"})
_POWER_LAWS = {name: law for name, law in LAWS.items() if law in (*IID, "halving")}
_SHORT_SKEWED = {"errors": "chi2", "n": 100}

_SIZE, _POWER = rates("robust-size"), rates("robust-power")
_ROBUST, _STANDARD_KS = _SIZE.where(kind="robust"), _SIZE.where(kind="standard", test="KS")
_GAIN = _POWER.where(errors=IID).minus("kind", "robust", "standard")
_STANDARD_POWER = _POWER.where(kind="standard")
_PLACEBOS, _WARNING = rates("robust-placebos"), rates("volatility-warning")
_UNANSWERED = Cells(_PLACEBOS.studies, "unanswered")

PAGE = Page(
    "volatility",
    "Robust unit-root tests",
    claims={
        "standard-ks-fails": Claim(
            "The standard KS test rejects too often when volatility changes",
            _STANDARD_KS.without(errors=IID),
            at_least(7),
        ),
        "robust-size": Claim(
            "Size on the constant and changing laws", _ROBUST.where(errors=laws.ORDINARY), _TARGET
        ),
        "robust-hard": Claim("Size on the hard laws", _ROBUST.where(errors=laws.HARD), at_most(10)),
        "robust-ks": Claim("Size of KS on all ten laws", _ROBUST.where(test="KS"), (3, 10)),
        "robust-held-out": Claim(
            "Size on the held-out laws", rates("robust-size-held-out").where(kind="robust"), _TARGET
        ),
        "robust-covariate": Claim(
            "Size with a covariate", rates("robust-size-covariate").where(kind="robust"), _TARGET
        ),
        "robust-placebos": Claim(
            "Size on real series' shocks", _PLACEBOS.where(kind="robust"), at_most(7.5)
        ),
        "robust-answers": Claim(
            "Samples of those shocks that get no answer",
            _UNANSWERED.where(kind="robust"),
            at_most(0),
        ),
        "robust-zeros": Claim(
            "Size of KS after 20 zero changes", rates("robust-zeros"), _TARGET, is_known_miss=True
        ),
        "robust-gain": Claim(
            "Power less the standard test's, on the constant laws but χ²₄ at n = 100",
            _GAIN.without(**_SHORT_SKEWED),
            SMALL_LOSS,
        ),
        "robust-gain-skewed": Claim(
            "Power less the standard test's, with χ²₄ errors at n = 100",
            _GAIN.where(**_SHORT_SKEWED),
            SMALL_LOSS,
            is_known_miss=True,
        ),
        "power-kept": Claim(
            "Share of its power that the median's test keeps after a halving",
            _POWER.where(kind="robust", test="t(0.5)").over("errors", "halving", "normal"),
            at_least(80),
        ),
        "adf-wins": Claim(
            "Standard ADF's power less standard KS's, with normal errors",
            _STANDARD_POWER.where(errors="normal").minus("test", "ADF", "KS"),
            at_least(0),
        ),
        "ks-wins": Claim(
            "Standard KS's power less standard ADF's, with t₃ or χ²₄ errors",
            _STANDARD_POWER.where(errors=("t3", "chi2")).minus("test", "KS", "ADF"),
            at_least(0),
        ),
        "false-warnings": Claim(
            "The warning fires on the constant laws", _WARNING.where(errors=IID), at_most(2)
        ),
    },
    tables={
        "volatility-size": Table(
            rates("robust-size", "robust-size-held-out"), "Errors", each("errors", LAWS), _COLUMNS
        ),
        "volatility-covariate": Table(
            rates("robust-size-covariate"),
            "Errors",
            each("errors", {name: LAWS[name] for name in ("Normal", "GARCH", "Halving")}),
            _COLUMNS,
        ),
        "volatility-placebos": Table(_PLACEBOS, "Tests", _KINDS, each("test", _TESTS)),
        "volatility-unanswered": Table(
            _UNANSWERED, "Tests", _KINDS, each("test", _TESTS), decimals=0
        ),
        "volatility-power": Table(
            _POWER.where(kind="robust", trend="c"),
            "Errors | n",
            crossed(each("errors", _POWER_LAWS), each("n", laws.SIZES)),
            each("test", _TESTS),
            brackets=_STANDARD_POWER.where(trend="c", errors=IID),
            decimals=0,
        ),
        "volatility-warning": Table(
            _WARNING,
            "Laws",
            {name: group for name, group in LAW_GROUPS.items() if name != "Held out"},
            each("n", laws.SIZES, "n = {}"),
        ),
    },
    figures={
        "standard-ks": _STANDARD_KS,
        "skewed-loss": _POWER.where(**_SHORT_SKEWED).minus("kind", "standard", "robust"),
        "skewed-loss-cm": _POWER.where(**_SHORT_SKEWED, test="CM").minus(
            "kind", "standard", "robust"
        ),
    },
)
