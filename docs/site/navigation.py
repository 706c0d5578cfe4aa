"""Builds the sidebar from `navigation` in conf.py, so that the pages stay plain Markdown."""

import fnmatch
import posixpath
import re
import shutil
from collections.abc import Iterable

from sphinx.application import Sphinx


def add_contents(app: Sphinx, page: str, source: list[str]) -> None:
    if page == app.config.root_doc:
        source[0] += "".join(_toctree(pages, name) for name, pages in _sections(app).items())
    elif posixpath.basename(page) == "index":
        source[0] += _toctree(_in_order_of_mention(_beside(app, page), source[0]))


def copy_front_page(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        shutil.copyfile(app.outdir / f"{app.config.root_doc}.html", app.outdir / "index.html")


def _sections(app: Sphinx) -> dict[str, list[str]]:
    pages = app.env.found_docs - {app.config.root_doc}
    for index in fnmatch.filter(pages, "*/index"):
        pages -= _beside(app, index)
    # The reference's subject pages list these.
    pages -= set(fnmatch.filter(pages, "*/generated/*"))
    sections = {}
    for name, patterns in (app.config.navigation | {"More": ["*"]}).items():
        matches = (page for pattern in patterns for page in fnmatch.filter(sorted(pages), pattern))
        sections[name] = list(dict.fromkeys(matches))
        pages -= set(sections[name])
    return sections


def _beside(app: Sphinx, index: str) -> set[str]:
    folder = posixpath.dirname(index)
    return {page for page in app.env.found_docs if posixpath.dirname(page) == folder} - {index}


def _in_order_of_mention(pages: Iterable[str], text: str) -> list[str]:
    linked = re.findall(r"\]\(([\w-]+)\.", text)

    def place(page: str) -> int:
        name = posixpath.basename(page)
        return linked.index(name) if name in linked else len(linked)

    return sorted(sorted(pages), key=place)


def _toctree(pages: list[str], caption: str = "") -> str:
    options = [":hidden:", *[f":caption: {caption}"] * bool(caption)]
    lines = ["", "```{toctree}", *options, "", *(f"/{page}" for page in pages), "```", ""]
    return "\n".join(lines) if pages else ""


def setup(app: Sphinx) -> None:
    app.add_config_value("navigation", {}, "env")
    app.connect("source-read", add_contents)
    app.connect("build-finished", copy_front_page)
