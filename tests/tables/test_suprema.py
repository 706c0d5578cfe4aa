import numpy as np
import pandas as pd
import pytest
from scipy import linalg, stats

import cvtables

PROBS = np.array([0.1, 0.5, 0.9, 0.95, 0.99])
WALD, KHMALADZE = cvtables.load("sup_wald"), cvtables.load("khmaladze")


def assert_probabilities(found):
    assert (abs(found - PROBS) < 4 * np.sqrt(PROBS * (1 - PROBS) / 2e6) + 0.0004).all()


@pytest.mark.parametrize("trim", [0.05, 0.17, 0.3])
def test_khmaladze_with_one_restriction_has_its_closed_form(trim):
    """The heat equation on (−x, x), from W(trim) ~ N(0, trim) to time 1 − trim."""
    found = []
    for x in KHMALADZE.quantile(PROBS, q=1, trim=trim):
        start, odd = np.linspace(-x, x, 4001), np.arange(1, 60, 2)[:, None] * np.pi / 2
        stays = (
            2
            * np.sin(odd)
            / odd
            * np.cos(odd * start / x)
            * np.exp(-((odd / x) ** 2) * (1 - 2 * trim) / 2)
        ).sum(axis=0)
        found.append(stays @ stats.norm.pdf(start, scale=trim**0.5) * (start[1] - start[0]))
    assert_probabilities(np.array(found))


@pytest.mark.parametrize(("q", "trim"), [(1, 0.05), (3, 0.15), (8, 0.22), (20, 0.1)])
def test_sup_wald_solves_the_bessel_processs_exit_problem(q, trim):
    """The radial Ornstein–Uhlenbeck generator with an absorbing end, by finite volumes."""
    found, cells = [], 600
    for x in WALD.quantile(PROBS, q=q, trim=trim):
        edges = np.linspace(0, np.sqrt(x), cells + 1)
        mass, flow = np.diff(stats.chi.cdf(edges, q)), stats.chi.pdf(edges, q) / (2 * edges[1])
        flow[0], flow[-1] = 0, 2 * flow[-1]
        rates, modes = linalg.eigh_tridiagonal(
            (flow[1:] + flow[:-1]) / mass, -flow[1:-1] / np.sqrt(mass[1:] * mass[:-1])
        )
        found.append((np.sqrt(mass) @ modes) ** 2 @ np.exp(-rates * 2 * np.log((1 - trim) / trim)))
    assert_probabilities(np.array(found))


def test_koenker_and_xiaos_values_are_for_the_l1_norm_on_a_grid(shared):
    """A maximum over m steps falls short by 0.5826·√(q/m) (Broadie, Glasserman and Kou 1997)."""
    rows = pd.read_csv(shared / "outside" / "koenker_xiao2002_khmaladze_partial.csv")
    where = {"prob": 1 - rows["level"], "q": rows["q"], "trim": rows["eps"]}
    on_their_grid = KHMALADZE.quantile(**where) - 0.5826 * np.sqrt(rows["q"] / 2000)
    # Theirs stay about 1% low, also at q = 1, where ours match the closed form above.
    assert (on_their_grid / rows["cv"]).between(0.995, 1.02).all()


def test_andrewss_values_are_a_little_low(shared):
    rows = pd.read_csv(shared / "outside" / "andrews2003_supwald.csv").query("0.05 <= pi0 <= 0.3")
    ours = WALD.quantile(1 - rows["level"], q=rows["p"], trim=rows["pi0"])
    shortfall = np.sqrt(ours) - np.sqrt(rows["cv"])
    assert 0 < shortfall.mean() < 0.04
    assert shortfall.between(-0.04, 0.08).all()
