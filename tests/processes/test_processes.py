import numpy as np
import pytest
from scipy import linalg, stats
from statsmodels.tsa.arima_process import arma_acovf

import mcsim
from mcsim import processes

REPS = 40_000


def assert_mean(draws, expected):
    draws = np.asarray(draws)
    error = draws.std(axis=0) / np.sqrt(len(draws))
    assert (np.abs(draws.mean(axis=0) - expected) < 4 * error + 1e-12).all()


@pytest.mark.parametrize(
    ("law", "exact"),
    [
        (processes.Normal(), stats.norm().cdf),
        (processes.StudentT(3), stats.t(3).cdf),
        (processes.Laplace(), stats.laplace(scale=0.5**0.5).cdf),
        (
            processes.LogNormal(),
            lambda x: stats.lognorm(1).cdf(stats.lognorm(1).std() * x + np.e**0.5),
        ),
        (
            processes.NormalMixture((0.75, 0.25), (1, 2), (0, 4)),  # mean 1, variance 4.75
            lambda x: np.dot(
                stats.norm.cdf(4.75**0.5 * x[:, None] + 1, [0, 4], [1, 2]), [0.75, 0.25]
            ),
        ),
    ],
)
def test_innovations_have_their_laws(law, exact, rng):
    assert stats.kstest(law(rng, (REPS,)), exact).pvalue > 0.001


def test_garch_has_its_variance_kurtosis_and_clustering(rng):
    a, b = 0.1, 0.7
    e = processes.Garch(a, b)(rng, (20_000, 30))
    kurtosis = 3 * (1 - (a + b) ** 2) / (1 - (a + b) ** 2 - 2 * a**2)
    rho = a * (1 - a * b - b**2) / (1 - 2 * a * b - b**2)  # Bollerslev (1988)
    assert_mean((e**2).mean(axis=1), 1)
    assert_mean((e**4).mean(axis=1), kurtosis)
    assert_mean((e[:, 1:] * e[:, :-1]).mean(axis=1), 0)
    assert_mean(((e[:, 1:] * e[:, :-1]) ** 2).mean(axis=1), 1 + rho * (kurtosis - 1))


def test_garch_is_stationary_from_its_first_date(rng):
    sizes = np.abs(processes.Garch(0.2, 0.75)(rng, (10_000, 100)))
    assert_mean(sizes[:, 0] - sizes[:, 50:].mean(axis=1), 0)


def test_an_autoregression_has_its_trend_and_its_growing_variance():
    y = processes.autoregression(50, -5, mean=2, slope=0.5, rng=1, reps=REPS)
    t = np.array([1, 10, 50])
    assert_mean(y[:, t - 1], 2 + 0.5 * t)
    assert_mean((y[:, t - 1] - 2 - 0.5 * t) ** 2, (1 - 0.9 ** (2 * t)) / (1 - 0.9**2))


def test_a_stationary_start_has_the_arma_autocovariances():
    y = processes.autoregression(
        4, root=0.8, ar=[0.5, -0.2], ma=[0.4], initial="stationary", rng=2, reps=REPS
    )
    assert_mean(y * y[:, :1], arma_acovf(np.convolve([1, -0.8], [1, -0.5, 0.2]), [1, 0.4], 4))


def test_a_stationary_start_has_its_variance_near_a_unit_root():
    y = processes.autoregression(1, root=0.95, initial="stationary", rng=11, reps=REPS)
    assert_mean(y**2, 1 / (1 - 0.95**2))


def test_the_predictive_system_has_its_slope_root_and_correlation():
    y, x = processes.predictive_system(20, -4, -0.6, slope=0.3, rng=3, reps=REPS)
    assert y.shape == x.shape == (REPS, 21)
    e, u = y[:, 20] - 0.3 * x[:, 19], x[:, 20] - 0.8 * x[:, 19]
    assert_mean(
        np.c_[e * e, u * u, e * u, e * x[:, 19], u * x[:, 19], x[:, 0] ** 2], [1, 1, -0.6, 0, 0, 1]
    )


def test_the_covariate_system_has_the_vars_covariances():
    a = np.array([[0.1, 0.6], [-0.3, 0.2]])
    y, x = processes.covariate_system(3, 0.9, var=a, correlation=0.4, rng=4, reps=REPS)
    earlier, later = (np.c_[y[:, t] - 0.9 * y[:, t - 1], x[:, t]] for t in (1, 2))
    variance = linalg.solve_discrete_lyapunov(a, [[1, 0.4], [0.4, 1]])
    assert_mean(later[:, :, None] * later[:, None], variance)
    assert_mean(later[:, :, None] * earlier[:, None], a @ variance)


def test_a_quantile_autoregression_has_the_random_coefficient_moments():
    y = processes.quantile_autoregression(
        3, [stats.norm.ppf, lambda u: 0.5 + 0.3 * u], rng=5, reps=REPS
    )
    variance = 1 / (1 - 0.65**2 - 0.3**2 / 12)
    assert_mean(y * y[:, :1], variance * 0.65 ** np.arange(3))
    fixed = processes.quantile_autoregression(4, [1, 0.5, 0.25], burn_in=0)
    assert fixed.tolist() == [1, 1.5, 2, 2.375]


