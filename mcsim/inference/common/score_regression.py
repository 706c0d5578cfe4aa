"""Quantile regression weighted by the volatility, with tests and intervals from its scores.

The model is Q_τ(y_t) = x_t′θ(τ) + γ(τ)·(σ_t − σ̄), so θ's intercept is the one at average
volatility. Let Q be the weighted design made orthonormal, and ψ the scores at some loadings on Q.
Then Q·ψ has a law that is free of the errors' density. A test computes it with the restrictions
imposed, and an interval ends where it reaches its critical value.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

import numpy as np

from mcsim.array_types import Floats
from mcsim.engine.pieces import map_pieces
from mcsim.estimators.linear import inverses
from mcsim.estimators.score_fits import densities, orthonormal_designs, rank_score_fits, tilted_fits
from mcsim.inference.common.shape import OutputShape

# Fitting designs of so many values in all takes a few tenths of a second.
_VALUES_PER_PIECE = 2_000_000


def in_pieces(
    fit: Callable[[slice], tuple[Any, ...]], levels: int, design_size: int, jobs: int | None
) -> list[Any]:
    """`fit(part)` over parts of a list of τ, joined along the τ axis, which is the second.

    Only a long series is split, so that it shows progress, uses workers and can be stopped.
    """
    step = max(_VALUES_PER_PIECE // design_size, 1)
    if step >= levels:
        return list(fit(slice(None)))
    parts = [slice(start, start + step) for start in range(0, levels, step)]
    found = map_pieces(fit, parts, "fitting quantiles", jobs)
    return [np.concatenate(values, axis=1) for values in zip(*found, strict=True)]


@dataclass(frozen=True)
class ScoreRegression:
    """A batch of regressions. The last row of each `q` is γ's, and is zero if σ is constant."""

    q: Floats  # (design, regressor, t)
    r: Floats
    ys: Floats
    # θ in the user's units is `to_params` @ loadings + `offsets`.
    to_params: Floats
    offsets: Floats
    jobs: int | None

    @classmethod
    def weighted(
        cls,
        designs: Floats,
        ys: Floats,
        scales: Floats,
        excess: Floats,
        units: Floats,
        offsets: Floats,
        jobs: int | None,
    ) -> Self:
        """`scales` are σ with a mean of 1, and `excess` is σ − σ̄."""
        rows = np.concatenate([designs, excess[:, None]], axis=1) / scales[:, None]
        q, r = orthonormal_designs(rows)
        ys = np.where(np.isnan(r[:, 0, :1]), np.nan, ys / scales)
        return cls(q, r, ys, inverses(r)[:, :-1] * units[..., None], offsets * units, jobs)

    def fit(self, taus: Floats) -> list[Floats]:
        """Loadings and scores by (design, τ). `taus` is one row, or has one per design."""
        return self._fit(self.q, self.ys, taus)

    def params(self, loadings: Floats) -> Floats:
        return loadings @ self.to_params.swapaxes(1, 2) + self.offsets[:, None]

    def coefficient_fields(
        self, loadings: Floats, variance: Floats, shape: OutputShape, series: int
    ) -> dict[str, Any]:
        """A result's estimates and their errors, given the variance of the loadings."""

        def field(values: Floats) -> Any:
            return shape.per_tau(values.reshape(series, -1, *values.shape[2:]))

        # Squares of the user's units can overflow where the standard errors do not.
        sizes = np.abs(self.to_params).max(axis=-1)[:, None]
        unit_free = self.to_params[:, None] / sizes[..., None]
        cov = unit_free @ variance @ unit_free.swapaxes(-1, -2)
        return {
            "params": field(self.params(loadings)),
            "standard_errors": field(np.sqrt(np.einsum("...jj->...j", cov)) * sizes),
            "cov": field(cov * sizes[..., None] * sizes[..., None, :]),
        }

    def densities(self, loadings: Floats) -> Floats:
        return densities(self.q, self.ys, loadings)

    def directions(self) -> Floats:
        """Unit vectors along which the loadings move each coefficient, by (design, coefficient)."""
        rows = self.to_params / np.abs(self.to_params).max(axis=-1, keepdims=True)
        return rows / np.linalg.norm(rows, axis=-1, keepdims=True)

    def restricted_scores(
        self, matrix: Floats, values: Floats, taus: Floats
    ) -> tuple[Floats, Floats]:
        """Orthonormal directions U that R·θ = r fixes, and U′Q·ψ at the fit that obeys it.

        They are shaped (design, regressor, restriction) and (design, τ, restriction).
        """
        count = len(matrix)
        axes, sizes = np.linalg.qr((matrix @ self.to_params).swapaxes(1, 2), mode="complete")
        gaps = (values - self.offsets @ matrix.T)[:, None]
        rows = axes.swapaxes(1, 2) @ self.q
        tested, free = rows[:, :count], np.ascontiguousarray(rows[:, count:])
        ys = self.ys - (gaps @ inverses(sizes[:, :count]) @ tested)[:, 0]
        return axes[..., :count], self._fit(free, ys, taus)[1] @ tested.swapaxes(1, 2)

    def tilted(self, taus: Floats, targets: Floats) -> Floats:
        """The loadings at which Q·ψ is `targets`, by (design, τ); NaN where it never is."""
        taus = self._rows(taus)
        fit = partial(_tilted, self.q, self.ys, taus, targets)
        return in_pieces(fit, taus.shape[1], self.q[0].size, self.jobs)[0]

    def intervals(self, taus: Floats, centres: Floats, margins: Floats) -> Floats:
        """The values of each coefficient whose score is within its margin of its centre.

        All are shaped (design, τ, coefficient), and the two ends come on a last axis. An end is
        infinite if no value moves the score that far.
        """
        ends = centres[..., None] + margins[..., None] * [1, -1]
        targets = ends[..., None] * self.directions()[:, None, :, None]
        repeated = np.repeat(self._rows(taus), ends[0, 0].size, axis=1)
        loadings = self.tilted(repeated, targets.reshape(*repeated.shape, -1))
        found = np.einsum("btjea,bja->btje", loadings.reshape(targets.shape), self.to_params)
        is_unbounded = np.isnan(found) & np.isfinite(ends)
        return np.where(is_unbounded, [-np.inf, np.inf], found + self.offsets[:, None, :, None])

    def _fit(self, q: Floats, ys: Floats, taus: Floats) -> list[Floats]:
        taus = self._rows(taus)
        return in_pieces(partial(_scored, q, ys, taus), taus.shape[1], q[0].size, self.jobs)

    def _rows(self, taus: Floats) -> Floats:
        return np.broadcast_to(taus, (len(self.q), taus.shape[-1]))


def robust_twin(fit: Any, test: Callable[[Any], Any], standard: Any) -> Any:
    """The `.robust` of a fit's test, which is that test of the fit's `.robust`."""
    return test(fit.robust)


def _scored(q: Floats, ys: Floats, taus: Floats, part: slice) -> tuple[Floats, Floats]:
    return rank_score_fits(q, ys, taus[:, part].copy())


def _tilted(q: Floats, ys: Floats, taus: Floats, targets: Floats, part: slice) -> tuple[Floats]:
    return (tilted_fits(q, ys, taus[:, part].copy(), targets[:, part].copy()),)
