"""Values, counts and lists as messages and reports word them."""

from collections.abc import Iterable


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def shown(value: object) -> str:
    """A label as it is, and a number without trailing zeros."""
    return f"{value:g}" if isinstance(value, float) else str(value)


def listed(items: Iterable[object], most: int = 9) -> str:
    texts = list(map(shown, items))
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more
