"""The studies that the docs rest on, and how to run one."""

from dataclasses import replace

import mcsim
from experiments.__main__ import EXPERIMENTS
from experiments.framework import Outcome, Run
from experiments.validation.results import Result, result_of

_QUICK_SHARE, _FEWEST_REPS = 16, 50

# The bootstrap or simulation draws behind each replication's p-values. Other studies use tables.
DRAWS = {
    name: draws
    for draws, names in {
        "19": "size-bootstrap size-fast-bootstrap robust-size robust-size-held-out "
        "robust-size-covariate robust-placebos robust-zeros size-joint size-joint-coefficient "
        "size-joint-horizon placebo-joint robust-qar robust-qar-held-out robust-coint "
        "robust-coint-held-out cusum-limits",
        "39": "robust-sets robust-sets-held-out robust-sets-stationary",
        "99": "power-joint power-qar robust-qar-power robust-qar-wald-power",
        "199": "size-asymptotic robust-power fourier-size fourier-fixed-lags fourier-shortcuts "
        "robust-coint-power",
        "399": "fourier-power nonlinear-power",
        "499": "size-ks size-covariates",
        "19 (bootstraps) or 199 (limit law)": "fourier-robust",
        "19 (bootstraps) or 3,999 (limit law)": "size-qar",
    }.items()
    for name in names.split()
}
# Their data have ties, where a standard test gives NaN by design.
WITH_TIES = "robust-placebos", "placebo-predictive", "cusum-limits"


def files_needed(name: str) -> tuple[str, ...]:
    return tuple(EXPERIMENTS[name].files)


def replications(name: str, is_quick: bool) -> int:
    reps = EXPERIMENTS[name].reps
    return max(reps // _QUICK_SHARE, _FEWEST_REPS) if is_quick else reps


def run_study(name: str, settings: Run, is_quick: bool) -> tuple[Result, Outcome]:
    """Run or resume it, with its own replications in place of those of `settings`."""
    outcome = EXPERIMENTS[name].run(replace(settings, reps=replications(name, is_quick)))
    study = mcsim.load_study(settings.folder / "studies" / f"{name}.nc")
    return result_of(outcome.cells, study), outcome
