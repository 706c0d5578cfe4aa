"""The three forms of the augmented Dickey–Fuller statistic, and their laws in finite samples."""

import numpy as np

import cvtables
from mcsim.array_types import Floats, Ints
from mcsim.deterministic import Deterministic
from mcsim.estimators.autoregression import Model
from mcsim.estimators.dickey_fuller import DickeyFuller
from mcsim.estimators.gls import dickey_fuller_gls, plain_dickey_fuller
from mcsim.inference.common.pvalues import NullLaw, Simulated, Tabulated
from mcsim.inference.common.resampling import Sampling
from mcsim.inference.unit_root.variants.draws import COEFFICIENT, T_RATIO
from mcsim.inference.unit_root.variants.options import Variant
from mcsim.inference.unit_root.variants.specify import Candidates, choose_waves


def adf_fit(
    form: str, terms: Deterministic, model: Model, candidates: Candidates, ys: Floats
) -> tuple[Floats, DickeyFuller]:
    if form == "gls":
        fit = dickey_fuller_gls(ys, model, terms.gls_c)
    elif len(candidates.waves):
        fit = _with_waves(ys, model, candidates)
    else:
        fit = plain_dickey_fuller(ys, model)
    return (fit.nobs * fit.slope / fit.lag_sum if form == "coef" else fit.t_ratio), fit


def adf_statistic(
    form: str, terms: Deterministic, model: Model, candidates: Candidates, ys: Floats
) -> Floats:
    return adf_fit(form, terms, model, candidates, ys)[0]


def adf_law(
    form: str, variant: Variant, size: int, nobs: Ints, plan: Sampling
) -> tuple[NullLaw, tuple[str, ...]]:
    """The null law for series of `size` observations, and any note on it."""
    if variant.is_plain:
        return finite_sample_law(form, variant.terms.key, nobs)
    draws = variant.walk_draws(size, plan)[:, T_RATIO if form == "t" else COEFFICIENT]
    return Simulated([draws] * nobs.size), ()


def finite_sample_law(form: str, trend: str, nobs: Ints) -> tuple[NullLaw, tuple[str, ...]]:
    fewest = cvtables.load("dickey_fuller").axes["n"].nodes[0]
    axes = {"statistic": form, "trend": trend, "n": np.maximum(nobs, fewest)[:, None]}
    note = (
        f"the regression has only {nobs.min()} observations, and the p-value is that for "
        f"{fewest:g}, where the table starts; mcsim.critical_values simulates this very case"
    )
    return Tabulated("dickey_fuller", axes), (note,) * bool(nobs.min() < fewest)


def _with_waves(ys: Floats, model: Model, candidates: Candidates) -> DickeyFuller:
    """The series that share a wave are fitted together."""
    waves, fits = choose_waves(ys, model, candidates)[0], []
    for wave in np.unique(waves):
        terms = np.vstack([model.terms, candidates.waves[wave]])
        fits.append(plain_dickey_fuller(ys[waves == wave], model._replace(terms=terms)))
    places = np.argsort(np.argsort(waves, kind="stable"))
    return DickeyFuller(*(np.concatenate(parts)[places] for parts in zip(*fits, strict=True)))
