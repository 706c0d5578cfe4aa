"""One series' part of the table: which figures each kind of result shows, and where."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from mcsim.inference.autoregression.constancy import ConstancyResult
from mcsim.inference.cointegration.cusum import CusumResult
from mcsim.inference.common.result import Result
from mcsim.inference.common.series import date_text
from mcsim.inference.persistence.root_set import RootSetResult
from mcsim.inference.predictive.joint.bootstrap import OverallTest
from mcsim.inference.predictive.joint.several_predictors import JointResult
from mcsim.inference.predictive.mean.campbell_yogo import CampbellYogoResult
from mcsim.inference.predictive.mean.ivx import IvxResult
from mcsim.inference.unit_root.each_quantile import QuantileUnitRootResult
from mcsim.inference.unit_root.ks import QuantileKSResult
from mcsim.many import fields
from mcsim.many.adjust import SHORT_NAMES
from mcsim.reports import symbols, words
from mcsim.reports.parts import Number

STATISTIC = "statistic"

_TEST_NAMES = {
    ConstancyResult: "constancy",
    CusumResult: "CUSUM",
    OverallTest: "overall",
    IvxResult: "IVX",
    CampbellYogoResult: "Campbell-Yogo",
}


class Line(NamedTuple):
    """A row of a block. `cells` are by τ, or under `fields.OVERALL`."""

    label: str
    cells: Mapping[Any, str]
    group: str = ""  # what it is listed under when each series has a single row


def name_of_test(result: Any) -> str:
    if isinstance(result, QuantileKSResult):
        return result.statistic[1:3].upper()
    if type(result) in _TEST_NAMES:
        return _TEST_NAMES[type(result)]
    return str(getattr(result, "test", "")) if isinstance(result, Result) else ""


def lines_of(result: Any, deciding: Mapping[Any, float], adjust: str | None) -> list[Line]:
    """`deciding` holds the p-values that the stars follow. A test's first line carries them."""
    robust = fields.trusted(result)
    if isinstance(result, RootSetResult):
        return list(_root_set(result))
    if isinstance(result, CampbellYogoResult):
        values = zip(
            ("mean slope", "from", "to"), (result.slope, *result.slope_interval), strict=True
        )
        return [Line(label, {fields.OVERALL: _three_digits(value)}) for label, value in values]
    if (
        isinstance(result, Result | OverallTest)
        and hasattr(result, "stat")
        and hasattr(result, "pvalue")
    ):
        label, cells = _headline(robust)
        stars = {key: words.starred(cell, deciding[key]) for key, cell in cells.items()}
        lines = [Line(label, stars), *_pvalues(result, deciding, adjust)]
        if isinstance(robust, QuantileUnitRootResult):
            lines.append(Line("half-life", _each(robust, robust.half_life, _periods)))
        if isinstance(robust, JointResult | IvxResult) and fields.slope_of(robust) is None:
            for j, name in enumerate(robust.predictors):
                label = name if len(robust.predictors) > 1 else "mean slope"
                lines.append(Line(label, _each(robust, robust.slopes[..., j], _three_digits)))
        return lines
    if isinstance(result, Result) and hasattr(result, "params"):
        return list(_coefficients(robust))
    return list(_own_values(result, deciding, adjust))


def _headline(test: Any) -> tuple[str, dict[Any, str]]:
    if isinstance(test, QuantileUnitRootResult):
        return symbols.ROOT, _each(test, test.root, words.fixed)
    if (slopes := fields.slope_of(test)) is not None:
        return _slopes(test, slopes)
    label = name_of_test(test) if fields.taus_of(test) else ""
    return label or STATISTIC, _each(test, test.stat, lambda value: words.fixed(value, 2))


def _slopes(test: Any, slopes: Any) -> tuple[str, dict[Any, str]]:
    """Across τ, a row is scaled by a power of ten, so that zeros do not take the page's width."""
    largest = np.fmax.reduce(np.abs(np.atleast_1d(slopes)), initial=0)
    if np.size(test.tau) == 1 or not 0 < largest < np.inf:
        return "slope", _each(test, slopes, _three_digits)
    power, label = -int(np.floor(np.log10(largest))), "slope"
    if power:
        latex, markup = rf"slope $\times10^{{{power}}}$", f"slope × 10<sup>{power}</sup>"
        label = symbols.Symbol(f"slope*1e{power}", latex, f"slope × 1e{power}", markup)
    return label, _each(test, slopes * 10.0**power, lambda value: words.fixed(value, 2))


