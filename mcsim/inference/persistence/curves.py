"""For each null c̄, the probability of a statistic below the one observed.

Each curve falls as c̄ rises. Near 1 it says that the root is above 1 + c̄/T, and near 0 below.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy.special import ndtr

import cvtables
from mcsim.array_types import Floats
from mcsim.checks import one_of
from mcsim.deterministic import TRENDS, deterministic_terms
from mcsim.errors import InputError
from mcsim.estimators import status
from mcsim.estimators.autoregression import Model
from mcsim.estimators.confidence_belts import limit_c, stabilised
from mcsim.estimators.dickey_fuller import DickeyFuller, fit_least_squares
from mcsim.estimators.gls import plain_dickey_fuller, point_optimal
from mcsim.estimators.volatility import fit_volatility
from mcsim.inference.common.notes import raise_or_warn_on_status
from mcsim.inference.common.options import lag_model
from mcsim.inference.common.resampling import Sampling
from mcsim.inference.common.series import Series, align_and_validate, as_series, refuse_line
from mcsim.inference.common.volatility import volatility_field
from mcsim.inference.persistence.aligned import Scoring, restricted_statistics, thompson_statistics
from mcsim.inference.persistence.cornish_fisher import cornish_fisher
from mcsim.inference.persistence.robust import bootstrapped_cdf
from mcsim.inference.persistence.scores import LEAST_SQUARES, SCORES, rank_values

# From c̄ to the probability and the lags used, each shaped (series, c̄).
Evaluate = Callable[[Floats], tuple[Floats, Floats]]

_NEAR_ONE = [-21, -18, -15, -12.5, -10, -8, -6, -4.5, -3, -2, -1, 0, 1, 2, 3, 4, 5, 6, 8, 10]
_EXPLOSIVE = [13, 16, 20, 25, 30]
# The check on other roots gets this share of the upper tail, so that it costs little coverage.
_SHARE_OF_LEVEL = 0.05


@dataclass(frozen=True)
class Curve:
    series: Series
    evaluate: Evaluate
    # From the root −1 to the end of the table, ever finer towards a unit root.
    nodes: Floats
    # Under its own null, any root of the autoregression is accepted, and not just the largest.
    accepts_smaller_roots: bool
    # Where its probability is raised only because some root must be larger.
    floor: Callable[[Floats], Floats] | None = None

    def pvalues(self, below: Floats) -> Floats:
        """Two-sided, for increasing c̄. Evidence of a root above c̄ counts against all lower c̄."""
        highest = np.fmax.accumulate(below[..., ::-1], axis=-1)[..., ::-1]
        return 2 * np.minimum(below, 1 - (highest if self.accepts_smaller_roots else below))


@dataclass(frozen=True)
class RootTests:
    """A call's checked series and model, with the standard curve and the way to the robust one."""

    standard: Curve
    ys: Floats  # rescaled, and starting from zero
    unit: Floats
    model: Model
    scoring: Scoring
    fit: DickeyFuller

    def robust(self, plan: Sampling) -> Curve:
        series, nodes = self.standard.series, self.standard.nodes
        is_usable = self.fit.status == status.OK
        evaluate = partial(bootstrapped_cdf, self.ys, is_usable, self.model, self.scoring, plan)
        if self.model.lags == 0:
            return Curve(series, evaluate, nodes, False)
        floor = partial(_too_persistent, self.fit, len(series))
        return Curve(series, partial(_raised, evaluate, floor), nodes, True, floor)

    def residuals(self) -> Floats:
        """Of the first series, from least squares."""
        y = self.ys[0]
        return fit_least_squares(y, np.empty((0, y.size)), self.model, self.fit.lags[0]).residuals

    def volatility(self) -> Any:
        """To show: from the unrestricted residuals. Each null is weighted by a scale of its own."""
        return volatility_field(
            [fit_volatility(self.residuals()) * self.unit[0]], self.standard.series
        )


