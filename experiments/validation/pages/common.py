"""The targets, in percent, and the names of the error laws."""

from experiments.studies import laws
from experiments.validation.checks import at_least, at_most
from experiments.validation.tables import each

# For a 5% test whose assumptions hold.
NEAR_FIVE = 3.5, 6.5
# For a 10% test when volatility changes.
NEAR_TEN = 7, 13
# For the robust 5% tests of coefficients and of cointegration, on the ordinary and the hard laws.
ROBUST_FIVE, ROBUST_FIVE_HARD = (2.5, 8), at_most(12)
# For the robust test's power less the standard test's, with independent errors.
SMALL_LOSS = at_least(-8)

IID, CHANGING = laws.ORDINARY[:3], laws.ORDINARY[3:]
TAILS = 0.1, 0.9
T_TAILS = "t(0.1)", "t(0.9)"

LAWS = {
    "Normal": "normal",
    "t₃": "t3",
    "χ²₄": "chi2",
    "GARCH": "garch-t5",
    "Stochastic volatility": "sv",
    "Halving": "halving",
    "Tripling": "tripling",
    "GJR": "gjr",
    "χ²₄ with GARCH": "chi2-garch",
    "χ²₄ with halving": "chi2-halving",
    "Laplace wave (held out)": "laplace-wave",
    "Log-normal (held out)": "lognormal-sv",
}
NORMAL_AND_T3 = each("errors", {"Normal": "normal", "t₃": "t3"})
LAW_GROUPS = each(
    "errors",
    {"Constant": IID, "Changing": CHANGING, "Hard": laws.HARD, "Held out": laws.HELD_OUT},
)
GROUPS_BY_SIZE = {
    f"{name} | {n}": group | {"n": n}
    for name, group in LAW_GROUPS.items()
    for n in ([laws.HELD_OUT_N] if name == "Held out" else laws.SIZES)
}
EACH_TAU = each("tau", laws.TAUS, "τ = {}")
