"""How each kind of result appears among many series. Nothing else here tells the kinds apart.

A new test or fit is shown by the view of its base class, until it is given one of its own.
"""

from typing import Any

from mcsim.inference.autoregression.constancy import ConstancyResult
from mcsim.inference.autoregression.fit import QARResult
from mcsim.inference.cointegration.cusum import CusumResult
from mcsim.inference.cointegration.fit import CointegrationResult
from mcsim.inference.common.regression import QuantRegResult
from mcsim.inference.common.result import CoefficientResult, TestResult
from mcsim.inference.persistence.root_set import RootSetResult
from mcsim.inference.predictive.joint.bootstrap import OverallTest
from mcsim.inference.predictive.joint.several_predictors import JointResult
from mcsim.inference.predictive.mean.campbell_yogo import CampbellYogoResult
from mcsim.inference.predictive.mean.ivx import IvxResult
from mcsim.inference.predictive.one_predictor import PredictiveResult
from mcsim.inference.unit_root.classical import UnitRootResult
from mcsim.inference.unit_root.each_quantile import QuantileUnitRootResult
from mcsim.inference.unit_root.ks import QuantileKSResult
from mcsim.many.views import base, fits, predictive, roots

_VIEWS: dict[type, type[base.View]] = {
    object: base.View,
    TestResult: base.TestView,
    UnitRootResult: roots.UnitRootView,
    QuantileUnitRootResult: roots.QuantileUnitRootView,
    QuantileKSResult: roots.QuantileKSView,
    RootSetResult: roots.RootSetView,
    PredictiveResult: predictive.PredictiveView,
    JointResult: predictive.JointView,
    OverallTest: predictive.OverallView,
    IvxResult: predictive.IvxView,
    CampbellYogoResult: predictive.CampbellYogoView,
    CoefficientResult: fits.FitView,
    QuantRegResult: fits.FitView,
    QARResult: fits.QARView,
    CointegrationResult: fits.CointegrationView,
    ConstancyResult: fits.ConstancyView,
    CusumResult: fits.CusumView,
}


def view_of(result: Any) -> base.View:
    return next(_VIEWS[kind] for kind in type(result).__mro__ if kind in _VIEWS)(result)
