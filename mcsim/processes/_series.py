"""The papers' data-generating processes."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtr

from mcsim.array_types import Floats
from mcsim.checks import one_of, real_array, real_number, whole_number
from mcsim.errors import InputError
from mcsim.processes._iid import Law, Normal, StudentT
from mcsim.processes.innovations import draw, draw_correlated
from mcsim.processes.recursions import ar1, arma, finish, random_coefficients, start, var1

_BURN_IN = 100
_LONGEST_MEMORY = 1_000_000


def autoregression(
    n: int,
    c: float | None = None,
    *,
    root: float | None = None,
    ar: ArrayLike = (),
    ma: ArrayLike = (),
    mean: float = 0.0,
    slope: float = 0.0,
    innovations: Law | str = "normal",
    initial: str = "zero",
    rng: Any = None,
    reps: int | None = None,
) -> Floats:
    """Simulate y_t = mean + slope·t + v_t for t = 1..n, where v_t = root·v_{t−1} + u_t.

    Parameters
    ----------
    n, mean, slope
        The number of observations, and the trend's intercept and slope.
    c, root : float, optional
        Give the `root`, or `c` for the root 1 + c/n. The default is a unit root.
    ar, ma : sequence of float
        u_t = Σ ar[j]·u_{t−1−j} + e_t + Σ ma[j]·e_{t−1−j}, so p − 1 `ar` terms make y an AR(p).
    innovations : str or callable
        The law of e: "normal", a t law such as "t3", "laplace", "lognormal", "mixture", "chi2",
        "garch", "gjr" or "sv"; a law such as ``Garch(0.1, 0.88)``; or any function of (rng, shape).
    initial : {"zero", "stationary"}
        v_0 is 0, or a draw from v's stationary law.
    rng, reps
        A seed or numpy Generator; and the number of series, if you want many at once.

    Returns
    -------
    ndarray
        The n values, or with `reps`, `Replications` shaped (reps, n).

    Examples
    --------
    >>> from mcsim import processes
    >>> print(processes.autoregression(4, root=0.9, innovations="t3", rng=0).round(2))
    [ 0.15  0.29  1.27 -0.83]
    """
    n, rng, count = start(n, rng, reps)
    if c is not None and root is not None:
        raise InputError("give c or root, not both")
    root = 1 + real_number(c or 0, "c") / n if root is None else real_number(root, "root")
    dynamics = _Dynamics(root, ar, ma, initial)
    v = dynamics(draw(innovations, rng, (count, dynamics.presample + n)))
    trend = real_number(mean, "mean") + real_number(slope, "slope") * np.arange(1, n + 1)
    return finish(v + trend, reps)


def predictive_system(
    n: int,
    c: float = 0.0,
    delta: float = 0.0,
    *,
    slope: float = 0.0,
    ar: ArrayLike = (),
    innovations: Law | str = "normal",
    initial: str = "zero",
    rng: Any = None,
    reps: int | None = None,
) -> tuple[Floats, Floats]:
    """Simulate y_t = slope·x_{t−1} + e_t, where x is an `autoregression` with the root 1 + c/n.

    Parameters
    ----------
    n, slope
        The number of pairs (y_t, x_{t−1}), and the slope. At 0, x does not predict y.
    c, ar, innovations, initial, rng, reps
        As in `autoregression`.
    delta : float
        The shocks' correlation: x's are delta·e_t + √(1 − delta²)·u_t, with e and u independent.

    Returns
    -------
    y, x : ndarray
        On the same n + 1 dates 0..n, as `predictive_quantile` takes them.

    Examples
    --------
    >>> from mcsim import processes
    >>> y, x = processes.predictive_system(200, c=-5, delta=-0.9, rng=0)
    >>> y.shape, x.shape
    ((201,), (201,))
    """
    n, rng, count = start(n, rng, reps)
    dynamics = _Dynamics(1 + real_number(c, "c") / n, ar, (), initial)
    shape = count, dynamics.presample + n + 1
    errors, shocks = draw_correlated(innovations, real_number(delta, "delta", -1, 1), rng, shape)
    x, y = dynamics(shocks), errors[:, dynamics.presample :]
    y[:, 1:] += real_number(slope, "slope") * x[:, :-1]
    return finish(y, reps), finish(x, reps)


def covariate_system(
    n: int,
    root: float = 1.0,
    *,
    var: ArrayLike = ((0, 0), (0, 0)),
    correlation: float = 0.0,
    innovations: Law | str = "normal",
    rng: Any = None,
    reps: int | None = None,
) -> tuple[Floats, Floats]:
    """Simulate y_t = root·y_{t−1} + e_t and a stationary covariate x, with (e, x) a VAR(1).

    Parameters
    ----------
    n, root, innovations, rng, reps
        As in `autoregression`. As in the paper, 100 earlier observations are discarded.
    var, correlation
        The VAR's 2×2 matrix, and the correlation of its innovations.

    Returns
    -------
    y, x : ndarray
        The series and its covariate, on the same n dates.

    References
    ----------
    Galvao (2009), "Unit root quantile autoregression testing using covariates", §4.

    Examples
    --------
    >>> from mcsim import processes
    >>> y, x = processes.covariate_system(200, root=0.95, correlation=0.5, rng=0)
    """
    n, rng, count = start(n, rng, reps)
    matrix = real_array(var, "var")
    if matrix.shape != (2, 2) or not np.isfinite(matrix).all() or _radius(matrix) >= 1:
        raise InputError("var must be a 2×2 matrix with eigenvalues inside the unit circle")
    correlation = real_number(correlation, "correlation", -1, 1)
    errors, x = draw_correlated(innovations, correlation, rng, (count, _BURN_IN + n))
    var1(errors, x, matrix)
    y = ar1(errors, real_number(root, "root"))
    return finish(y[:, _BURN_IN:], reps), finish(x[:, _BURN_IN:], reps)


def quantile_autoregression(
    n: int,
    coefficients: Sequence[Callable[[Floats], ArrayLike] | float],
    *,
    burn_in: int = _BURN_IN,
    rng: Any = None,
    reps: int | None = None,
) -> Floats:
    """Simulate y_t = θ_0(U_t) + θ_1(U_t)·y_{t−1} + … for independent uniform U.

    Parameters
    ----------
    n, burn_in, rng, reps
        As in `autoregression`, after `burn_in` observations that are discarded.
    coefficients : sequence
        θ_0, θ_1, …, each a number or a vectorised function on (0, 1).

    Returns
    -------
    ndarray
        The n values, or with `reps`, `Replications` shaped (reps, n).

    References
    ----------
    Koenker and Xiao (2006), "Quantile autoregression", JASA 101, equation (1).

    Examples
    --------
    >>> from mcsim import processes
    >>> y = processes.quantile_autoregression(200, [lambda u: u, lambda u: 0.5 + u / 2], rng=0)
    """
    n, rng, count = start(n, rng, reps)
    if not np.iterable(coefficients) or len(coefficients) == 0:
        raise InputError("coefficients must be a list, with at least the intercept's function")
    u = rng.uniform(2.0**-54, 1, (count, whole_number(burn_in, "burn_in", 0) + n))
    thetas = (real_array(f(u) if callable(f) else f, "coefficients") for f in coefficients)
    values = [np.broadcast_to(theta, u.shape) for theta in thetas]
    y = random_coefficients(np.array(values), np.zeros(len(values)))
    return finish(y[:, burn_in:], reps)


def asymmetric_autoregression(
    n: int,
    model: str,
    *,
    df: float = np.inf,
    burn_in: int = _BURN_IN,
    rng: Any = None,
    reps: int | None = None,
) -> Floats:
    """Simulate y_t = φ(u_t)·y_{t−1} + u_t, which is more persistent after a high shock.

    Parameters
    ----------
    n, burn_in, rng, reps
        As in `quantile_autoregression`.
    model, df
        u is normal, or Student t with `df` degrees of freedom, and F is its distribution function.
        With "phi1", φ is 1 if u ≥ 0 and 0.8 if not; with "phi2" it is 0.95 or 0.8. "phi3" is
        min(0.5 + F(u), 1), and "phi4" is min(0.75 + F(u), 1).

    Returns
    -------
    ndarray
        The n values, or with `reps`, `Replications` shaped (reps, n).

    References
    ----------
    Koenker and Xiao (2006), "Quantile autoregression", JASA 101, equation (14).

    Examples
    --------
    >>> from mcsim import processes
    >>> y = processes.asymmetric_autoregression(200, "phi1", df=3, rng=0)
    """
    n, rng, count = start(n, rng, reps)
    one_of(model, "model", ("phi1", "phi2", "phi3", "phi4"))
    shape = count, whole_number(burn_in, "burn_in", 0) + n
    u = draw(Normal() if df == np.inf else StudentT(df), rng, shape)
    if model in ("phi1", "phi2"):
        roots = np.where(u >= 0, 1.0 if model == "phi1" else 0.95, 0.8)
    else:
        roots = np.minimum((0.5 if model == "phi3" else 0.75) + stdtr(df, u), 1)
    return finish(random_coefficients(np.array([u, roots]), np.zeros(1))[:, burn_in:], reps)


def cointegration(
    n: int,
    coefficients: ArrayLike = (1.0, 1.0),
    breaks: ArrayLike = (),
    *,
    correlation: float = 0.0,
    ar: ArrayLike = (),
    innovations: Law | str = "normal",
    rng: Any = None,
    reps: int | None = None,
) -> tuple[Floats, Floats]:
    """Simulate y_t = α_j + x_t′β_j + u_t in regime j, where x is k independent random walks.

    Parameters
    ----------
    n, ar, innovations, rng, reps
        As in `autoregression`. The errors u follow the autoregression `ar`.
    coefficients, breaks
        One row (α, β_1, …, β_k) per regime. Regime j ends with observation ⌊breaks[j]·n⌋.
    correlation : float
        That of u's innovations with the first walk's steps.

    Returns
    -------
    y, x : ndarray
        x has a column per walk if k > 1.

    Examples
    --------
    >>> from mcsim import processes
    >>> y, x = processes.cointegration(200, [(1, 1), (1, 2)], breaks=[0.5], rng=0)
    """
    n, rng, count = start(n, rng, reps)
    rows = np.atleast_2d(real_array(coefficients, "coefficients"))
    fractions = real_array(breaks, "breaks").reshape(-1)
    if rows.ndim != 2 or rows.shape[1] < 2 or len(rows) != fractions.size + 1:
        raise InputError(
            "coefficients needs one row (intercept, slopes) more than there are breaks"
        )
    if not np.isfinite(rows).all():
        raise InputError("coefficients must be finite numbers")
    if not (np.diff([0, *fractions, 1]) > 0).all():
        raise InputError("breaks must be increasing fractions of the sample, between 0 and 1")
    correlation = real_number(correlation, "correlation", -1, 1)
    steps, shocks = draw_correlated(innovations, correlation, rng, (count, n))
    others = draw(innovations, rng, (rows.shape[1] - 2, count, n))
    x = np.cumsum(np.stack([steps, *others], axis=-1), axis=1)
    ends = np.floor(fractions * n + 1e-9)
    in_force = rows[np.searchsorted(ends, np.arange(n), side="right")]
    errors = arma(shocks, _polynomial(ar, "ar"), np.empty(0))
    y = in_force[:, 0] + (x * in_force[:, 1:]).sum(axis=-1) + errors
    return finish(y, reps), finish(x[..., 0] if x.shape[-1] == 1 else x, reps)


class _Dynamics:
    """The filter from innovations to v, and the presample that it uses up."""

    def __init__(self, root: float, ar: ArrayLike, ma: ArrayLike, initial: str) -> None:
        self._root, self._ar, self._ma = root, _polynomial(ar, "ar"), _polynomial(ma, "ma")
        self._is_stationary = one_of(initial, "initial", ("zero", "stationary")) == "stationary"
        decay = np.abs(np.roots([1, *-self._ar])).max(initial=0)
        self.presample = self._ma.size + _memory(decay, "the largest root of ar")
        if self._is_stationary:
            self.presample += _memory(abs(root), 'the root, with initial="stationary",')

    def __call__(self, innovations: Floats) -> Floats:
        errors = arma(innovations, self._ar, self._ma) if self.presample else innovations
        if self._is_stationary:
            return ar1(errors, self._root)[:, self.presample :]
        return ar1(errors[:, self.presample :], self._root)


def _memory(decay: float, name: str) -> int:
    """The periods after which a start from zero leaves less than 0.01% of the variance out."""
    if decay == 0:
        return 0
    if decay >= 1 or (periods := int(np.log(0.01) / np.log(decay)) + 1) > _LONGEST_MEMORY:
        raise InputError(f"{name} must be below 1 in size, and it is {decay:g}")
    return periods


def _polynomial(values: ArrayLike, name: str) -> Floats:
    array = np.atleast_1d(real_array(values, name))
    if array.ndim != 1 or not np.isfinite(array).all():
        raise InputError(f"{name} must be a flat list of finite coefficients")
    return array


def _radius(matrix: Floats) -> float:
    return float(np.abs(np.linalg.eigvals(matrix)).max())
