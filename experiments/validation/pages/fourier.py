"""The unit-root tests with a Fourier trend or nonlinear adjustment."""

from experiments.studies import laws
from experiments.validation.cells import rates
from experiments.validation.checks import Claim, at_least
from experiments.validation.page import Page
from experiments.validation.pages.common import EACH_TAU, NEAR_FIVE, NORMAL_AND_T3, T_TAILS
from experiments.validation.tables import Table, crossed, each

_FORMS = {
    "`fourier=1`": "k=1",
    "`fourier=2.5`": "k=2.5",
    '`fourier="auto"`': "auto",
    "`nonlinear`": "nonlinear",
    '`"auto"` and `nonlinear`': "auto+nonlinear",
}
_SHORTCUTS = {
    '`fourier=1`, `method="asymptotic"`': "uncorrected k=1",
    '`fourier="auto"`, `method="asymptotic"`': "uncorrected auto",
    "The wave as a covariate": "covariate",
    "The wave removed first": "removed first",
}
_WAVES = "k=1", "k=2.5", "auto"
_PLACES = each("test", {"Median": "t(0.5)", "Tails": T_TAILS})
_BOOTSTRAP, _ROBUST = ([f"{k} t({tau})" for tau in laws.TAUS] for k in ("bootstrap", "robust"))
_HEAVY_CUBE = {"form": "nonlinear", "errors": "t3"}

_SIZE, _FIXED, _OTHER = rates("fourier-size"), rates("fourier-fixed-lags"), rates("fourier-robust")
_BREAK, _TRANSITION = rates("fourier-power"), rates("nonlinear-power")
_KS = _OTHER.where(test="KS").without(errors="halving")
_CUBE_GAIN = _TRANSITION.without(speed=0).minus("test", "nonlinear", "plain")

PAGE = Page(
    "fourier",
    "Fourier and nonlinear tests",
    claims={
        "wave-size": Claim(
            "Size with a wave, and normal errors",
            _SIZE.where(form=_WAVES, errors="normal"),
            NEAR_FIVE,
        ),
        "wave-heavy": Claim(
            "Size with a wave, and t₃ errors", _SIZE.where(form=_WAVES, errors="t3"), NEAR_FIVE
        ),
        "cube-size": Claim("Size of the nonlinear test", _SIZE.where(form="nonlinear"), NEAR_FIVE),
        "wave-and-cube": Claim(
            "Size with a wave and nonlinear adjustment together",
            _SIZE.where(form="auto+nonlinear"),
            NEAR_FIVE,
            is_known_miss=True,
        ),
        "fixed-lags": Claim(
            "Size of either alone, with 0 or 2 lags given",
            _FIXED.without(form="auto+nonlinear"),
            NEAR_FIVE,
        ),
        "fourier-ks": Claim(
            "Size of KS, but for the nonlinear form with t₃ errors",
            _KS.without(**_HEAVY_CUBE),
            NEAR_FIVE,
        ),
        "cube-ks": Claim(
            "Size of the nonlinear KS test with t₃ errors",
            _KS.where(**_HEAVY_CUBE),
            NEAR_FIVE,
            is_known_miss=True,
        ),
        "fourier-bootstrap": Claim(
            "Size with the sieve bootstrap, at constant volatility",
            _OTHER.where(test=_BOOTSTRAP).without(errors="halving"),
            NEAR_FIVE,
        ),
        "fourier-robust": Claim("Size of the robust forms", _OTHER.where(test=_ROBUST), (3, 7)),
        "improvised": Claim(
            "A wave as a covariate, or removed first, rejects too often",
            rates("fourier-shortcuts").where(test=("covariate", "removed first")),
            at_least(6.5),
        ),
        "wave-gain": Claim(
            "Power less the plain test's, around a rise of 8 or more",
            _BREAK.without(height=(0, 4)).minus("test", "auto", "plain"),
            at_least(0),
        ),
        "cube-gain": Claim(
            "Power less the plain test's, against smooth transition", _CUBE_GAIN, at_least(0)
        ),
    },
    tables={
        "fourier-size": Table(
            _SIZE,
            "Form | Errors",
            crossed(each("form", _FORMS), NORMAL_AND_T3),
            crossed(_PLACES, each("n", (100, 300)), ", n = "),
        ),
        "fourier-fixed-lags": Table(
            _FIXED,
            "Form",
            each("form", _FORMS),
            crossed(_PLACES, each("lags", (0, 2), "{} lags"), ", "),
        ),
        "fourier-other": Table(
            _OTHER,
            "Errors",
            NORMAL_AND_T3 | each("errors", {"Halving": "halving"}),
            each("test", {"KS": "KS", '`method="bootstrap"`': _BOOTSTRAP, "`.robust`": _ROBUST}),
        ),
        "fourier-shortcuts": Table(
            rates("fourier-shortcuts"), "Test", each("test", _SHORTCUTS), EACH_TAU
        ),
        "fourier-power": Table(
            _BREAK.where(test="auto"),
            "Errors",
            NORMAL_AND_T3,
            each("height", (0, 4, 8, 12, 16, 24), "Rise of {}"),
            brackets=_BREAK.where(test="plain"),
            decimals=0,
        ),
        "nonlinear-power": Table(
            _TRANSITION.where(test="nonlinear"),
            "Errors",
            NORMAL_AND_T3,
            each("speed", (0, 0.0005, 0.001, 0.002, 0.004, 0.008), "Speed {}"),
            brackets=_TRANSITION.where(test="plain"),
            decimals=0,
        ),
    },
    figures={
        "uncorrected-wave": rates("fourier-shortcuts").where(
            test=("uncorrected k=1", "uncorrected auto")
        ),
        "search-no-break": _BREAK.where(errors="normal", height=0, test="auto"),
        "plain-no-break": _BREAK.where(errors="normal", height=0, test="plain"),
        "search-break": _BREAK.where(errors="normal", height=8, test="auto"),
        "plain-break": _BREAK.where(errors="normal", height=8, test="plain"),
    },
)
