"""Any text as LaTeX that pdflatex accepts with no package."""

import re
import unicodedata

from mcsim.reports.parts import printable

_GREEK = (
    "αalpha βbeta γgamma δdelta εvarepsilon ϵepsilon ζzeta ηeta θtheta ιiota κkappa λlambda μmu "
    "µmu νnu ξxi πpi ρrho σsigma ςvarsigma τtau υupsilon φvarphi ϕphi χchi ψpsi ωomega ΓGamma "
    "ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΥUpsilon ΦPhi ΨPsi ΩOmega"
)
_OPERATORS = (
    "∞infty ±pm ×times ÷div ·cdot ≤leq ≥geq ≠neq ≈approx ∼sim ∈in →rightarrow ←leftarrow √surd "
    "∑Sigma ∆Delta ∂partial ∫int"
)
_MATH = (
    {word[0]: f"\\{word[1:]}" for word in f"{_GREEK} {_OPERATORS}".split()}
    | {"−": "-", "°": r"^\circ", "′": "'"}
    | {mark: f"^{plain}" for mark, plain in zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-", strict=True)}
    | {mark: f"_{plain}" for mark, plain in zip("₀₁₂₃₄₅₆₇₈₉₊₋ₜₙ", "0123456789+-tn", strict=True)}
)
_COMMANDS = (
    "\\textbackslash ~textasciitilde ^textasciicircum <textless >textgreater |textbar "
    "`textasciigrave ßss æae ÆAE œoe ŒOE øo ØO łl ŁL ıi £pounds €texteuro ¥textyen §S …dots "
    "–textendash —textemdash ‘textquoteleft ’textquoteright “textquotedblleft ”textquotedblright"
)
_ESCAPES = (
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {word[0]: f"\\{word[1:]}{{}}" for word in _COMMANDS.split()}
    | {character: f"${code}$" for character, code in _MATH.items()}
    # Greek letters that look Latin have no command.
    | dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True))
    # A row's \\ would take a leading [ or * as its own argument.
    | {"[": "{[}", "*": "{*}", '"': r"\texttt{\char34}", "\xa0": "~"}
)
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327",
        "`'^~=u.\"rHvdc",
        strict=True,
    )
)
_MINUS = re.compile(r"(?<![^\s(=])-(?=[0-9])")


def escaped_latex(text: str) -> str:
    text = _MINUS.sub("−", unicodedata.normalize("NFC", printable(text)))
    return re.sub("-(?=-)", "-{}", "".join(map(_character, text)))


def _character(character: str) -> str:
    if character in _ESCAPES or character.isascii():
        return _ESCAPES.get(character, character)
    base, *marks = list(unicodedata.normalize("NFD", character))
    if (base.isascii() or base in _ESCAPES) and all(mark in _ACCENTS for mark in marks):
        code = _character(base)
        for mark in marks:
            code = f"\\{_ACCENTS[mark]}{{{code}}}"
        return code
    # pdflatex has no glyph for it and would stop. XeLaTeX and LuaLaTeX may have one.
    return rf"\ifdefined\Umathchar {character}\else{{[U+{ord(character):04X}]}}\fi{{}}"
