"""A table as one HTML page that looks up its values with no Python and no network."""

import base64
import json
from importlib.resources import files

from cvtables import Table


def lookup_page(table: Table) -> str:
    data = table.to_xarray()
    document = {
        "attrs": {name: str(value) for name, value in table.attrs.items()} | {"name": table.name},
        "axes": [
            {
                "name": axis.name,
                "meaning": axis.long_name,
                "covers": axis.describe(),
                "nodes": list(map(str, axis.nodes.tolist())),  # JSON has no infinity
                "isLabelled": axis.is_labelled,
                "width": axis.width,
                "scale": axis.scale,
                "origin": float(axis.origin),
                "exponent": float(axis.exponent),
                "atLeastMinus": axis.at_least_minus,
            }
            for axis in table.axes.values()
        ],
    } | {
        name: base64.b64encode(data[name].values.astype("<f4").tobytes()).decode()
        for name in ("quantile", "standard_error")
    }
    template = files("mcsim.reports").joinpath("lookup_page.html").read_text(encoding="utf-8")
    # With no < in it, a user's text cannot close the script.
    return template.replace("{{table}}", json.dumps(document).replace("<", "\\u003c"))
