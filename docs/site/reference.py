"""Fits the generated reference to its readers, who use results and never construct them."""

import inspect
import re
from functools import cached_property
from typing import Any

from docutils import nodes
from numpydoc.docscrape import NumpyDocString
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util.nodes import make_refnode

_PACKAGES = ("cvtables", "mcsim")
_BEFORE_NUMPYDOC = 100


def add_inherited_attributes(
    app: Sphinx, what: str, name: str, thing: Any, options: Any, lines: list[str]
) -> None:
    """A result's page then shows all that it holds, though `pvalue` is described only once."""
    if what != "class":
        return
    entries, seen = [], set()
    for base in filter(_is_ours, thing.__mro__):
        for entry in NumpyDocString(inspect.getdoc(base) or "")["Attributes"]:
            names = set(entry.name.split(", "))
            entries += [entry] * bool(names - seen)
            seen |= names
    docstring = NumpyDocString("\n".join(lines))
    docstring["Attributes"] = entries
    lines[:] = str(docstring).splitlines()


def show_fields_as_code(
    app: Sphinx, what: str, name: str, thing: Any, options: Any, lines: list[str]
) -> None:
    """Sphinx would take `.robust` for a link, and every result has a field of that name."""
    lines[:] = (re.sub(r"(?<![`\w])`\.[\w.()]+`", r"`\g<0>`", line) for line in lines)


def hide_constructor(
    app: Sphinx, what: str, name: str, thing: Any, options: Any, signature: Any, returns: Any
) -> tuple[str, None] | None:
    is_class = inspect.isclass(thing) and bool(signature)
    if is_class and not NumpyDocString(inspect.getdoc(thing) or "")["Parameters"]:
        return "", None
    return None


def skip_foreign_members(
    app: Sphinx, what: str, name: str, thing: Any, skip: bool, options: Any
) -> bool:
    """Such as the methods of `str` and `ndarray`. Fields are listed under Attributes."""
    if isinstance(thing, property | cached_property):
        thing = thing.fget if isinstance(thing, property) else thing.func
    return skip or (what != "module" and not (inspect.isfunction(thing) and _is_ours(thing)))


def link_short_name(
    app: Sphinx, env: BuildEnvironment, node: nodes.Element, text: nodes.Element
) -> nodes.reference | None:
    """Docstrings say `adf` or `Summary`, whichever module they are in."""
    if node.get("refdomain") != "py":
        return None
    found = [
        entry
        for path, entry in env.domains.python_domain.objects.items()
        if path.endswith(f".{node['reftarget']}")
        and entry.objtype in ("class", "exception", "function")
        and not entry.aliased
    ]
    if len(found) != 1:
        return None
    return make_refnode(app.builder, node["refdoc"], found[0].docname, found[0].node_id, text)


def _is_ours(thing: Any) -> bool:
    return thing.__module__.partition(".")[0] in _PACKAGES


def setup(app: Sphinx) -> None:
    app.connect("autodoc-process-docstring", add_inherited_attributes, _BEFORE_NUMPYDOC)
    app.connect("autodoc-process-docstring", show_fields_as_code)
    app.connect("autodoc-process-signature", hide_constructor, _BEFORE_NUMPYDOC)
    app.connect("autodoc-skip-member", skip_foreign_members)
    app.connect("missing-reference", link_short_name)
