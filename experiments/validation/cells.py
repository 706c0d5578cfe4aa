"""A choice among the studies' cells, and figures derived from them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal, Self

import numpy as np
import pandas as pd

from experiments.validation.results import MEASURES, Result, Results
from experiments.validation.shared_draws import with_effective_reps

_Step = Callable[[pd.DataFrame], pd.DataFrame]


@dataclass(frozen=True)
class Cells:
    """Says which cells are meant. `of` finds them in a set of results."""

    studies: tuple[str, ...]
    measure: Literal["rate", "unanswered", "width"] = "rate"
    steps: tuple[_Step, ...] = ()

    def of(self, results: Results) -> pd.DataFrame:
        """Rates are in percent, and `reps` is given where a value is a share of that many."""
        parts = [self._cells(name, results[name]).assign(study=name) for name in self.studies]
        frame = pd.concat(parts, ignore_index=True)
        if self.measure != "width":
            frame[frame.columns.intersection(MEASURES)] *= 100
        for step in self.steps:
            frame = step(frame)
        return frame

    def where(self, **labels: Any) -> Self:
        """Cells whose every label has the given value, or one in the given list or tuple."""
        return self._then(lambda frame: frame[matches(frame, labels)])

    def without(self, **labels: Any) -> Self:
        """The cells that `where` would leave out."""
        return self._then(lambda frame: frame[~matches(frame, labels)])

    def split(self, label: str, first: str) -> Self:
        """Move the first word of a label, as of "robust Wald", to a new label `first`."""

        def split(frame: pd.DataFrame) -> pd.DataFrame:
            words = frame[label].str.partition(" ")
            return frame.assign(**{first: words[0], label: words[2]})

        return self._then(split)

    def minus(self, label: str, first: Any, second: Any) -> Self:
        """Differences, with the error of independent values. Shared samples only lessen that."""
        return self._combined(label, first, second, _difference)

    def over(self, label: str, first: Any, second: Any) -> Self:
        """Ratios in percent, with their errors by the delta method."""
        return self._combined(label, first, second, _ratio)

    def averaged(self, label: str) -> Self:
        """Means over a label whose cells are simulated independently."""

        def average(frame: pd.DataFrame) -> pd.DataFrame:
            groups = frame.groupby(_other_labels(frame, label), dropna=False, sort=False)
            means = groups.agg(
                value=("value", lambda values: np.mean(values.to_numpy())),
                mcse=("mcse", lambda errors: np.linalg.norm(errors) / errors.size),
            )
            return means.reset_index().assign(reps=np.nan)

        return self._then(average)

    def renamed(self, **labels: str) -> Self:
        """Let one study's label, the key, stand for another's."""

        def rename(frame: pd.DataFrame) -> pd.DataFrame:
            merged = {new: frame[new].fillna(frame[old]) for old, new in labels.items()}
            return frame.assign(**merged).drop(columns=list(labels))

        return self._then(rename)

    def printed(self) -> Self:
        """A paper's figures in place of ours."""
        return self._then(
            lambda frame: frame.dropna(subset="paper").assign(value=frame["paper"].dropna())
        )

    def _cells(self, name: str, result: Result) -> pd.DataFrame:
        if self.measure == "unanswered":
            share = 1 - result.answered / result.reps
            error = np.sqrt(share * (1 - share) / result.reps)
            return result.cells.assign(value=share, mcse=error, reps=result.reps)
        if self.measure == "width":
            return result.cells.assign(reps=np.nan)
        return with_effective_reps(name, result)

    def _combined(self, label: str, first: Any, second: Any, formula: Any) -> Self:
        def combine(frame: pd.DataFrame) -> pd.DataFrame:
            left, right = (frame[frame[label] == value] for value in (first, second))
            # Of two studies, one may have a label that the other lacks.
            shared = left.notna().any() & right.notna().any()
            others = [name for name in _other_labels(frame, label) if shared[name]]
            pairs = left.merge(right, on=others, validate="1:1")
            parts = (pairs[f"{name}_{side}"] for side in "xy" for name in ("value", "mcse"))
            value, mcse = formula(*parts)
            return pairs[others].assign(value=value, mcse=mcse, reps=np.nan)

        return self._then(combine)

    def _then(self, step: _Step) -> Self:
        return replace(self, steps=(*self.steps, step))


def rates(*studies: str) -> Cells:
    return Cells(studies)


def matches(frame: pd.DataFrame, labels: dict[str, Any]) -> pd.Series:
    found = pd.Series(True, frame.index)
    for label, wanted in labels.items():
        found &= frame[label].isin(wanted if isinstance(wanted, list | tuple) else [wanted])
    return found


def _other_labels(frame: pd.DataFrame, label: str) -> list[str]:
    return [name for name in frame if name not in (*MEASURES, "reps", label)]


def _difference(x: Any, x_error: Any, y: Any, y_error: Any) -> tuple[Any, Any]:
    return x - y, np.hypot(x_error, y_error)


def _ratio(x: Any, x_error: Any, y: Any, y_error: Any) -> tuple[Any, Any]:
    return 100 * x / y, 100 * np.hypot(x_error, y_error * x / y) / y