def root_tests(
    y: Any,
    score: str,
    trend: str,
    lags: int | None,
    max_lags: int | None,
    criterion: str | None,
    align: str,
    algorithm: str,
    method: str,
) -> RootTests:
    one_of(score, "score", [*SCORES, "p_t", "adf"])
    one_of(align, "align", ("least_squares", "lad"))
    is_thompson = one_of(algorithm, "algorithm", ("restricted", "thompson")) == "thompson"
    cdf = {"table": _tabulated, "cornish-fisher": cornish_fisher}[
        one_of(method, "method", ("table", "cornish-fisher"))
    ]
    if score not in SCORES and (align, method) != ("least_squares", "table"):
        raise InputError(f"align and method apply to the aligned tests, not to score={score!r}")
    (series,) = align_and_validate(as_series(y, "y"))
    refuse_line(series)
    rescaled, unit = series.rescaled()
    ys, size = rescaled.rows, len(series)
    ys -= ys[:, :1]
    most = min(int(4 * (size / 100) ** 0.25), (size - 17) // 3) if max_lags is None else max_lags
    rule = criterion or ("maic" if is_thompson or score == "p_t" else "aic")
    terms = deterministic_terms(trend, needs_intercept=True)
    model = lag_model(size, terms, lags, most, rule, ("aic", "bic", "maic"))
    fit = plain_dickey_fuller(ys, model)
    raise_or_warn_on_status(fit.status, None, series)

    far = -25 * 1.17 ** np.arange(np.ceil(np.log(2 * size / 25) / np.log(1.17)))
    nodes = np.array(
        [-2 * size, *far[::-1], *_NEAR_ONE, *_EXPLOSIVE * (score in SCORES)], dtype=float
    )
    # Stock's and Elliott and Stock's sets rest on least squares, and so do their robust forms.
    code = SCORES.get(score, LEAST_SQUARES)
    scoring = Scoring(code, rank_values(code, size, model.lags), align == "lad")
    has_other_roots = score in SCORES and not is_thompson and model.lags > 0
    evaluate: Evaluate
    if score in SCORES:
        statistics = thompson_statistics if is_thompson else restricted_statistics
        evaluate = partial(_aligned, statistics, cdf, ys, model, scoring, trend, fit)
    else:
        evaluate = _single_statistic(score, ys, model, trend, fit)
    if has_other_roots:
        evaluate = partial(_raised, evaluate, partial(_too_persistent, fit, size))
    return RootTests(Curve(series, evaluate, nodes, has_other_roots), ys, unit, model, scoring, fit)


def _aligned(
    statistics: Callable[[Floats, Floats, Model, Scoring], Floats],
    cdf: Callable[[Floats, str, Floats, Floats], Floats],
    ys: Floats,
    model: Model,
    scoring: Scoring,
    trend: str,
    fit: DickeyFuller,
    c: Floats,
) -> tuple[Floats, Floats]:
    stat, rho, used = statistics(ys, c, model, scoring)
    stat = np.where(np.isnan(rho) | (fit.status[:, None] > 0), np.nan, stat)
    return cdf(stat, trend, c, np.nan_to_num(rho)), used


def _raised(
    evaluate: Evaluate, floor: Callable[[Floats], Floats], c: Floats
) -> tuple[Floats, Floats]:
    below, used = evaluate(c)
    return np.maximum(below, floor(c)), used


def _too_persistent(fit: DickeyFuller, size: int, c: Floats) -> Floats:
    """Near 1 where the ADF regression shows that some root is larger than the null's.

    With p lags and no root above ρ in size, minus the ADF slope is at least (1 − ρ)^(p + 1). The
    aligned test cannot see this, since lags fitted under a wrong null absorb the larger root.
    """
    lags, roots = fit.lags[:, None], 1 + c / size
    least = np.maximum(1 - np.where(lags > 0, np.maximum(roots, 0), roots), 0) ** (lags + 1)
    z = (least + fit.slope[:, None]) * (fit.t_ratio / fit.slope)[:, None]
    return np.where(roots < 1, 1 - ndtr(-z) / _SHARE_OF_LEVEL, 0)


def _single_statistic(
    score: str, ys: Floats, model: Model, trend: str, fit: DickeyFuller
) -> Evaluate:
    """Stock's (1991) and Elliott and Stock's (2001) sets invert one statistic over all c̄."""
    size = ys.shape[1]
    stat, fit = (
        point_optimal(ys, model, TRENDS[trend].gls_c)
        if score == "p_t"
        else (stabilised(fit.t_ratio, size), fit)
    )
    table = cvtables.load("ers_pt" if score == "p_t" else "adf_t")

    def evaluate(c: Floats) -> tuple[Floats, Floats]:
        at = np.maximum(c if score == "p_t" else limit_c(c, size), table.axes["c"].nodes[0])
        below = table.cdf(stat[:, None], warn=False, trend=trend, c=at)
        return below, np.broadcast_to(fit.lags[:, None], below.shape)

    return evaluate


def _tabulated(stat: Floats, trend: str, c: Floats, rho: Floats) -> Floats:
    return cvtables.load("limit_t").cdf(stat, warn=False, trend=trend, c=c, delta=rho)