def _pvalues(result: Any, deciding: Mapping[Any, float], adjust: str | None) -> Iterator[Line]:
    def line(kind: str, test: Any, values: Mapping[Any, float]) -> Line:
        # A simulated p-value is exact as it stands. That of a table stops where the table does.
        is_table, own = not getattr(test, "mcse", None), fields.pvalues_of(test)
        bounds = fields.bounds_of(test)
        marks = {key: "<>"[int(p > 0.5)] * bool(is_table and bounds[key]) for key, p in own.items()}
        return Line(_p_label(kind), {key: _pvalue(values[key], marks[key]) for key in own})

    robust = fields.trusted(result)
    if adjust:
        yield line(SHORT_NAMES[adjust], robust, deciding)
    yield line("robust" * fields.has_robust(result), robust, fields.pvalues_of(robust))
    if robust is not result:
        yield line("standard", result, fields.pvalues_of(result))


def _coefficients(fit: Any) -> Iterator[Line]:
    """A robust fit's intervals do not follow from its standard errors, and are what to trust."""
    params, errors = np.atleast_2d(fit.params, fit.standard_errors)
    ends = fit.conf_int().reshape(*params.shape, 2) if fields.has_robust(fit) else None
    for j, name in enumerate(fit.names):
        yield Line(name, _each(fit, params[:, j], _three_digits), name)
        if ends is None:
            yield Line("", _each(fit, errors[:, j], _in_brackets), name)
        else:
            yield Line("95% from", _each(fit, ends[:, j, 0], _three_digits), name)
            yield Line("to", _each(fit, ends[:, j, 1], _three_digits), name)
    if np.size(dates := getattr(fit, "break_dates", ())):
        for number, found in enumerate(np.reshape(dates, (len(params), -1)).T, 1):
            yield Line(f"break {number}", _each(fit, found, date_text))


def _root_set(result: RootSetResult) -> Iterator[Line]:
    robust = result.robust
    sets = {
        "root": (words.fixed, robust.root, *robust.root_interval),
        "half-life": (_periods, robust.half_life, *robust.half_life_interval),
    }
    for group, (show, *values) in sets.items():
        for label, value in zip(("estimate", "from", "to"), values, strict=True):
            yield Line(label, {fields.OVERALL: show(value)}, group)
    for label, end in zip(("from", "to"), result.root_interval, strict=True):
        if robust is not result:
            yield Line(label, {fields.OVERALL: words.fixed(end)}, "standard set")


def _own_values(result: Any, deciding: Mapping[Any, float], adjust: str | None) -> Iterator[Line]:
    """What a user's procedure gave. Stars go on its statistic, or else on its p-value."""
    record = fields.record_of(result.to_frame() if isinstance(result, Result) else result)
    is_test = bool(fields.pvalues_of(result))
    starred = next((name for name in ("stat", STATISTIC) if name in record), "pvalue")
    for name, value in record.items():
        is_pvalue = is_test and name == "pvalue"
        cell = _pvalue(value) if is_pvalue else _any_value(value)
        if is_test and name == starred:
            cell = words.starred(cell, deciding[fields.OVERALL])
        yield Line(symbols.P_VALUE if is_pvalue else name, {fields.OVERALL: cell})
        if is_pvalue and adjust:
            cell = _pvalue(deciding[fields.OVERALL])
            yield Line(_p_label(SHORT_NAMES[adjust]), {fields.OVERALL: cell})


def _each(result: Any, values: Any, show: Any) -> dict[Any, str]:
    return {key: show(value) for key, value in fields.by_tau(result, values).items()}


def _p_label(kind: str) -> str:
    letter = symbols.Symbol("p", "$p$", markup="<i>p</i>")
    return symbols.joined(f"{kind} ", letter) if kind else symbols.P_VALUE


def _pvalue(value: float, mark: str = "") -> str:
    """`mark` is < or > for a bound, which shows only where three decimals can tell."""
    cell = words.fixed(value)
    if not mark or cell in ("0.000", "0.001", "0.999", "1.000", words.MISSING):
        return cell
    return f"{mark}{(np.ceil if mark == '<' else np.floor)(round(value * 1000, 6)) / 1000:.3f}"


def _periods(value: float) -> str:
    return words.fixed(value, int(value < 1000))


def _three_digits(value: float) -> str:
    if not np.isfinite(value) or 100 <= abs(value) < 1e6:
        return words.fixed(value, 0)
    return Number(f"{value:z#.3g}".rstrip("."), value)


def _in_brackets(value: float) -> str:
    return words.bracketed(_three_digits(value))


def _any_value(value: Any) -> str:
    if isinstance(value, float):
        return words.significant(value)
    return words.MISSING if value is None else str(value)
