import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from mcsim import InputError

CONTENT = (
    "year,b,m,b/m,Mkt-RF,RF,GDP (real)\n2000,1,2,7,3,1,5\n2001,4,8,7,5,0,6\n2002,9,3,7,8,2,9\n"
)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("b/m", [7, 7, 7]),
        ("b / m", [0.5, 0.5, 3]),
        ("log(b/m)", np.log([7, 7, 7])),
        ("Mkt-RF+RF", [4, 5, 10]),
        ("b - m - 1", [-2, -5, 5]),
        ("b + m * 2", [5, 20, 15]),
        ("-(b + m) / 1e-1", [-30, -120, -120]),
        ("b − m", [-1, -4, 6]),
        ("log(b) - LOG(gdp (real))", np.log([1 / 5, 4 / 6, 1])),
        ("100 * diff(b) / lag(b)", [300, 125]),
        ("b - lag(diff(m), 1)", [3]),
        ("lag(b, 2)", [1]),
    ],
)
def test_arithmetic(read, formula, expected):
    frame = read(CONTENT, formula).frame
    np.testing.assert_allclose(frame.iloc[:, 0], expected)
    assert str(frame.index[-1]) == "2002"


def test_log_and_diff_flags_apply_to_the_whole_formula(read):
    frame = read(CONTENT, "b+m", "diff(b)", log=True, diff=True).frame
    assert list(frame) == ["diff(log(b + m))", "diff(log(b))"]
    np.testing.assert_allclose(frame.T, np.log([[4, 1], [4, 9 / 4]]))


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("b / RF", "divide by RF: it is 0 at 2001"),
        ("log(b - m)", "log of b - m: it is -1 at 2000"),
        ("b * 1e308 * 10", "Cannot compute"),
        ("b - Rff", "no column 'Rff'"),
        ("Mkt-FR", "no column 'Mkt-FR'.*Did you mean 'Mkt-RF'"),
        ("1 + 2", "no column"),
        ("b +", "a term is missing"),
        ("b ** 2", "a term is missing"),
        ("(b + m", "not closed"),
        ("b)", "left over"),
        ("lag(b, -1)", "not a whole number"),
        ("lag(b, 3)", "leaves nothing"),
        ("abs(b)", "no column"),
        ("(" * 500 + "b" + ")" * 500, "more than 100 terms"),
    ],
    ids=lambda value: value[:16],
)
def test_refusals(read, formula, message):
    with pytest.raises(InputError, match=message):
        read(CONTENT, formula)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=100)
@given(st.lists(st.sampled_from([*"bm+-*/(), 2.", "log(", "lag(", "diff("]), max_size=9))
def test_any_formula_is_computed_or_refused(read, pieces):
    try:
        frame = read(CONTENT, "".join(pieces)).frame
    except InputError:
        return
    assert np.isfinite(frame).all(axis=None)
