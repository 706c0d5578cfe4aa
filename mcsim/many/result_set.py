"""The results of one procedure on many series."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from mcsim.errors import InputError, warn_user
from mcsim.many import fields
from mcsim.many.adjust import Adjustment, adjusted, check_adjustment
from mcsim.many.figure import draw
from mcsim.many.running import Outcome
from mcsim.many.table import describe
from mcsim.many.views import view_of
from mcsim.reports.layout import Summary

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class ResultSet(Mapping[Any, Any]):
    """What `for_each` returns: a mapping from each series that was tested to its result.

    Attributes
    ----------
    errors : dict
        The cause, for each series that could not be tested.
    parts : dict
        The further results of the analysis, such as the KS tests under "ks".

    Examples
    --------
    >>> import mcsim
    >>> rates = mcsim.load_example()[["tbill", "unemployment"]]
    >>> for name, result in mcsim.for_each(mcsim.adf, rates, lags=1).items():
    ...     print(name, round(result.pvalue, 2))
    tbill 0.26
    unemployment 0.02
    """

    def __init__(self, outcomes: Mapping[Any, Outcome], adjust: Adjustment | None = None) -> None:
        self._outcomes, self._adjust = dict(outcomes), adjust
        self._results = {name: one.main for name, one in outcomes.items() if not one.error}

    def __getitem__(self, name: Any) -> Any:
        if name in self.errors:
            raise KeyError(f"there is no result for {name}: {self.errors[name]}")
        return self._results[name]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    def __repr__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()

    @cached_property
    def errors(self) -> dict[Any, str]:
        """The cause, for each series that could not be tested."""
        return {name: one.cause for name, one in self._outcomes.items() if one.error}

    @cached_property
    def parts(self) -> "dict[str, ResultSet]":
        """The further results of the analysis, such as the KS tests under "ks"."""
        parts: dict[str, dict[Any, Outcome]] = {}
        for name, outcome in self._outcomes.items():
            for key, part in outcome.parts.items():
                parts.setdefault(key, {})[name] = Outcome({key: part})
        return {key: ResultSet(outcomes, self._adjust) for key, outcomes in parts.items()}

    def pvalues(self, adjust: Adjustment | None = None) -> pd.DataFrame:
        """The p-values of the robust tests, or of the tests themselves where they have no twin.

        Parameters
        ----------
        adjust : {"holm", "bh"}, optional
            Adjust each column across the series that have a p-value in it.

        Returns
        -------
        pandas.DataFrame
            A row for each series and a column for each τ. A test without τ has one, "pvalue".

        Examples
        --------
        >>> import mcsim
        >>> mcsim.for_each(mcsim.adf, mcsim.load_example()).pvalues("bh").shape
        (5, 1)
        """
        check_adjustment(adjust)
        if self._pvalues.empty:
            raise InputError("these results have no p-values")
        if adjust is None:
            return self._pvalues.copy()
        return self._pvalues.apply(adjusted, raw=True, method=adjust)

    def summary(self) -> Summary:
        """One table of all the series, with stars that follow the robust test.

        Returns
        -------
        Summary
            Text that also renders in Jupyter. Its ``save`` writes .tex, .md, .html or .xlsx.

        Examples
        --------
        >>> import mcsim
        >>> rates = mcsim.load_example()[["tbill", "unemployment"]]
        >>> mcsim.for_each(mcsim.adf, rates).summary().save("rates.tex")
        """
        return Summary(describe(self))

    def plot(self) -> "Figure":
        """Draw all the series in one figure.

        Returns
        -------
        matplotlib.figure.Figure
            A small panel for each series, or a row for each if there is no τ.

        Examples
        --------
        >>> import mcsim
        >>> rates = mcsim.load_example()[["tbill", "unemployment"]]
        >>> mcsim.for_each(mcsim.adf, rates).plot().savefig("rates.png")
        """
        return draw(self)

    def to_frame(self) -> pd.DataFrame:
        """The results' frames one below another, unrounded.

        Returns
        -------
        pandas.DataFrame
            Indexed by series, and then by the results' own index. It has "adjusted_pvalue" if that
            was asked for. A series that could not be tested has one row, with its "error".

        Examples
        --------
        >>> import mcsim
        >>> rates = mcsim.load_example()[["tbill", "unemployment"]]
        >>> mcsim.for_each(mcsim.adf, rates, lags=1).to_frame()[["stat", "pvalue"]].round(2)
                      stat  pvalue
        series
        tbill        -2.05    0.26
        unemployment -3.22    0.02
        """
        frames = {
            name: pd.DataFrame({"error": [one.cause]}) if one.error else self._frame(name)
            for name, one in self._outcomes.items()
        }
        frame = pd.concat(frames.values(), ignore_index=True)
        frame = frame[sorted(frame, key=lambda column: column == "error")]
        names = [name for name, its in frames.items() for _ in range(len(its))]
        frame.index = pd.Index(names, name="series", tupleize_cols=False)
        return frame.set_index([key for key in ("tau", "term") if key in frame], append=True)

    def to_dict(self) -> dict[str, Any]:
        """Every result's fields, ready for JSON.

        Returns
        -------
        dict
            Under "results", a list with each series' fields and parts, or else its "error".

        Examples
        --------
        >>> import mcsim
        >>> rates = mcsim.load_example()[["tbill", "unemployment"]]
        >>> [entry["series"] for entry in mcsim.for_each(mcsim.adf, rates).to_dict()["results"]]
        ['tbill', 'unemployment']
        """
        entries = [
            {"series": str(name)} | ({"error": one.cause} if one.error else self._entry(name))
            for name, one in self._outcomes.items()
        ]
        return {"results": entries} | ({"adjust": self._adjust} if self._adjust else {})

    @cached_property
    def _overall(self) -> "ResultSet":
        """The tests over all τ that predictive results carry."""
        tests = {name: view_of(result).overall() for name, result in self.items()}
        return ResultSet({n: Outcome({"": t}) for n, t in tests.items() if t}, self._adjust)

    @cached_property
    def _pvalues(self) -> pd.DataFrame:
        rows = [fields.pvalues_of(fields.trusted(result)) for result in self.values()]
        return pd.DataFrame(rows, pd.Index(list(self), name="series", tupleize_cols=False))

    @cached_property
    def _deciding(self) -> dict[Any, dict[Any, float]]:
        """The p-values that the stars follow, by series and column."""
        rows: list[Any] = [{}] * len(self)
        if not self._pvalues.empty:
            rows = self.pvalues(self._adjust).to_dict("records")
        return dict(zip(self, rows, strict=True))

    def _adjusted(self, name: Any) -> list[float]:
        """At each of the result's own τ. It is empty if nothing was adjusted."""
        result = fields.trusted(self[name])
        if not (self._adjust and fields.pvalues_of(result)):
            return []
        return [self._deciding[name][key] for key in fields.columns_of(result)]

    def _frame(self, name: Any) -> pd.DataFrame:
        frame, values = fields.frame_of(self[name]), self._adjusted(name)
        if not values:
            return frame
        if fields.taus_of(self[name]) and "tau" in frame:
            return frame.assign(adjusted_pvalue=frame["tau"].map(self._deciding[name]))
        return frame.assign(adjusted_pvalue=pd.Series(values))  # the first row: KS, and not CM

    def _entry(self, name: Any) -> dict[str, Any]:
        entry = fields.dict_of(self[name])
        if values := self._adjusted(name):
            entry["adjusted_pvalue"] = values if isinstance(entry["pvalue"], list) else values[0]
        if self._adjust and name in self._overall:
            entry["adjusted_overall_pvalue"] = self._overall._adjusted(name)[0]
        return entry | {key: part._entry(name) for key, part in self.parts.items() if name in part}


def warn_if_adjusting_is_futile(results: ResultSet) -> None:
    """When there is nothing to adjust, or when the draws are too few for any series to pass."""
    if not results._adjust:
        return
    sets = results, results._overall, *results.parts.values()
    tests = [one for one in sets if not one._pvalues.empty]
    if not tests:
        warn_user("these results have no p-values, so nothing was adjusted")
    for test in tests:
        for name, result in test.items():
            error = getattr(fields.trusted(result), "mcse", None)
            pvalues = fields.pvalues_of(fields.trusted(result)).items() if error else ()
            bounds = fields.bounds_of(fields.trusted(result))
            if any(bounds[k] and p < 0.05 < test._deciding[name][k] for k, p in pvalues):
                warn_user(
                    f"the draws are too few to adjust for {len(test)} series: even the smallest "
                    "p-value that they can give is no longer below 0.05; use at least "
                    f"{200 * len(test) - 1:,}"
                )
                return
