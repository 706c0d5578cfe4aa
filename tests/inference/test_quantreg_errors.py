import numpy as np
import pytest

import mcsim

RNG = np.random.default_rng(5)
X = np.column_stack([RNG.uniform(1, 3, 150), np.ones(150), RNG.standard_normal(150)])
Y = X @ [1, 2, -1] + X[:, 0] * RNG.standard_t(5, 150)
TAUS = [0.77, 0.21, 0.45]


@pytest.mark.parametrize(
    ("covariance", "bandwidth", "columns"),
    [
        ("nid", "hall-sheather", [0, 1, 2]),
        ("ker", "bofinger", [0, 1, 2]),
        ("nid", "bofinger", [0, 2]),
    ],
)
def test_standard_errors_are_quantregs(run_r, covariance, bandwidth, columns):
    def listed(values):
        return ",\n".join(map(str, values))

    code = f"""X <- matrix(c({listed(X[:, columns].T.ravel())}), 150); y <- c({listed(Y)})
    for (tau in c({listed(TAUS)})) cat(summary(rq(y ~ X - 1, tau), se="{covariance}",
      covariance=TRUE, hs={str(bandwidth != "bofinger").upper()})$cov, "")"""
    theirs = run_r("quantreg", code).reshape(3, len(columns), -1)
    ours = mcsim.quantreg(Y, X[:, columns], TAUS, covariance=covariance, bandwidth=bandwidth)
    assert ours.cov == pytest.approx(theirs, rel=1e-5)
    assert ours.standard_errors == pytest.approx(np.diagonal(theirs, 0, 1, 2) ** 0.5, rel=1e-5)


def test_standard_errors_follow_the_units_and_reach_the_report():
    plain, scaled = mcsim.quantreg(Y, X), mcsim.quantreg(Y * 1e100, X * [1e-100, 1, 1])
    assert scaled.standard_errors == pytest.approx(plain.standard_errors * [1e200, 1e100, 1e100])
    assert plain.to_dict()["standard_errors"] == plain.standard_errors.tolist()
    assert f"({plain.standard_errors[0]:#.4g})" in plain.summary()


@pytest.mark.parametrize(("y", "tau"), [(Y, 0.01), (np.where(abs(Y - 4) < 2, 4.0, Y), 0.5)])
def test_a_quantile_without_a_density_has_no_standard_errors(y, tau):
    result = mcsim.quantreg(y, X, tau)
    with pytest.warns(mcsim.InferenceWarning, match="no standard errors"):
        assert np.isnan(result.standard_errors).all()
