"""Quantile cointegrating regressions by regime, and their fully modified correction."""

from typing import NamedTuple

import numpy as np

from mcsim.array_types import Floats, Ints
from mcsim.estimators import status
from mcsim.estimators.density import gaussian_weights, silverman_bandwidth
from mcsim.estimators.linear import FULL_RANK, dot, fill_residuals, inverses, orthonormalise
from mcsim.estimators.long_run import Window, long_run_covariance
from mcsim.estimators.quantile_fit import fit_quantiles, residual_signs
from mcsim.jit import kernel


class RegimeFits(NamedTuple):
    """By (series, τ), and then by regime where there is one. Each regime's design is R′Q."""

    r: Floats
    loadings: Floats
    steps: Floats  # Q·v′, where v = Δx
    residuals: Floats
    scores: Floats  # ψ_τ(residuals), half way between its two values at a zero
    density: Floats
    two_sided: Floats  # Ω of (ψ, v)
    one_sided: Floats  # Δ
    status: Ints


@kernel
def regime_fits(
    ys: Floats,
    designs: Floats,
    vs: Floats,
    edges: Ints,
    taus: Floats,
    window: Window,
    as_printed: bool,
) -> RegimeFits:
    """The fits pass through some points by construction. Those would inflate the density at zero
    and deflate the scores' variance, so both are corrected, unless `as_printed`: the thesis keeps
    them in the density, and takes τ(1−τ) for the long-run variance.
    """
    count, size, regimes = edges.shape[0], edges.shape[1], edges.shape[2] - 1
    p, n, k = designs.shape[1], ys.shape[1], vs.shape[1]
    series, long_run = (
        np.full((2, count, size, n), np.nan),
        np.full((2, count, size, k + 1, k + 1), np.nan),
    )
    out = RegimeFits(
        np.full((count, size, regimes, p, p), np.nan),
        np.full((count, size, regimes, p), np.nan),
        np.full((count, size, regimes, p, k), np.nan),
        series[0],
        series[1],
        np.full((count, size), np.nan),
        long_run[0],
        long_run[1],
        np.zeros((count, size), dtype=np.int64),
    )
    joint = np.empty((k + 1, n))
    for i in range(count):
        for m, tau in enumerate(taus):
            residuals, ties = out.residuals[i, m], 0
            for j in range(regimes):
                start, stop = edges[i, m, j], edges[i, m, j + 1]
                q, r, redundant = orthonormalise(designs[i, :, start:stop].copy())
                if redundant != FULL_RANK:
                    out.status[i, m] = status.COLLINEAR
                    break
                y = ys[i, start:stop]
                fit = fit_quantiles(q, y, taus[m : m + 1])[0]
                fill_residuals(q, y, fit, residuals[start:stop])
                ties += residual_signs(q, y, fit, joint[0, start:stop]) - p
                for a in range(p):
                    out.loadings[i, m, j, a] = fit[a]
                    for b in range(p):
                        out.r[i, m, j, a, b] = r[a, b]
                    for b in range(k):
                        out.steps[i, m, j, a, b] = dot(q[a], vs[i, b, start:stop])
            if out.status[i, m] == status.OK:
                out.status[i, m] = status.of_least_squares(False, residuals, ys[i, 1:] - ys[i, :-1])
            if out.status[i, m] == status.OK and status.is_mass_point(tau, n, ties):
                out.status[i, m] = status.TIED
            if out.status[i, m] != status.OK:
                continue
            for t in range(n):
                joint[0, t] = out.scores[i, m, t] = tau - (1 - joint[0, t]) / 2
                for b in range(k):
                    joint[b + 1, t] = vs[i, b, t]
            bandwidth, forced = silverman_bandwidth(residuals), 0 if as_printed else regimes * p
            weights = gaussian_weights(residuals, bandwidth)
            out.density[i, m] = (weights.sum() - forced * weights.max()) / (n - forced)
            two_sided, one_sided = long_run_covariance(joint, window)
            two_sided[0, 0] = tau * (1 - tau) if as_printed else two_sided[0, 0] + forced / (4 * n)
            for a in range(k + 1):
                for b in range(k + 1):
                    out.two_sided[i, m, a, b], out.one_sided[i, m, a, b] = (
                        two_sided[a, b],
                        one_sided[a, b],
                    )
    return out


class Correction(NamedTuple):
    """Phillips and Hansen's (1990), for the score ψ. By (series, τ)."""

    projection: Floats  # Ω_vv⁻¹Ω_vψ
    variance: Floats  # ω²_ψ.v
    bias: Floats  # by regime: R⁻ᵀ·(its length)·(0, Δ⁺_vψ)
    loadings: Floats  # by regime: the fully modified fit on Q


def fully_modified(fits: RegimeFits, edges: Ints) -> Correction:
    omega, delta = fits.two_sided, fits.one_sided
    projection = (inverses(omega[..., 1:, 1:]) @ omega[..., 1:, :1])[..., 0]
    variance = omega[..., 0, 0] - (omega[..., 0, 1:] * projection).sum(axis=-1)
    serial = delta[..., 1:, 0] - (delta[..., 1:, 1:] @ projection[..., None])[..., 0]
    on_x = inverses(fits.r)[..., -projection.shape[-1] :, :]
    bias = np.diff(edges)[..., None] * np.einsum("stjka,stk->stja", on_x, serial)
    endogeneity = np.einsum("stjak,stk->stja", fits.steps, projection)
    loadings = fits.loadings - (endogeneity + bias) / fits.density[..., None, None]
    return Correction(projection, variance, bias, loadings)
