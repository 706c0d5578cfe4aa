"""Words on the command line as numbers, lists and axes."""

from collections.abc import Sequence
from decimal import Decimal, InvalidOperation
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from mcsim.errors import InputError

# A word that a public function checks against its own choices, and refuses in its own words.
if TYPE_CHECKING:
    Choice = Any
else:
    Choice = str

Json = Annotated[bool, Option("--json", help="Print strict JSON instead of text.")]

_LONGEST_RANGE = 100_000


def numbers(text: str, name: str) -> list[float]:
    """Comma-separated numbers and inclusive ranges, as in `0.05,0.1:0.9:0.1`."""
    values: list[float] = []
    for word in text.split(","):
        try:
            parts = [Decimal(part.strip().replace("−", "-")) for part in word.split(":")]
            if len(parts) == 1:
                values.append(float(parts[0]))
                continue
            start, stop, step = parts
            if not 0 <= (stop - start) / step < _LONGEST_RANGE:
                raise ValueError
            values += [float(start + k * step) for k in range(int((stop - start) / step) + 1)]
        except (ArithmeticError, InvalidOperation, ValueError):
            raise InputError(
                f"{name} takes numbers such as 0.1,0.5 or a range START:STOP:STEP, not {word!r}"
            ) from None
    return values


def axis_values(words: Sequence[str]) -> dict[str, list[float] | list[str]]:
    """`AXIS=v1,v2` words. Values that start with a letter, other than inf and nan, are labels."""
    axes: dict[str, list[float] | list[str]] = {}
    for word in words:
        name, equals, text = word.partition("=")
        if not (name and equals and text):
            raise InputError(f"write an axis as NAME=VALUE or NAME=V1,V2, not {word!r}")
        if name in axes:
            raise InputError(f"{name} is given twice; list its values once, with commas")
        is_label = text[0].isalpha() and not text.lower().startswith(("inf", "nan"))
        axes[name] = text.split(",") if is_label else numbers(text, name)
    return axes
