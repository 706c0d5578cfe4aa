"""Our own mathematical symbols. Any other string is text, whatever it looks like."""

import html
from typing import Self

from mcsim.reports.escapes import escaped_latex
from mcsim.reports.parts import printable


class Symbol(str):
    """Plain text for a terminal, with its forms in LaTeX, in Unicode and in HTML.

    String operations return a plain `str`, so put symbols into sentences with `joined`.
    """

    latex: str
    unicode: str
    html: str

    def __new__(cls, plain: str, latex: str = "", unicode: str = "", markup: str = "") -> Self:
        symbol = super().__new__(cls, plain)
        symbol.latex = latex or escaped_latex(plain)
        symbol.unicode = unicode or plain
        symbol.html = markup or html_text(symbol.unicode)
        return symbol


def latex_text(text: str) -> str:
    return text.latex if isinstance(text, Symbol) else escaped_latex(text)


def unicode_text(text: str) -> str:
    return printable(text.unicode if isinstance(text, Symbol) else text)


def html_text(text: str) -> str:
    if isinstance(text, Symbol):
        return text.html
    # Jupyter looks for mathematics within one text node, so each $ gets its own.
    return html.escape(printable(text)).replace("$", "<span>$</span>")


def joined(*pieces: str) -> Symbol:
    """Symbols and text in a row, as in ``joined(TAU, " = 0.5")``."""
    forms = (str, latex_text, unicode_text, html_text)
    return Symbol(*("".join(map(form, pieces)) for form in forms))


def of_tau(letter: str) -> Symbol:
    """A statistic named by one Latin letter, at the quantile τ."""
    return Symbol(f"{letter}(tau)", rf"${letter}(\tau)$", f"{letter}(τ)", f"<i>{letter}</i>(τ)")


def _subscripted(plain: str, name: str, latex: str, letter: str) -> Symbol:
    return Symbol(plain, f"{name}$_{{{latex}}}$", f"{name}({letter})", f"{name}<sub>{letter}</sub>")


TAU = Symbol("tau", r"$\tau$", "τ")
DELTA = Symbol("delta", r"$\delta$", "δ")
DELTA_SQUARED = Symbol("delta^2", r"$\delta^2$", "δ²")
INTERCEPT = Symbol("intercept", r"$\alpha_0(\tau)$", "α₀(τ)")
ROOT = Symbol("root", r"$\alpha_1(\tau)$", "α₁(τ)")
T_TAU, U_TAU, S_TAU = map(of_tau, "tUS")
QKS_T = _subscripted("qks_t", "QKS", "t", "t")
QCM_T = _subscripted("qcm_t", "QCM", "t", "t")
QKS_COEF = _subscripted("qks_coef", "QKS", r"\alpha", "α")
QCM_COEF = _subscripted("qcm_coef", "QCM", r"\alpha", "α")
QKS_SCORE = _subscripted("qks_score", "QKS", "S", "S")
QCM_SCORE = _subscripted("qcm_score", "QCM", "S", "S")
P_VALUE = Symbol("p-value", "$p$-value", markup="<i>p</i>-value")
T_RATIO = Symbol("t-ratio", "$t$-ratio", markup="<i>t</i>-ratio")
CHI_SQUARED_P = Symbol("chi-squared p", r"$\chi^2$ $p$-value", "χ² p-value")
INFINITY = Symbol("inf", r"$\infty$", "∞")
MINUS_INFINITY = Symbol("-inf", r"$-\infty$", "−∞")

_BY_NAME = {str(value): value for value in list(globals().values()) if isinstance(value, Symbol)}
# Not every procedure's intercept and root are those of a quantile autoregression.
del _BY_NAME[INTERCEPT], _BY_NAME[ROOT]


def named(name: str) -> str:
    """The symbol that one of our own names stands for, if any. Never pass a user's text."""
    return name if isinstance(name, Symbol) else _BY_NAME.get(name, name)
