"""Draws of t_n(τ) or U_n(τ) under a unit root: from the joint limit law, or by bootstrap."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from mcsim.array_types import Floats
from mcsim.errors import InputError
from mcsim.estimators import status
from mcsim.estimators.sparsity import Levels, bandwidths
from mcsim.inference.common.resampling import Iid, Sampling
from mcsim.inference.unit_root.estimates import RootEstimates
from mcsim.inference.unit_root.sieve import Sieve, refitted_statistics, score_statistics
from mcsim.inference.unit_root.variants.draws import LEVEL_NORM, T_RATIO
from mcsim.inference.unit_root.variants.small_samples import stretch_factors
from mcsim.inference.unit_root.variants.specify import Candidates
from mcsim.processes.functionals import draw_paths, expand, least_squares_moments, trend_position
from mcsim.processes.quantile_process import gaussian_part_factor, sparsity_errors

LIMIT_LAWS = ("limit", "asymptotic")
BOOTSTRAPS = ("bootstrap", "fast-bootstrap")

_SINE_TERMS = 20  # fewer than the tables use, and still far finer than these draws resolve
_RESAMPLED_POINTS_PER_CHUNK = 100_000


def null_draws(estimates: RootEstimates, form: str, sampling: Sampling) -> Iterator[Floats]:
    """For each series, draws shaped (draws, τ). They are NaN at any τ that has no statistic."""
    if sampling.method in BOOTSTRAPS and estimates.covariate_names:
        raise InputError('the bootstrap cannot resample covariates; use method="limit"')
    source = _Bootstrap if sampling.method in BOOTSTRAPS else _LimitLaw
    draw = source(estimates, form, sampling)
    divisors = _sparsity_divisors(estimates, form, sampling)
    # Resampled scores, unlike simulated t-ratios, owe nothing to the sample's small size.
    is_stretched = (sampling.method, form) == ("fast-bootstrap", "t")
    factors = stretch_factors(estimates, sampling) if is_stretched else None
    for i, codes in enumerate(estimates.roots.status):
        is_valid = codes == status.OK
        if is_valid.all():
            draws = draw(i, is_valid)
        else:
            draws = np.full((sampling.draws, codes.size), np.nan)
            if is_valid.any():
                draws[:, is_valid] = draw(i, is_valid)
        if divisors is not None:
            # Each slope that is fitted pulls the outer quantiles inwards by a share 1/n.
            draws /= divisors * (1 - (estimates.regressors[i] - 1) / estimates.roots.nobs[i])
        yield draws if factors is None else draws * factors[i]


def _sparsity_divisors(estimates: RootEstimates, form: str, sampling: Sampling) -> Floats | None:
    """Draws of the estimated over the true sparsity, for methods that would take it as known.

    The estimate is off by 10–20% at n = 200, which a maximum over τ picks up.
    """
    if sampling.method not in ("limit", "fast-bootstrap"):
        return None
    levels, n = estimates.levels, round(np.median(estimates.roots.nobs))
    draw = partial(sparsity_errors, levels.taus, bandwidths(levels, n), n)
    errors = sampling.simulate(draw, "errors")
    # U_n(τ) holds no sparsity estimate, so only the bias in its law's scale matters.
    return errors if form == "t" else errors.mean(axis=0, keepdims=True)


class _LimitLaw:
    """One set of basic draws serves every series, since only δ̂(τ) differs between them."""

    def __init__(self, estimates: RootEstimates, form: str, sampling: Sampling) -> None:
        self._estimates, self._form, self._method = estimates, form, sampling.method
        count = estimates.levels.taus.size
        paths = count if sampling.method == "independent" else 1
        if (variant := estimates.regression.variant).is_plain:
            pairs = sampling.simulate(partial(_dickey_fuller, estimates.trend, paths), "paths")
        else:
            pairs = variant.walk_draws(len(estimates.series), sampling, paths)
            pairs = pairs[:, [T_RATIO, LEVEL_NORM]]
        self._ratio, self._root = pairs[:, 0], pairs[:, 1]
        self._normals = sampling.simulate(
            lambda rng, reps: rng.standard_normal((reps, count)), "normals"
        )

    def __call__(self, i: int, is_valid: np.ndarray) -> Floats:
        roots, taus = self._estimates.roots, self._estimates.levels.taus[is_valid]
        columns = slice(None) if is_valid.all() else is_valid
        delta, normals = roots.delta[i, is_valid], self._normals[:, columns]
        if self._method == "independent":
            ratio, root = self._ratio[:, columns], self._root[:, columns]
            draws = normals * np.sqrt(1 - delta**2)
        else:
            ratio, root = self._ratio, self._root
            draws = normals @ gaussian_part_factor(taus, delta)
        draws += ratio * delta
        if self._form == "coef":
            draws *= roots.loading_error[i, is_valid] / (roots.long_run_sd[i] * root)
        return draws


def _dickey_fuller(trend: str, paths: int, rng: np.random.Generator, reps: int) -> Floats:
    """DF and (∫W²)^½, shaped (reps, 2, paths)."""
    series = expand(np.zeros(1), _SINE_TERMS)
    moments = least_squares_moments(series, draw_paths(series, rng, reps * paths))
    score, information = (
        moment[:, trend_position(trend), 0].reshape(reps, paths) for moment in moments
    )
    return np.stack([score / np.sqrt(information), np.sqrt(information)], axis=1)


class _Bootstrap:
    def __init__(self, estimates: RootEstimates, form: str, sampling: Sampling) -> None:
        self._estimates, self._form, self._sampling = estimates, form, sampling

    def __call__(self, i: int, is_valid: np.ndarray) -> Floats:
        roots, levels, sampling = self._estimates.roots, self._estimates.levels, self._sampling
        regression = self._estimates.regression
        sieve, terms, candidates = (
            regression.sieves[i],
            regression.model.terms,
            regression.candidates,
        )
        assert sieve is not None  # some τ was tested
        levels = Levels(levels.taus[is_valid], levels.constants[is_valid], levels.rate)
        statistic: Callable[[Floats], Floats]
        if sampling.method == "bootstrap":
            statistic = partial(_refitted, sieve, terms, candidates, levels, self._form == "t")
            resampler = Iid(sieve.residuals)
        else:
            # U = n·slope = t × (the loading's error) × n / (the norm of the projected level)
            errors = None if self._form == "t" else roots.loading_error[i, is_valid]
            statistic = partial(_scored, sieve, terms, candidates, levels.taus, errors)
            ranks = sieve.residuals.argsort(kind="stable").argsort()
            resampler = Iid(np.array([sieve.residuals, ranks]))
        chunk = _RESAMPLED_POINTS_PER_CHUNK // sieve.residuals.size
        return sampling.bootstrap(statistic, resampler, f"sieve {i}", chunk)


def _refitted(
    sieve: Sieve,
    terms: Floats,
    candidates: Candidates,
    levels: Levels,
    studentise: bool,
    shocks: Floats,
) -> Floats:
    return refitted_statistics(sieve, shocks, terms, candidates, levels, studentise)


def _scored(
    sieve: Sieve,
    terms: Floats,
    candidates: Candidates,
    taus: Floats,
    errors: Floats | None,
    drawn: Floats,
) -> Floats:
    shocks, ranks = drawn[:, 0].copy(), drawn[:, 1].astype(np.int64)
    ratios, scales = score_statistics(sieve, shocks, ranks, terms, candidates, taus)
    return ratios if errors is None else ratios * errors * scales[:, None]
