"""Monte Carlo simulation and quantile inference for time series with a root near one."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from cvtables import __version__ as __version__
from mcsim.errors import InferenceWarning as InferenceWarning
from mcsim.errors import InputError as InputError
from mcsim.errors import SimulationError as SimulationError

if TYPE_CHECKING:
    from mcsim import processes as processes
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
    from mcsim.files import read_frame as read_frame
    from mcsim.files import read_series as read_series
    from mcsim.inference.autoregression.constancy import ConstancyResult as ConstancyResult
    from mcsim.inference.autoregression.fit import qar as qar
    from mcsim.inference.autoregression.result import QARResult as QARResult
    from mcsim.inference.cointegration.cusum import CusumResult as CusumResult
    from mcsim.inference.cointegration.fit import quantile_cointegration as quantile_cointegration
    from mcsim.inference.cointegration.result import CointegrationResult as CointegrationResult
    from mcsim.inference.common.regression import QuantRegResult as QuantRegResult
    from mcsim.inference.common.regression import quantreg as quantreg
    from mcsim.inference.common.volatility import VolatilityWarning as VolatilityWarning
    from mcsim.inference.common.wald import WaldResult as WaldResult
    from mcsim.inference.persistence.root_set import RootSetResult as RootSetResult
    from mcsim.inference.persistence.root_set import root_confidence_set as root_confidence_set
    from mcsim.inference.persistence.root_set import root_pvalues as root_pvalues
    from mcsim.inference.persistence.stock import c_interval as c_interval
    from mcsim.inference.predictive.joint.several_predictors import (
        predictive_joint as predictive_joint,
    )
    from mcsim.inference.predictive.mean.campbell_yogo import campbell_yogo as campbell_yogo
    from mcsim.inference.predictive.mean.ivx import ivx as ivx
    from mcsim.inference.predictive.one_predictor import PredictiveResult as PredictiveResult
    from mcsim.inference.predictive.one_predictor import predictive_quantile as predictive_quantile
    from mcsim.inference.unit_root.classical import UnitRootResult as UnitRootResult
    from mcsim.inference.unit_root.classical import adf as adf
    from mcsim.inference.unit_root.classical import cadf as cadf
    from mcsim.inference.unit_root.classical import phillips_perron as phillips_perron
    from mcsim.inference.unit_root.classical import rank_unit_root as rank_unit_root
    from mcsim.inference.unit_root.each_quantile import (
        QuantileUnitRootResult as QuantileUnitRootResult,
    )
    from mcsim.inference.unit_root.each_quantile import quantile_unit_root as quantile_unit_root
    from mcsim.inference.unit_root.ks import QuantileKSResult as QuantileKSResult
    from mcsim.inference.unit_root.ks import quantile_ks as quantile_ks
    from mcsim.inference.unit_root.power import local_power as local_power
    from mcsim.many.each import for_each as for_each
    from mcsim.many.result_set import ResultSet as ResultSet
    from mcsim.own_case import critical_values as critical_values
    from mcsim.replications import Replications as Replications
    from mcsim.reports.studies import study_plot as study_plot
    from mcsim.reports.studies import study_table as study_table
    from mcsim.tables.build import build_table as build_table
    from mcsim.tables.custom import tabulate as tabulate
    from mcsim.tables.verify import verify_table as verify_table

# Imported on first use, so that `mcsim --help` and `mcsim lookup` do not wait for numba.
_LAZY = {
    "CointegrationResult": "inference.cointegration.result",
    "ConstancyResult": "inference.autoregression.constancy",
    "CusumResult": "inference.cointegration.cusum",
    "PredictiveResult": "inference.predictive.one_predictor",
    "QARResult": "inference.autoregression.result",
    "QuantRegResult": "inference.common.regression",
    "QuantileKSResult": "inference.unit_root.ks",
    "QuantileUnitRootResult": "inference.unit_root.each_quantile",
    "Replications": "replications",
    "ResultSet": "many.result_set",
    "RootSetResult": "inference.persistence.root_set",
    "UnitRootResult": "inference.unit_root.classical",
    "VolatilityWarning": "inference.common.volatility",
    "WaldResult": "inference.common.wald",
    "adf": "inference.unit_root.classical",
    "bias": "engine.measures",
    "build_table": "tables.build",
    "c_interval": "inference.persistence.stock",
    "cadf": "inference.unit_root.classical",
    "campbell_yogo": "inference.predictive.mean.campbell_yogo",
    "coverage": "engine.measures",
    "critical_values": "own_case",
    "for_each": "many.each",
    "ivx": "inference.predictive.mean.ivx",
    "load_example": "example",
    "load_study": "engine.study_files",
    "local_power": "inference.unit_root.power",
    "phillips_perron": "inference.unit_root.classical",
    "predictive_joint": "inference.predictive.joint.several_predictors",
    "predictive_quantile": "inference.predictive.one_predictor",
    "qar": "inference.autoregression.fit",
    "quantile_cointegration": "inference.cointegration.fit",
    "quantile_ks": "inference.unit_root.ks",
    "quantile_unit_root": "inference.unit_root.each_quantile",
    "quantiles": "engine.measures",
    "quantreg": "inference.common.regression",
    "rank_unit_root": "inference.unit_root.classical",
    "read_frame": "files",
    "read_series": "files",
    "rejects": "engine.measures",
    "replay": "engine.study",
    "rmse": "engine.measures",
    "root_confidence_set": "inference.persistence.root_set",
    "root_pvalues": "inference.persistence.root_set",
    "size_adjusted_power": "engine.measures",
    "study": "engine.study",
    "study_plot": "reports.studies",
    "study_table": "reports.studies",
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
