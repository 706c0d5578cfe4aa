"""Monte Carlo simulation and quantile inference for time series with a root near one."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from cvtables import __version__ as __version__
from mcsim._errors import InferenceWarning as InferenceWarning
from mcsim._errors import InputError as InputError
from mcsim._errors import SimulationError as SimulationError

if TYPE_CHECKING:
    from mcsim import processes as processes
    from mcsim._replications import Replications as Replications
    from mcsim.cli.reading import read_series as read_series
    from mcsim.engine.measures import bias as bias
    from mcsim.engine.measures import coverage as coverage
    from mcsim.engine.measures import quantiles as quantiles
    from mcsim.engine.measures import rejects as rejects
    from mcsim.engine.measures import rmse as rmse
    from mcsim.engine.measures import size_adjusted_power as size_adjusted_power
    from mcsim.engine.study import replay as replay
    from mcsim.engine.study import study as study
    from mcsim.engine.study_files import load_study as load_study
    from mcsim.example import load_example as load_example
    from mcsim.inference.cointegration import quantile_cointegration as quantile_cointegration
    from mcsim.inference.comparators import adf as adf
    from mcsim.inference.comparators import cadf as cadf
    from mcsim.inference.comparators import phillips_perron as phillips_perron
    from mcsim.inference.comparators import rank_unit_root as rank_unit_root
    from mcsim.inference.ks import quantile_ks as quantile_ks
    from mcsim.inference.persistence import c_interval as c_interval
    from mcsim.inference.power import local_power as local_power
    from mcsim.inference.predictive import predictive_quantile as predictive_quantile
    from mcsim.inference.qar import qar as qar
    from mcsim.inference.regression import quantreg as quantreg
    from mcsim.inference.root_set import root_confidence_set as root_confidence_set
    from mcsim.inference.root_set import root_pvalues as root_pvalues
    from mcsim.inference.unit_root import quantile_unit_root as quantile_unit_root
    from mcsim.tables.build import build_table as build_table
    from mcsim.tables.custom import tabulate as tabulate
    from mcsim.tables.verify import verify_table as verify_table

# Imported on first use, so that `mcsim --help` and `mcsim lookup` do not wait for numba.
_LAZY = {
    "Replications": "_replications",
    "adf": "inference.comparators",
    "bias": "engine.measures",
    "build_table": "tables.build",
    "c_interval": "inference.persistence",
    "cadf": "inference.comparators",
    "coverage": "engine.measures",
    "load_example": "example",
    "load_study": "engine.study_files",
    "local_power": "inference.power",
    "phillips_perron": "inference.comparators",
    "predictive_quantile": "inference.predictive",
    "qar": "inference.qar",
    "quantile_cointegration": "inference.cointegration",
    "quantile_ks": "inference.ks",
    "quantile_unit_root": "inference.unit_root",
    "quantiles": "engine.measures",
    "quantreg": "inference.regression",
    "rank_unit_root": "inference.comparators",
    "read_series": "cli.reading",
    "rejects": "engine.measures",
    "replay": "engine.study",
    "rmse": "engine.measures",
    "root_confidence_set": "inference.root_set",
    "root_pvalues": "inference.root_set",
    "size_adjusted_power": "engine.measures",
    "study": "engine.study",
    "tabulate": "tables.custom",
    "verify_table": "tables.verify",
}

__all__ = ["InferenceWarning", "InputError", "SimulationError", "processes", *_LAZY]


def __getattr__(name: str) -> Any:
    if name == "processes":
        return import_module("mcsim.processes")
    if name not in _LAZY:
        raise AttributeError(f"module 'mcsim' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f"mcsim.{_LAZY[name]}"), name)
    return value


def __dir__() -> list[str]:
    return sorted(__all__)
