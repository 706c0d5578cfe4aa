"""The laws of the KS and CM statistics from the shipped tables, which assume normal errors."""

from dataclasses import dataclass
from typing import Any

import numpy as np

import cvtables
from mcsim.array_types import Floats
from mcsim.errors import InputError
from mcsim.estimators.normal import gaussian_weight
from mcsim.inference.common.pvalues import LEVELS, Judgement, NullLaw, Verdict, from_table
from mcsim.inference.unit_root.estimates import RootEstimates

KINDS = ("qks", "qcm")


@dataclass(frozen=True)
class _BothTables:
    axes: dict[str, Any]

    def judge(self, stat: Floats, alternative: str) -> Judgement:
        known = np.where(np.isnan(self.axes["delta"]), np.nan, stat.T)
        ks, cm = (
            from_table(f"{kind}_t", column, alternative, **self.axes)
            for kind, column in zip(KINDS, known, strict=True)
        )
        verdict = Verdict(
            np.stack([ks.pvalue, cm.pvalue], axis=1),
            np.stack([ks.pvalue_is_bound, cm.pvalue_is_bound], axis=1),
            {k: np.stack([ks.critical_values[k], cm.critical_values[k]], axis=1) for k in LEVELS},
        )
        return verdict, None


def tabulated_law(form: str, estimates: RootEstimates) -> NullLaw:
    if not estimates.regression.variant.is_plain:
        raise InputError('the KS tables have no fourier or nonlinear form; use method="limit"')
    taus, deltas = estimates.levels.taus, estimates.roots.delta
    grid = {"trim": taus[0], "step": taus[1] - taus[0]}
    axes = cvtables.load("qks_t").axes
    is_tabulated = (
        np.allclose(taus, np.linspace(taus[0], 1 - taus[0], taus.size))
        and all(np.isclose(value, axes[name].nodes).any() for name, value in grid.items())
        and not (estimates.series.is_checked and np.isnan(deltas).any())
    )
    if form != "t" or not is_tabulated:
        raise InputError(
            f"the tables hold the t forms on an even grid from trim ({axes['trim'].describe()})"
            f' to 1 - trim in steps of {axes["step"].describe()}; use method="limit"'
        )
    # The correlation under which normal errors would come closest to the estimated δ(τ).
    shape = gaussian_weight(1.0, taus)
    delta = np.clip(deltas @ shape / (shape @ shape), -1, 1)
    grid = {name: round(value, 6) for name, value in grid.items()}
    return _BothTables({"trend": estimates.trend, "delta": delta, **grid})
