"""A warning points at the user's line, whichever function raised it and however deep."""

import warnings

import numpy as np
import pandas as pd
import pytest

import mcsim

RNG = np.random.default_rng(1)
WALK, OTHER = RNG.standard_normal((2, 120)).cumsum(axis=1)
GAPPED = pd.Series(WALK, pd.period_range("1990", periods=130, freq="M").delete(range(50, 60)))
TIED = np.round(WALK / 2)


def fails_sometimes(y, n):
    return {"mean": np.nan if y[0] > 1 else y.mean()}


CALLS = {
    "quantile_unit_root": lambda: mcsim.quantile_unit_root(GAPPED),
    "quantile_ks": lambda: mcsim.quantile_ks(WALK, covariates=OTHER, draws=99),
    "adf": lambda: mcsim.adf(GAPPED),
    "cadf": lambda: mcsim.cadf(WALK, OTHER),
    "phillips_perron": lambda: mcsim.phillips_perron(GAPPED),
    "rank_unit_root": lambda: mcsim.rank_unit_root(GAPPED),
    "predictive_quantile": lambda: mcsim.predictive_quantile(np.diff(OTHER, prepend=0), GAPPED),
    "root_confidence_set": lambda: mcsim.root_confidence_set(GAPPED),
    "root_pvalues": lambda: mcsim.root_pvalues(GAPPED),
    "wald": lambda: mcsim.qar(WALK).wald([0, 1], tau=0.01),
    "constancy_test": lambda: mcsim.qar(TIED).constancy_test(draws=19),
    "cusum_test": lambda: mcsim.quantile_cointegration(WALK, OTHER + np.arange(120)).cusum_test(),
    "study": lambda: mcsim.study(
        lambda rng, n: rng.standard_normal(n), fails_sometimes, {"n": [5]}, reps=50, seed=0, jobs=1
    ),
}


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_warnings_name_the_users_file(call):
    with warnings.catch_warnings(record=True, action="always") as caught:
        call()
    assert {w.filename for w in caught if w.category is mcsim.InferenceWarning} == {__file__}
