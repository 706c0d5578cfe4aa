"""Thompson's (2001) confidence sets for a root near one, by inverting a sequence of tests."""

from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike

from mcsim.array_types import Floats
from mcsim.checks import real_array, real_number
from mcsim.deterministic import InterceptTrend
from mcsim.errors import InputError
from mcsim.inference.common.half_life import half_life
from mcsim.inference.common.notes import warn_and_record
from mcsim.inference.common.resampling import Sampling, sampling
from mcsim.inference.common.result import SeriesResult
from mcsim.inference.common.series import Sample
from mcsim.inference.common.shape import sample_fields
from mcsim.inference.common.volatility import warn_if_volatility_changes
from mcsim.inference.common.wild import robust_sampling
from mcsim.inference.persistence import report
from mcsim.inference.persistence.curves import Curve, RootTests, root_tests
from mcsim.inference.persistence.scores import SCORES
from mcsim.inference.persistence.search import searching
from mcsim.reports.layout import Report

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Score = Literal[
    "least_squares", "lad", "huber", "t3", "wilcoxon", "normal_ranks", "sign_ranks", "p_t", "adf"
]


@dataclass(frozen=True, eq=False, repr=False)
class RootSetResult(SeriesResult):
    """What `root_confidence_set` returns: the largest roots, 1 + c/nobs, that are not rejected.

    Attributes
    ----------
    root, root_interval
        The median-unbiased estimate of the root, and the ends of its confidence set.
    c_estimate, c_interval
        The same in terms of c. An end is infinite where the set reaches the root −1 or the end of
        the tables, and both ends are NaN if it is empty.
    half_life, half_life_interval
        The same as the periods until half of a shock is gone, which are infinite at a unit root.
    pieces : tuple of pairs
        The set's separate intervals of c, which ``c_interval`` spans. There is usually one.
    c_grid, pvalues : ndarray
        The values of c that were tested, and their p-values.
    confidence, score, trend
        The call's settings.
    name, sample
        The series' name, and the `Sample` of dates that was used.
    lags, nobs : int
        The lags used at `c_estimate`, and the length of the series.
    draws : int or None
        In `robust`, the number of bootstrap draws behind the p-values.
    notes : tuple of str
        The warnings that the call gave.

    Examples
    --------
    >>> import mcsim
    >>> y = mcsim.load_example()["tbill"]
    >>> result = mcsim.root_confidence_set(y, lags=1)
    >>> print("{:.2f}, from {:.2f} to {:.2f}".format(result.root, *result.root_interval))
    1.01, from 0.94 to 1.03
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
    draws: int | None = None

    def contains(self, c: ArrayLike) -> Any:
        """Whether the set holds the root 1 + c/nobs.

        Parameters
        ----------
        c : float or array_like
            0 asks about a unit root.

        Returns
        -------
        bool or ndarray
            Shaped like `c`.

        Examples
        --------
        >>> import mcsim
        >>> y = mcsim.load_example()["tbill"]
        >>> print(mcsim.root_confidence_set(y, lags=1).contains([-10, -100]))
        [ True False]
        """
        values = real_array(c, "c")
        inside = [(low <= values) & (values <= high) for low, high in self.pieces]
        found = np.any([np.zeros(values.shape, dtype=bool), *inside], axis=0)
        return found if values.ndim else bool(found)

    def _disagreement(self) -> str:
        if self.contains(0) or not self.robust.contains(0):
            return ""
        return "The standard set rules it out, but changing volatility can account for that."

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
    draws: int | None = None,
    rng: Any = None,
    jobs: int | None = 1,
) -> RootSetResult:
    """A confidence set for the largest autoregressive root of `y`, robust to heavy tails.

    It says how persistent the series is, where a unit-root test says only yes or no.

    Parameters
    ----------
    y : array_like
        The series, oldest first unless it has dates. Missing values at the ends are dropped.
    score : str
        The function of the residuals that each root is tested with: "least_squares", "lad",
        "huber", "t3", "wilcoxon", "normal_ranks" or "sign_ranks". For comparison, "adf" gives
        Stock's set, and "p_t" Elliott and Stock's, which covers far too seldom away from a unit
        root.
    trend : {"c", "ct"}
        "c" for a constant, or "ct" for a constant and a linear trend.
    confidence : float
        The probability that the set holds the true root, from 0.5 to 0.999.
    lags, max_lags, criterion
        The number of lags. By default "aic" chooses up to 4·(n/100)^¼; "bic" and "maic" are the
        others. "maic" is the default of "p_t" and of Thompson's algorithm.
    align : {"least_squares", "lad"}
        The regression that the residuals come from.
    algorithm : {"restricted", "thompson"}
        "restricted" fits the lags under each null. "thompson" is the paper's, which covers too
        seldom away from a unit root and is there for replication.
    method : {"table", "cornish-fisher"}
        Where p-values come from: the table `limit_t`, or Thompson's approximation to it.
    draws, rng, jobs
        The size and seed of the bootstrap of `.robust`, 999 draws by default; and the workers that
        a long search may use.

    Returns
    -------
    RootSetResult
        Its `.robust` is a set that stays valid when volatility changes. That always fits the lags
        under each null, and uses least-squares scores in place of "adf" and "p_t".

    References
    ----------
    Thompson (2001), "Robust confidence intervals for autoregressive coefficients near one".

    Examples
    --------
    >>> import mcsim
    >>> result = mcsim.root_confidence_set(mcsim.load_example()["tbill"], lags=1)
    >>> print("{:.2f} to {:.2f}".format(*result.root_interval))
    0.94 to 1.03
    """
    confidence = real_number(confidence, "confidence", 0.5, 0.999)
    plan = robust_sampling(sampling("bootstrap", draws, rng, jobs), draws)
    tests = root_tests(y, score, trend, lags, max_lags, criterion, align, algorithm, method)
    if tests.standard.series.has_many:
        raise InputError("a set is found for one series at a time; root_pvalues takes Replications")
    result = _invert(tests.standard, confidence, score, trend, plan.workers)
    notes = result.notes + warn_if_volatility_changes(tests.residuals(), result.name)
    return replace(result, notes=notes, _to_robust=partial(_robust, tests, plan))


def _robust(tests: RootTests, plan: Sampling, result: RootSetResult) -> RootSetResult:
    score = result.score if result.score in SCORES else "least_squares"
    found = _invert(
        tests.robust(plan), result.confidence, score, result.trend, plan.workers, "the robust set"
    )
    return replace(found, draws=plan.draws, volatility=tests.volatility())


def _invert(
    curve: Curve, confidence: float, score: str, trend: str, workers: int, name: str = "the set"
) -> RootSetResult:
    with searching(curve, 1 - confidence, workers) as search:
        pieces, (estimate, used), size = search.pieces(), search.median(), len(curve.series)
    span = (pieces[0][0], pieces[-1][1]) if pieces else (np.nan, np.nan)
    roots = 1 + np.array([estimate, *span]) / size
    lives = half_life(np.maximum(roots, 0)).tolist()
    notes = [
        f"{name} {fault}"
        for fault, applies in (
            ("is empty: every root is rejected, so the model may not fit", not pieces),
            (f"has {len(pieces)} separate pieces, and the interval spans them", len(pieces) > 1),
            ("is unbounded below: it reaches the root -1", span[0] == -np.inf),
            (f"is unbounded above: the tables end at c = {curve.nodes[-1]:g}", span[1] == np.inf),
        )
        if applies
    ]
    if not pieces and search.below[-1] > 0.5:
        notes = [f"{name} is empty: the root seems more explosive than c = {curve.nodes[-1]:g}"]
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
    robust: bool = False,
    draws: int | None = None,
    rng: Any = None,
    jobs: int | None = 1,
) -> Any:
    """Two-sided p-values for the largest root being 1 + c/n: the tests that the set inverts.

    Parameters
    ----------
    y : array_like
        The series, or `Replications` of it.
    c : float or array_like
        The values to test. 0 is a unit root, and negative values are stationary.
    robust : bool
        Give the tests behind the set's `.robust`, which allow for changing volatility.
    score, trend, lags, max_lags, criterion, align, algorithm, method, draws, rng, jobs
        As in `root_confidence_set`.

    Returns
    -------
    float or ndarray
        One p-value for each c. The smallest resolved is 0.0002, or 1/(draws + 1) with `robust`.

    References
    ----------
    Thompson (2001), "Robust confidence intervals for autoregressive coefficients near one".

    Examples
    --------
    >>> import mcsim
    >>> print(mcsim.root_pvalues(mcsim.load_example()["tbill"], c=[0, -10], lags=1).round(2))
    [0.71 0.11]
    """
    plan = robust_sampling(sampling("bootstrap", draws, rng, jobs), draws)
    tests = root_tests(y, score, trend, lags, max_lags, criterion, align, algorithm, method)
    curve = tests.robust(plan) if robust else tests.standard
    nulls, (low, high) = real_array(c, "c"), curve.nodes[[0, -1]]
    if nulls.size == 0 or not ((nulls >= low) & (nulls <= high)).all():
        raise InputError(f"c must hold numbers from {low:g} to {high:g}")
    above = curve.nodes[(curve.nodes > nulls.min()) & curve.accepts_smaller_roots]
    grid = np.union1d(nulls, above)
    pvalues = curve.pvalues(curve.evaluate(grid)[0])[:, np.searchsorted(grid, nulls)]
    return pvalues if curve.series.has_many else pvalues[0][()]
