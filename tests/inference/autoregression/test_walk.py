"""The constancy test's own solver gives the general solver's fits, or declines."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mcsim
from mcsim import processes
from mcsim.estimators.linear import orthonormalise
from mcsim.estimators.quantile_fit import fit_quantiles
from mcsim.inference.autoregression import khmaladze, walk

TAUS = np.arange(1, 50) / 50


def both(x, y):
    q = orthonormalise(np.vstack([np.ones(y.size), x]))[0]
    walked = walk.walk_quantiles(q[None], y[None], y.argsort()[None], TAUS)[0]
    return walked, fit_quantiles(q, y, TAUS)


@given(
    seed=st.integers(0, 10**6),
    n=st.integers(12, 300),
    slopes=st.integers(1, 4),
    degrees=st.sampled_from([1, 3, 100]),
    unit=st.sampled_from([1e-9, 1.0, 1e9]),
)
def test_it_walks_to_the_general_solvers_fits(seed, n, slopes, degrees, unit):
    rng = np.random.default_rng(seed)
    x = rng.standard_t(degrees, (slopes, n))
    y = unit * rng.standard_t(degrees, n) * (1 + np.abs(x[0]) / 3)
    walked, expected = both(x, y)
    assert walked == pytest.approx(expected, abs=1e-10 * np.abs(y).max())


@given(seed=st.integers(0, 10**6), n=st.integers(8, 60), values=st.integers(3, 30))
def test_ties_give_the_same_fits_or_none(seed, n, values):
    rng = np.random.default_rng(seed)
    x = rng.permutation(np.arange(n) % values)
    for y in (rng.integers(values, size=n) - 1.5, rng.standard_normal(n)):
        walked, expected = both(x, y)
        assert np.isnan(walked).all() or walked == pytest.approx(expected, abs=1e-9)


def test_it_declines_ties_wide_windows_and_many_regressors(rng):
    x, y = rng.standard_normal((5, 4000)), rng.standard_normal(4000)
    assert np.isfinite(both(x[0], y)[0]).all()
    for design, response in ((x[0], y.round()), (x[0], y + 10 * x[0]), (x, y), (x[0], 0 * y)):
        assert np.isnan(both(design, response)[0]).all()


def test_it_is_right_as_plain_python(rng, monkeypatch):
    for name in ("_walk_each", "_walk", "_at"):
        monkeypatch.setattr(walk, name, getattr(walk, name).py_func)
    walked, expected = both(rng.standard_normal((3, 40)), rng.standard_normal(40))
    assert walked == pytest.approx(expected, abs=1e-11)


@pytest.mark.parametrize(("lags", "form"), [(1, "levels"), (2, "adf"), (4, "levels")])
def test_the_constancy_test_is_the_same_without_it(monkeypatch, lags, form):
    fit = mcsim.qar(processes.autoregression(150, root=0.9, rng=0), lags, form=form)
    with monkeypatch.context() as patch:
        patch.setattr(walk, "_PADDED_ROWS", (0,))
        general = fit.constancy_test(draws=199)
    shares = []

    def watched(*arguments):
        loadings = walk.walk_quantiles(*arguments)
        shares.append(np.isfinite(loadings).mean())
        return loadings

    monkeypatch.setattr(khmaladze, "walk_quantiles", watched)
    walked = fit.constancy_test(draws=199)
    assert min(shares) > 0.99
    assert walked.process == pytest.approx(general.process, abs=1e-10)
    assert walked.critical_values == pytest.approx(general.critical_values, abs=1e-10)
    assert walked.coefficient_pvalues.tolist() == general.coefficient_pvalues.tolist()
