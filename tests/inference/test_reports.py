import dataclasses
import io
import json
import pickle

import numpy as np
import pytest

import mcsim

NAME = "=1+1 a_b% $x$ <b>"
DATA = mcsim.load_example()
Y = DATA["tbill"].rename(NAME)
TAUS = [0.25, 0.5, 0.75]

RESULTS = {
    "unit root": lambda: mcsim.quantile_unit_root(
        Y, TAUS, alternative="two-sided", method="bootstrap", draws=99
    ),
    "one tau": lambda: mcsim.quantile_unit_root(Y),
    "ks": lambda: mcsim.quantile_ks(Y, covariates=DATA["unemployment"].diff()),
    "predictive": lambda: mcsim.predictive_quantile(
        DATA["inflation"].diff(), Y, TAUS, alternative="less"
    ),
    "root set": lambda: mcsim.root_confidence_set(Y),
    "qar": lambda: mcsim.qar(Y, 6),
    "wald": lambda: mcsim.qar(Y).wald([0, 1], 1, draws=99),
    "constancy": lambda: mcsim.qar(Y, 2).constancy_test(draws=99),
    "coint": lambda: mcsim.quantile_cointegration(Y, DATA["inflation"], TAUS, breaks=2),
    "cusum": lambda: mcsim.quantile_cointegration(Y, DATA["inflation"]).cusum_test(),
    "adf": lambda: mcsim.adf(Y),
    "quantreg": lambda: mcsim.quantreg(
        DATA["unemployment"], Y.to_frame().assign(one=1), np.arange(1, 20) / 20
    ),
}
WITHOUT_PLOT = ("adf", "quantreg", "wald", "constancy")


@pytest.fixture(params=RESULTS, scope="module")
def named(request):
    return request.param, RESULTS[request.param]()


def test_the_summary_fits_a_terminal_and_ends_with_a_sentence(named):
    text = str(named[1].summary())
    assert NAME in " ".join(text.split())
    assert max(map(len, text.splitlines())) <= 80
    assert text.endswith(".")
    assert "nan" not in text


def test_names_stay_text_in_html_and_latex(named):
    summary = named[1].summary()
    assert "=1+1 a_b% <span>$</span>x<span>$</span> &lt;b&gt;" in named[1]._repr_html_()
    assert r"=1+1 a\_b\% \$x\$ \textless{}b\textgreater{}" in summary.as_latex()


def test_names_stay_text_in_plots(named):
    import matplotlib

    kind, result = named
    if kind in WITHOUT_PLOT:
        with pytest.raises(mcsim.InputError, match="no plot"):
            result.plot()
        return
    svg = io.StringIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        result.plot().savefig(svg, format="svg")
    assert "=1+1 a_b% $x$ &lt;b&gt;" in svg.getvalue()


def test_results_are_frozen_and_convert(named):
    result = named[1]
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.nobs = 1
    assert json.loads(json.dumps(result.to_dict()))["nobs"] == result.nobs
    assert pickle.loads(pickle.dumps(result)).to_frame().equals(result.to_frame())


def test_the_conclusion_names_the_quantiles_that_reject():
    result = mcsim.quantile_unit_root(Y, TAUS)
    assert (result.pvalue < 0.05).tolist() == [True, False, False]
    assert result.summary().endswith("rejected at tau = 0.25, but not elsewhere.")
    assert "<0.0001" in result.summary()
