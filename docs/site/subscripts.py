"""Typesets y_t and y_{t−1}, which the pages write so that they also read well as plain text."""

import re

from docutils import nodes
from sphinx.application import Sphinx

# One letter, perhaps with a hat or a square, then braces or one character: not t_ratio or "p_t".
_SUBSCRIPT = re.compile(
    r'(?<![A-Za-z0-9_"])([^\W\d_][\u0302²]?)_(?:\{([^{}]+)\}|([^\W_])(?![A-Za-z0-9_]))'
)
_PROSE = (nodes.paragraph, nodes.strong, nodes.emphasis)


def lower_subscripts(app: Sphinx, document: nodes.document, page: str) -> None:
    for text in list(document.findall(nodes.Text)):
        if not isinstance(text.parent, _PROSE):
            continue
        string, parts, done = text.astext(), [], 0
        for match in _SUBSCRIPT.finditer(string):
            parts += [
                nodes.Text(string[done : match.end(1)]),
                nodes.subscript(text=match[2] or match[3]),
            ]
            done = match.end()
        if parts:
            text.parent.replace(text, [*parts, nodes.Text(string[done:])])


def setup(app: Sphinx) -> None:
    app.connect("doctree-resolved", lower_subscripts)