@pytest.mark.parametrize(
    ("model", "df", "square"),  # E φ²
    [("phi1", np.inf, 0.82), ("phi2", 8, 0.77125), ("phi3", np.inf, 19 / 24), ("phi3", 8, 19 / 24)],
)
def test_asymmetric_autoregressions_have_their_variance(model, df, square):
    y = processes.asymmetric_autoregression(1, model, df=df, rng=6, reps=20_000)
    assert_mean(y**2, stats.t(df).var() / (1 - square))


def test_cointegration_has_its_regimes_and_correlation():
    y, x = processes.cointegration(
        10, [[1, 1, 0], [2, 2, -1]], [0.3], correlation=0.5, rng=7, reps=REPS
    )
    last_of_first, first_of_second = y[:, 2] - 1 - x[:, 2, 0], y[:, 3] - 2 - x[:, 3] @ [2, -1]
    for u, t in ((last_of_first, 2), (first_of_second, 3)):
        assert_mean(np.c_[u, u * u, u[:, None] * (x[:, t] - x[:, t - 1])], [0, 1, 0.5, 0])


def test_paths_have_their_covariances():
    r = np.arange(5) / 4
    low, high = np.minimum.outer(r, r), np.maximum.outer(r, r)
    for path, covariance in (
        (processes.brownian_motion(4, rng=8, reps=REPS), low),
        (processes.brownian_bridge(4, rng=9, reps=REPS), low * (1 - high)),
        (
            processes.ornstein_uhlenbeck(4, -3, rng=10, reps=REPS),
            np.exp(-3 * high) * np.sinh(3 * low) / 3,
        ),
    ):
        assert_mean(path[:, :, None] * path[:, None], covariance)


def test_users_can_bring_their_own_innovations():
    y = processes.autoregression(4, innovations=lambda rng, shape: np.ones(shape))
    assert y.tolist() == [1, 2, 3, 4]
    assert not isinstance(y, mcsim.Replications)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"c": -1, "root": 0.9}, "not both"),
        ({"initial": "stationary"}, "below 1"),
        ({"ar": [1.2]}, "root of ar"),
        ({"innovations": "cauchy"}, "must be one of"),
        ({"innovations": processes.Garch}, "not its class"),
        ({"innovations": lambda rng, shape: np.ones(3)}, "returned the shape"),
    ],
)
def test_an_impossible_process_is_refused(options, message):
    with pytest.raises(mcsim.InputError, match=message):
        processes.autoregression(50, **options)


@pytest.mark.parametrize(
    ("process", "coefficients"),
    [
        (processes.cointegration, [np.nan, 1]),
        (processes.quantile_autoregression, lambda u: u),
        (processes.quantile_autoregression, ["u"]),
    ],
)
def test_unusable_coefficients_are_refused_by_name(process, coefficients):
    with pytest.raises(mcsim.InputError, match="coefficients must"):
        process(50, coefficients)


@pytest.mark.parametrize("rng", ["seed", -1, 0.5])
def test_a_bad_seed_is_refused_by_name(rng):
    with pytest.raises(mcsim.InputError, match="rng must be"):
        processes.autoregression(10, rng=rng)


@pytest.mark.parametrize(
    "law",
    [
        processes.ChiSquared(),
        processes.GjrGarch(0.03, 0.8, 0.14),
        processes.StochasticVolatility(),
        processes.StudentT(8, standardised=True),
    ],
)
def test_the_laws_for_volatility_studies_have_unit_variance(law, rng):
    draws = law(rng, (4000, 200))
    assert [draws.mean(), draws.var()] == pytest.approx([0, 1], abs=0.03)


def test_chi_squared_has_its_skewness(rng):
    assert np.mean(processes.ChiSquared(4)(rng, (10**6,)) ** 3) == pytest.approx(2**0.5, abs=0.03)


def test_gjr_is_what_arch_estimates(rng):
    from arch import arch_model

    fit = arch_model(processes.GjrGarch()(rng, (50_000,)), mean="Zero", o=1).fit(disp="off")
    assert fit.params.tolist() == pytest.approx([0.02, 0.03, 0.14, 0.88], abs=0.012)


def test_stochastic_volatility_has_a_stationary_ar1_log_variance(rng):
    law = processes.StochasticVolatility(0.9, 0.3, lambda rng, shape: np.ones(shape))
    logs = 2 * np.log(law(rng, (50_000, 3)))
    assert logs.var(axis=0) == pytest.approx([0.09 / 0.19] * 3, rel=0.03)
    assert np.corrcoef(logs.T)[0, 1:] == pytest.approx([0.9, 0.81], abs=0.01)


def test_a_path_of_scales_ends_on_the_last_date():
    law = processes.Scaled([2, 3], lambda rng, shape: np.ones(shape))
    assert processes.autoregression(4, innovations=law).tolist() == [2, 4, 6, 9]
    with pytest.raises(mcsim.InputError, match="scales has 2 dates, and the series 1"):
        processes.autoregression(1, innovations=law)
    with pytest.raises(mcsim.InputError, match="none of them negative"):
        processes.Scaled([1, -1])
