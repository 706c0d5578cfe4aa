from pathlib import Path

import pytest

import mcsim

DATA = mcsim.load_example()
GROWTH = DATA["income"].apply("log").diff()
LINE = "predict EXAMPLE --y diff(log(income)) --x tbill --tau 0.2,0.5 --draws 39 --seed 3"


def test_joint_puts_the_predictors_in_one_regression(cli):
    found = cli(
        LINE,
        *["--x", "unemployment", "--joint", "--horizon", "4", "--mean", "--json", "--out", "t.csv"],
    )
    predictors = DATA[["tbill", "unemployment"]]
    expected = mcsim.predictive_joint(GROWTH, predictors, [0.2, 0.5], horizon=4, draws=39, rng=3)
    assert found.json()["coefficient_pvalues"] == expected.coefficient_pvalues.tolist()
    assert found.json()["ivx"]["stat"] == pytest.approx(
        mcsim.ivx(GROWTH, predictors, horizon=4).stat
    )
    assert sorted(path.name for path in Path().iterdir()) == ["t-ivx.csv", "t.csv"]


def test_a_horizon_alone_takes_each_predictor_in_turn(cli):
    line = f"{LINE} --x unemployment --horizon 4"
    results = cli(line, "--json").json()["results"]
    assert [(r["predictors"], r["horizon"]) for r in results] == [
        (["tbill"], 4),
        (["unemployment"], 4),
    ]
    assert "the sum of the next 4 values" in cli(line, "--no-each").out


def test_mean_adds_both_tests_for_one_predictor(cli):
    text = cli(LINE, "--mean", "--plot", "p.png").out
    assert "IVX test" in text
    assert "Campbell-Yogo test" in text
    assert len(list(Path().glob("p*.png"))) == 3


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--joint --null 0.1", "--null is for one predictor"),
        ("--horizon 4 --rule strict", "--rule is for one predictor"),
        ("--horizon 40", "horizon=40 is too long"),
        ("--joint --x 2*tbill", "is collinear with tbill"),
    ],
)
def test_what_cannot_be_done_is_refused(cli, flags, message):
    done = cli(f"{LINE} {flags}")
    assert (done.code, message in done.err) == (2, True)
