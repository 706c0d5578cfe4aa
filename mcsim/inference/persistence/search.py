"""Finding the ends of a confidence set, and its median, along a curve of p-values."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from scipy.special import ndtri

from mcsim.array_types import Floats
from mcsim.engine.pieces import map_pieces, one_progress_bar
from mcsim.errors import InputError
from mcsim.inference.persistence.curves import Curve

_SUBDIVISIONS, _MOST_ROUNDS = 6, 18
# An end is found to within this, or this share of a set that is narrower than 1.
_PRECISION = 0.02
_POINTS_PER_PIECE = 20_000  # observations times values of c̄
_USUAL_REFINEMENTS = 45


@contextmanager
def searching(curve: Curve, alpha: float, workers: int) -> Iterator["Search"]:
    """A search that shows one progress bar, if it turns out to be long."""
    per_piece = max(_POINTS_PER_PIECE // len(curve.series), 1)
    expected = -(-(curve.nodes.size + _USUAL_REFINEMENTS) // per_piece)
    with one_progress_bar("confidence set", expected):
        yield Search(curve, alpha, per_piece, workers)


class Search:
    """Walk the curve's nodes, then narrow down each place where the verdict changes."""

    def __init__(self, curve: Curve, alpha: float, per_piece: int, workers: int) -> None:
        self._curve, self._alpha = curve, alpha
        self._per_piece, self._workers = per_piece, workers
        self.c = self.below = self._lags = np.empty(0)
        # From the top down, until a rejection from below rules out everything that is left.
        for block in np.array_split(curve.nodes[::-1], curve.nodes.size // 8):
            self._add(block)
            if curve.accepts_smaller_roots and (self.below >= 0.9995).any():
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
        """The highest c̄ at which the curve crosses ½, and the lags there.

        A curve that gets to ½ only by its floor gives the c̄ at which it comes nearest without it.
        """
        for refine in (True, False):
            (crossings,) = np.nonzero((self.below[:-1] >= 0.5) & (self.below[1:] < 0.5))
            if crossings.size == 0:
                return np.nan, int(self._lags[np.argmin(np.abs(self.below - 0.5))])
            k, floor = crossings[-1], self._curve.floor
            if floor and floor(self.c[k : k + 1])[0, 0] >= 0.5:
                k = np.argmax(np.where(floor(self.c)[0] > 0, 0, self.below))
                return float(self.c[k]), int(self._lags[k])
            if refine:
                self._subdivide(crossings[-1:])
        scores = -ndtri(self.below[k : k + 2].clip(1e-6, 1 - 1e-6))
        return float(np.interp(0, scores, self.c[k : k + 2])), int(self._lags[k])

    def _accepted(self) -> np.ndarray:
        return self._curve.pvalues(self.below) >= self._alpha

    def _subdivide(self, cells: np.ndarray) -> None:
        self._add(np.linspace(self.c[cells], self.c[cells + 1], _SUBDIVISIONS + 1)[1:-1].ravel())

    def _add(self, c: Floats) -> None:
        pieces = [c[k : k + self._per_piece].copy() for k in range(0, c.size, self._per_piece)]
        found = map_pieces(self._curve.evaluate, pieces, "confidence set", self._workers)
        (below,), (lags,) = np.concatenate(found, axis=-1)
        if np.isnan(below).any():
            raise InputError(
                f"cannot test {self._curve.series.names[0]}: its residuals are almost all tied, or "
                "its lags are collinear; use another score, or fewer lags"
            )
        self.c, order = np.unique(np.append(self.c, c), return_index=True)
        self.below = np.append(self.below, below)[order]
        self._lags = np.append(self._lags, lags)[order]
