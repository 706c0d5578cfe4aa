"""Thompson's (2001) confidence sets for a root near one, by inverting a sequence of tests."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from mcsim.array_types import Floats
from mcsim.checks import real_array, real_number
from mcsim.deterministic import InterceptTrend
from mcsim.errors import InputError
from mcsim.inference.common.half_life import half_life
from mcsim.inference.common.notes import warn_and_record
from mcsim.inference.common.result import Result
from mcsim.inference.common.series import Sample
from mcsim.inference.common.shape import sample_fields
from mcsim.inference.persistence import report
from mcsim.inference.persistence.curves import Curve, root_curve
from mcsim.reports.layout import Report

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Score = Literal[
    "least_squares", "lad", "huber", "t3", "wilcoxon", "normal_ranks", "sign_ranks", "p_t", "adf"
]

_SUBDIVISIONS, _MOST_ROUNDS = 6, 18
# An end is found to within this, or this share of a set that is narrower than 1.
_PRECISION = 0.02


@dataclass(frozen=True, eq=False, repr=False)
class RootSetResult(Result):
    """The values of c, in the largest root 1 + c/nobs, that are not rejected.

    `pieces` lists the set's intervals, and `c_interval` spans them. An end is infinite where the
    set reaches the root −1 or the end of the tables, and both ends are NaN if it is empty.
    `c_estimate` is median-unbiased, and `lags` is the number used there. `pvalues` is the curve
    over `c_grid`.
    """

    _COLUMNS: ClassVar = (
        *("score", "confidence", "c_estimate", "c_interval", "root", "root_interval"),
        *("half_life", "half_life_interval"),
    )

    c_estimate: float
    c_interval: tuple[float, float]
    root: float
    root_interval: tuple[float, float]
    half_life: float
    half_life_interval: tuple[float, float]
    pieces: tuple[tuple[float, float], ...]
    c_grid: Floats
    pvalues: Floats
    confidence: float
    score: str
    name: str
    sample: Sample
    trend: str
    lags: int
    nobs: int
    notes: tuple[str, ...]

    def contains(self, c: ArrayLike) -> Any:
        values = real_array(c, "c")
        inside = [(low <= values) & (values <= high) for low, high in self.pieces]
        found = np.any([np.zeros(values.shape, dtype=bool), *inside], axis=0)
        return found if values.ndim else bool(found)

    def _report(self) -> Report:
        return report.describe(self)

    def _figure(self) -> "Figure":
        return report.draw(self)


def root_confidence_set(
    y: ArrayLike,
    *,
    score: Score = "wilcoxon",
    trend: InterceptTrend = "c",
    confidence: float = 0.95,
    lags: int | None = None,
    max_lags: int | None = None,
    criterion: Literal["aic", "bic", "maic"] | None = None,
    align: Literal["least_squares", "lad"] = "least_squares",
    algorithm: Literal["restricted", "thompson"] = "restricted",
    method: Literal["table", "cornish-fisher"] = "table",
) -> RootSetResult:
    """A confidence set for the largest autoregressive root of `y`, robust to heavy tails.

    Parameters
    ----------
    score
        "least_squares", "lad", "huber", "t3", "wilcoxon", "normal_ranks" or "sign_ranks". For
        comparison, "adf" gives Stock's set, and "p_t" Elliott and Stock's, which covers far too
        seldom away from a unit root.
    lags, max_lags, criterion
        By default "aic" chooses up to 4·(n/100)^¼ lags; "bic" and "maic" are the others. "maic"
        is the default of "p_t" and of Thompson's algorithm.
    align
        Take residuals from "least_squares" or "lad".
    algorithm
        "restricted" fits the lags under each null. "thompson" is the paper's, which covers too
        seldom away from a unit root and is there for replication.
    method
        Where p-values come from: the "table" `limit_t`, or its "cornish-fisher" approximation.
    """
    alpha = 1 - real_number(confidence, "confidence", 0.5, 0.999)
    curve = root_curve(y, score, trend, lags, max_lags, criterion, align, algorithm, method)
    if curve.series.has_many:
        raise InputError("a set is found for one series at a time; root_pvalues takes Replications")
    search = _Search(curve, alpha)
    pieces, (estimate, used), size = search.pieces(), search.median(), len(curve.series)
    span = (pieces[0][0], pieces[-1][1]) if pieces else (np.nan, np.nan)
    roots = 1 + np.array([estimate, *span]) / size
    lives = half_life(np.maximum(roots, 0)).tolist()
    notes = [
        f"the set {fault}"
        for fault, applies in (
            ("is empty: every root is rejected, so the model may not fit", not pieces),
            (f"has {len(pieces)} separate pieces, and the interval spans them", len(pieces) > 1),
            ("is unbounded below: it reaches the root -1", span[0] == -np.inf),
            (f"is unbounded above: the tables end at c = {curve.nodes[-1]:g}", span[1] == np.inf),
        )
        if applies
    ]
    if not pieces and search.below[-1] > 0.5:
        notes = [f"the set is empty: the root seems more explosive than c = {curve.nodes[-1]:g}"]
    return RootSetResult(
        c_estimate=estimate,
        c_interval=span,
        root=float(roots[0]),
        root_interval=(float(roots[1]), float(roots[2])),
        half_life=lives[0],
        half_life_interval=(lives[1], lives[2]),
        pieces=pieces,
        c_grid=search.c,
        pvalues=curve.pvalues(search.below),
        confidence=float(confidence),
        score=score,
        **sample_fields(curve.series, trend, used, size),
        notes=warn_and_record(*notes),
    )


def root_pvalues(
    y: ArrayLike,
    c: ArrayLike = 0.0,
    *,
    score: Score = "wilcoxon",
    trend: InterceptTrend = "c",
    lags: int | None = None,
    max_lags: int | None = None,
    criterion: Literal["aic", "bic", "maic"] | None = None,
    align: Literal["least_squares", "lad"] = "least_squares",
    algorithm: Literal["restricted", "thompson"] = "restricted",
    method: Literal["table", "cornish-fisher"] = "table",
) -> Any:
    """Two-sided p-values for the largest root being 1 + c/n: the tests that the set inverts.

    The options are those of `root_confidence_set`. The smallest p-value resolved is 0.0002.
    """
    curve = root_curve(y, score, trend, lags, max_lags, criterion, align, algorithm, method)
    nulls, (low, high) = real_array(c, "c"), curve.nodes[[0, -1]]
    if nulls.size == 0 or not ((nulls >= low) & (nulls <= high)).all():
        raise InputError(f"c must hold numbers from {low:g} to {high:g}")
    above = curve.nodes[(curve.nodes > nulls.min()) & curve.accepts_smaller_roots]
    grid = np.union1d(nulls, above)
    pvalues = curve.pvalues(curve.evaluate(grid)[0])[:, np.searchsorted(grid, nulls)]
    return pvalues if curve.series.has_many else pvalues[0][()]


class _Search:
    """Walk the curve's nodes, then narrow down each place where the verdict changes."""

    def __init__(self, curve: Curve, alpha: float) -> None:
        self._curve, self._alpha = curve, alpha
        self.c = self.below = self._lags = np.empty(0)
        # From the top down, until a rejection from below rules out everything that is left.
        for block in np.array_split(curve.nodes[::-1], curve.nodes.size // 8):
            self._add(block)
            if curve.accepts_smaller_roots and (self.below > 0.9995).any():
                break
        # An explosive root is known so well that its set can fall between two nodes.
        for _ in range(_MOST_ROUNDS):
            is_skipped = (self.below[:-1] > 0.5) & (self.below[1:] < 0.5)
            is_skipped &= ~self._accepted()[:-1] & ~self._accepted()[1:]
            if not is_skipped.any() or self._accepted().any():
                break
            self._subdivide(np.flatnonzero(is_skipped)[-1:])

    def pieces(self) -> tuple[tuple[float, float], ...]:
        """Rank scores wiggle, so between two nodes only the outermost accepted point counts."""
        changes = np.flatnonzero(np.diff([False, *self._accepted(), False])).reshape(-1, 2)
        padded = np.concatenate([[-np.inf], self.c, [np.inf]])
        # Each end as (a value that is accepted, a value that is not).
        ends = [[(padded[a + 1], padded[a]), (padded[b], padded[b + 1])] for a, b in changes]
        for _ in range(_MOST_ROUNDS):
            widths = [min(high[0] - low[0], 1.0) for low, high in ends]
            loose = [
                (pair, side)
                for pair, width in zip(ends, widths, strict=True)
                for side in (0, 1)
                if _PRECISION * width < abs(pair[side][1] - pair[side][0]) < np.inf
            ]
            if not loose:
                break
            trials = [np.linspace(*pair[side], _SUBDIVISIONS + 1) for pair, side in loose]
            self._add(np.concatenate([points[1:-1] for points in trials]))
            for (pair, side), points in zip(loose, trials, strict=True):
                is_accepted = self._accepted()[np.searchsorted(self.c, points[1:-1])]
                last = np.flatnonzero([True, *is_accepted])[-1]
                pair[side] = points[last], points[last + 1]
        return tuple((float(np.mean(low)), float(np.mean(high))) for low, high in ends)

    def median(self) -> tuple[float, int]:
        """The highest c̄ at which the curve crosses ½, and the lags there."""
        for refine in (True, False):
            (crossings,) = np.nonzero((self.below[:-1] >= 0.5) & (self.below[1:] < 0.5))
            if crossings.size == 0:
                return np.nan, int(self._lags[np.argmin(np.abs(self.below - 0.5))])
            k = crossings[-1]
            if refine:
                self._subdivide(crossings[-1:])
        scores = -ndtri(self.below[k : k + 2].clip(1e-6, 1 - 1e-6))
        return float(np.interp(0, scores, self.c[k : k + 2])), int(self._lags[k])

    def _accepted(self) -> np.ndarray:
        return self._curve.pvalues(self.below) >= self._alpha

    def _subdivide(self, cells: np.ndarray) -> None:
        self._add(np.linspace(self.c[cells], self.c[cells + 1], _SUBDIVISIONS + 1)[1:-1].ravel())

    def _add(self, c: Floats) -> None:
        (below,), (lags,) = self._curve.evaluate(np.ascontiguousarray(c))
        if np.isnan(below).any():
            raise InputError(
                f"cannot test {self._curve.series.names[0]}: its residuals are almost all tied, or "
                "its lags are collinear; use another score, or fewer lags"
            )
        self.c, order = np.unique(np.append(self.c, c), return_index=True)
        self.below = np.append(self.below, below)[order]
        self._lags = np.append(self._lags, lags)[order]
