"""What `export` and `plot` do with a study's file."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cvtables.storage import reading_netcdf
from mcsim.checks import one_of
from mcsim.errors import InputError
from mcsim.wording import listed, shown

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from mcsim.reports.layout import Summary

Chosen = Mapping[str, Sequence[Any]]


def is_study(name: str) -> bool:
    try:
        with reading_netcdf(Path(name).expanduser()) as file:
            return "mcsim_study_format" in file.ncattrs()
    except (OSError, RuntimeError, ValueError):
        return False  # the table loader says what is wrong


def tabulated(name: str, chosen: Chosen, key: str, rows: str, columns: str) -> "Summary":
    """Unless they are placed, the last factor that varies goes across and the others down."""
    from mcsim.reports.studies import study_table

    result, keys, varying = _opened(name, chosen, key)
    down, across = _split(rows), _split(columns)
    free = [factor for factor in varying if factor not in down + across]
    if not across and (down or len(free) > 1):
        across = free if down else free[-1:]
    down = down or [factor for factor in free if factor not in across]
    return study_table(result, keys, rows=down, columns=across)


def drawn(
    name: str, chosen: Chosen, key: str, x: str, hue: str, panels: str, level: float
) -> "Figure":
    """Unless they are placed, the factors with the most values take x, hue and panels in turn."""
    from mcsim.reports.studies import OUTCOME, study_plot

    result, keys, varying = _opened(name, chosen, key)
    free = sorted((f for f in varying if f not in (x, hue, panels)), key=lambda f: -varying[f])
    if not (x or free):
        raise InputError("no factor varies, so there is no curve to draw; export a table")
    x = x or free.pop(0)
    free = [OUTCOME] * (len(keys) > 1 and OUTCOME not in (x, hue, panels)) + free
    rest = iter(free)
    curves, groups = hue or next(rest, None), panels or next(rest, None)
    return study_plot(result, keys, x=x, hue=curves, panels=groups, level=level)


def _opened(name: str, chosen: Chosen, key: str) -> tuple[Any, list[str], dict[str, int]]:
    from mcsim.engine.study_files import load_study
    from mcsim.reports.studies import factors, outcomes

    result = load_study(name)
    keys = _split(key) or outcomes(result)
    levels = factors(result, keys)
    for factor, values in chosen.items():
        known = list(map(shown, levels[one_of(factor, "a factor", list(levels))]))
        wanted = list(map(shown, values))
        if missing := [value for value in wanted if value not in known]:
            raise InputError(f"the study has no {factor}={missing[0]}; it has {listed(known)}")
        is_kept = [shown(value) in wanted for value in result[factor].values.tolist()]
        result = result.isel({result[factor].dims[0]: is_kept})
    if not result[keys[0]].size:
        raise InputError("no cell of the study has all those values; choose fewer")
    return result, keys, {f: len(v) for f, v in factors(result, keys).items() if len(v) > 1}


def _split(names: str) -> list[str]:
    return [name.strip() for name in names.split(",") if name.strip()]
