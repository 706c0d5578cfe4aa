"""The documentation site, which `scripts/docs` builds.

Its source folder is the repository's root, so a link that works on a git host works here too.
"""

import sys
from pathlib import Path

from numpydoc.xref import DEFAULT_LINKS

import cvtables

_SITE = Path(__file__).with_name("site")
sys.path.insert(0, str(_SITE))

project = "cvtables"
author = "the cvtables contributors"
copyright = author
release = cvtables.__version__

extensions = ["myst_parser", "sphinx.ext.autosummary", "numpydoc"]
extensions += ["navigation", "reference", "subscripts"]  # ours, in docs/site
root_doc = "README"
include_patterns = ["README.md", "CONTRIBUTING.md", "docs/**", "experiments/published/README.md"]
exclude_patterns = [".*", "build", "results", "docs/site"]
templates_path = [str(_SITE / "templates")]

# The sidebar, in order. A page that no pattern matches goes under "More".
navigation = {
    "Start here": [
        *("docs/choosing", "docs/tutorials/regenerate-a-table", "docs/tutorials/run-a-study"),
        *("docs/tutorials/*", "docs/glossary"),
    ],
    "Tests and estimates": [
        *("docs/unit-root", "docs/volatility", "docs/fourier", "docs/root-sets"),
        *("docs/predictive", "docs/several-predictors", "docs/qar", "docs/cointegration"),
    ],
    "Data and output": ["docs/files", "docs/many-series", "docs/output"],
    "Simulation": ["docs/tables", "docs/format", "docs/studies", "docs/long-runs"],
    "Reference": ["docs/api/index"],
    "How well it works": [
        *("docs/evidence/index", "docs/replication", "experiments/published/README"),
        *("docs/departures", "docs/other-programs", "docs/performance"),
    ],
    "The project": ["docs/releases", "CONTRIBUTING", "docs/architecture"],
}

myst_heading_anchors = 4
smartquotes = False  # or --flag would lose a hyphen, and "ct" could not be pasted

default_role = "py:obj"
add_module_names = False
toc_object_entries_show_parents = "hide"
autodoc_typehints = "none"  # the docstrings give types in plainer words
autodoc_member_order = "bysource"
numpydoc_show_class_members = False
numpydoc_xref_param_type = True
# By default these link to Python's and numpy's manuals, which would need the network.
numpydoc_xref_aliases = {name: name for name in DEFAULT_LINKS}
numpydoc_xref_ignore = {"of", "optional", "or"}

html_theme = "furo"
html_title = f"cvtables {release}"
html_static_path = ["site/static"]
html_css_files = ["site.css"]
html_copy_source = False
