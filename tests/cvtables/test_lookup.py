import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

import cvtables
from cvtables import Axis, Table

PROBS = np.array([0.001, 0.01, 0.1, 0.5, 0.9, 0.99, 0.999])


def exact(prob, a, b, kind):
    """A cubic in a and in 1/√b, and linear in Φ⁻¹(prob): what interpolation gets exactly."""
    return a**3 - a * b**-0.5 + b**-1.5 + (2 + (kind == "wide")) * norm.ppf(prob)


@pytest.fixture(scope="module")
def table():
    axes = [
        Axis("kind", np.array(["wide", "narrow"])),
        Axis("a", np.array([-1, -0.7, 0, 0.2, 0.9, 1.5])),
        Axis("b", np.array([1, 2, 5, 20, np.inf]), scale="power", exponent=-0.5),
        Axis("prob", PROBS, degree=1, scale="probit"),
    ]
    kind, a, b, prob = np.meshgrid(*(axis.nodes for axis in axes), indexing="ij")
    return Table(axes, exact(prob, a, b, kind), 0.01 + 0.005 * a, {"name": "toy"})


def test_interpolation_is_exact_for_its_polynomials(table, rng):
    size = 20_000
    prob, a = rng.uniform(0.001, 0.999, size), rng.uniform(-1, 1.5, size)
    b, kind = 1 / rng.random(size) ** 2, rng.choice(["wide", "narrow"], size)
    where = {"a": a, "b": b, "kind": kind}
    assert table.quantile(prob, **where) == pytest.approx(exact(prob, **where), abs=1e-5)
    assert table.cdf(exact(prob, **where), **where) == pytest.approx(prob, abs=1e-5)
    assert table.standard_error(prob, **where) == pytest.approx(0.01 + 0.005 * a, abs=1e-8)


def test_arguments_broadcast_and_scalars_give_floats(table):
    a, prob = np.array([[0.1], [0.5], [1.2]]), [0.05, 0.95]
    found = table.quantile(prob, a=a, b=np.inf, kind="wide")
    assert found == pytest.approx(exact(np.array(prob), a, np.inf, "wide"), abs=1e-5)
    assert table.grid(prob, a=a.ravel(), b=np.inf, kind="wide") == pytest.approx(found)
    assert type(table.sf(0.3, a=0, b=3, kind="narrow")) is float
    assert table.quantile([], a=0, b=3, kind="wide").shape == (0,)


def test_a_statistic_past_the_table_gives_a_bound_and_says_so(table):
    where = {"a": 0, "b": 1, "kind": "wide"}
    with pytest.warns(cvtables.TailBoundWarning, match="bound"):
        assert table.cdf([-50, np.inf], **where).tolist() == [0.001, 0.999]
    assert np.isnan(table.cdf(np.nan, **where))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"a": 1.6}, "a=1.6 is not in the table, which covers -1 to 1.5"),
        ({"a": [0, np.nan]}, "a=nan"),
        ({"prob": 5}, "prob=5"),
        ({"kind": "other"}, "covers wide, narrow"),
        ({"a": "text"}, "must be a number"),
        ({"z": 1}, "no axis z; its axes are kind, a, b"),
        ({"a": [0, 1], "b": [1, 2, 3]}, "do not broadcast"),
    ],
)
def test_lookups_off_the_grid_are_refused(table, change, message):
    with pytest.raises(cvtables.TableError, match=message):
        table.quantile(**{"prob": 0.5, "a": 0, "b": 1, "kind": "wide"} | change)


def test_a_missing_axis_is_named(table):
    with pytest.raises(ValueError, match="needs a value for b"):
        table.quantile(0.5, a=0, kind="wide")


def test_the_padding_below_minus_n_cannot_be_read():
    table = cvtables.load("predictive_t")
    assert np.isfinite(table.quantile(0.05, n=60, c=-60, delta=0.5, tau=0.5))
    for lookup in (table.quantile, table.grid):
        with pytest.raises(cvtables.OffGridError, match="at least -n"):
            lookup(0.05, n=[60, 500], c=-61, delta=0.5, tau=0.5)


def test_the_dataset_is_a_labelled_copy(table):
    dataset = table.to_xarray()
    entry = dataset["quantile"].sel(kind="narrow", a=0.2, b=5, prob=0.1)
    assert entry == pytest.approx(exact(0.1, 0.2, 5, "narrow"), abs=1e-6)
    dataset["quantile"][:] = 0
    assert table.quantile(0.1, kind="narrow", a=0.2, b=5) == pytest.approx(exact(0.1, 0.2, 5, ""))


@pytest.mark.parametrize("name", cvtables.names())
@given(data=st.data())
def test_shipped_quantiles_rise_and_cdf_inverts_them(name, data):
    table = cvtables.load(name)
    *axes, prob = table.axes.values()
    where = {}
    for axis in axes:
        k = data.draw(st.integers(0, len(axis) - 1))
        where[axis.name] = axis.nodes[k]
        if axis.degree and np.isfinite(pair := axis.nodes[k : k + 2]).all():
            where[axis.name] = pair[0] + data.draw(st.floats(0, 1)) * (pair[-1] - pair[0])
        if axis.at_least_minus:
            where[axis.name] = max(where[axis.name], -where[axis.at_least_minus])
    probs = np.linspace(prob.nodes[0], prob.nodes[-1], 300)
    values = table.quantile(probs, **where)
    if name == "bonferroni_eta":  # not a law: it levels off
        assert (np.diff(values) >= -1e-12).all()
    else:
        assert (np.diff(values) > 0).all()
        assert table.cdf(values, **where) == pytest.approx(probs, abs=1e-8)


def test_a_lookup_imports_nothing_heavy():
    code = (
        "import sys, cvtables; cvtables.load('limit_t').cdf(-2, c=0, delta=0.5, trend='c');"
        "print(*{'numba', 'xarray', 'scipy', 'pandas', 'mcsim'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""


@pytest.mark.parametrize("b", [2, 20, np.inf])
def test_a_slice_keeps_its_infinite_node(table, b):
    found = table.slice({"b": [2, 20, np.inf]}).quantile(0.1, a=0.2, b=b, kind="wide")
    assert found == pytest.approx(exact(0.1, 0.2, b, "wide"), abs=1e-5)


def test_a_grid_of_no_points_is_empty(table):
    assert table.grid([0.1, 0.5], a=[], b=3, kind="wide").shape == (0, 2)


@pytest.mark.parametrize(
    ("name", "rule", "message"),
    [
        ("x", {"scale": "power", "exponent": 2}, "origin beyond them all"),
        ("x", {"scale": "power", "origin": 5, "exponent": 0}, "exponent other than 0"),
        ("x", {"scale": "probit"}, "probit scale cannot hold"),
        ("x", {"at_least_minus": "n"}, "n, which is no axis"),
        ("prob", {}, "distinct names"),
    ],
)
def test_an_axis_that_could_not_be_interpolated_is_refused(table, name, rule, message):
    values = np.zeros((4, PROBS.size))
    with pytest.raises(cvtables.TableError, match=message):
        Table([Axis(name, np.array([-1, 0, 1, 2]), **rule), table.axes["prob"]], values, values, {})
