"""Writing results: strict JSON, and CSV that a spreadsheet will not run."""

import csv
import io
import json
import math
import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from cvtables.files import replacing
from mcsim.errors import InputError

PLOT_SUFFIXES = (".png", ".pdf", ".svg")
TABLE_SUFFIXES = (".csv", ".tex", ".xlsx", ".html", ".md")

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def print_json(value: Any) -> None:
    """JSON has no NaN or infinity, so NaN becomes null and infinity the string "inf"."""
    print(json.dumps(strict(value), indent=2, allow_nan=False))


def csv_text(rows: Iterable[Sequence[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_csv_cell, row) for row in rows)
    return text.getvalue()


def save_csv(records: Sequence[dict[str, Any]], path: Path) -> None:
    header = list(dict.fromkeys(key for record in records for key in record))
    text = csv_text([header, *([record.get(key) for key in header] for record in records)])
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8")


def checked_output(path: Path, flag: str, suffixes: Sequence[str], inputs: Sequence[str]) -> None:
    from mcsim.checks import writable_file

    if path.suffix.lower() not in suffixes:
        raise InputError(f"{flag} must end in {', '.join(suffixes)}, which sets its format")
    if path.exists() and any(os.path.exists(name) and path.samefile(name) for name in inputs):
        raise InputError(f"{flag} {path} is the input file; choose another name")
    writable_file(path, flag)


def save_figure(figure: Any, path: Path) -> None:
    with replacing(path) as draft:
        figure.savefig(draft, format=path.suffix[1:].lower(), dpi=150)


def _csv_cell(value: Any) -> Any:
    if isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS):
        return f"'{value}"
    return "" if isinstance(value, float) and math.isnan(value) else value


def strict(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [strict(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value
