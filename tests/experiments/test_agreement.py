"""How close the experiments come to the papers, pinned to what was measured."""

import pytest

from experiments.__main__ import EXPERIMENTS
from experiments.framework import Run, agrees

pytestmark = pytest.mark.filterwarnings("ignore::mcsim.InferenceWarning")


@pytest.fixture
def cells_of(tmp_path):
    def cells_of(name, reps=0, files=None):
        return EXPERIMENTS[name].run(Run(reps, 0, 1, None, tmp_path, files or {})).cells

    return cells_of


@pytest.fixture
def files(shared):
    names = {"goyal-welch": "PredictorData2022_Monthly.csv", "nelson-plosser": "npext.csv"}
    return {option: shared / "data" / name for option, name in names.items()}


def test_galvaos_sizes_are_missed_by_the_measured_margins(cells_of):
    """The full run's gaps, averaged over each test's 51 cells. Here their error is about 0.002."""
    cells = cells_of("galvao-1", 300)
    gaps = cells[["ours", "reading"]].sub(cells["paper"], axis=0).groupby("test").mean()
    assert gaps.loc["cadf", "ours"] == pytest.approx(0.014, abs=0.005)
    assert gaps.loc["cqar", "ours"] == pytest.approx(-0.007, abs=0.005)
    assert gaps.loc["cqar", "reading"] == pytest.approx(0.005, abs=0.005)


@pytest.mark.slow
def test_galvaos_sizes_are_matched_in_87_of_102_cells(cells_of):
    cells = cells_of("galvao-1", 2000)
    assert (len(cells), agrees(cells).sum()) == (102, pytest.approx(87, abs=1))


def test_the_thesiss_t_ratios_are_those_of_returns_without_dividends(cells_of, files):
    cells = cells_of("thesis-3.10", files=files)
    gaps = cells[["ours", "reading"]].sub(cells["paper"], axis=0).abs()
    t_ratios, decisions = (gaps.xs(name, level="measure") for name in ("t_ratio", "reject"))
    assert t_ratios.median().tolist() == pytest.approx([0.325, 0.024], abs=0.002)
    assert t_ratios.loc["tbl"].max().tolist() == pytest.approx([0.765, 0.342], abs=0.002)
    assert t_ratios.loc["csp", "reading"].max() < 0.002
    assert decisions.sum().tolist() == [13, 1]


def test_so_are_its_slopes(cells_of, files):
    equal = cells_of("thesis-returns", files=files).xs("equal to 3 decimals", level="measure")
    assert equal["ours"].to_dict() == {
        ("with", "Rfree"): 1,
        ("with", "tbl"): 2,
        ("without", "Rfree"): 8,
        ("without", "tbl"): 63,
    }


@pytest.mark.parametrize(
    ("name", "query", "tolerance"),
    [
        ("thesis-3.9", "predictor == 'd/p' and measure == 'correlation'", 0.01),
        ("kx04-10", "measure == 'QKS'", 0.2),
        ("kx04-11", "measure == 'root'", 0.03),
    ],
)
def test_real_data_come_close_to_the_papers(cells_of, files, name, query, tolerance):
    cells = cells_of(name, files=files).query(query)
    assert len(cells) > 0
    assert cells["ours"].to_numpy() == pytest.approx(cells["paper"], abs=tolerance)
