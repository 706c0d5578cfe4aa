"""The R and Octave functions give Python's values between the nodes."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import cvtables

PACKAGE = Path(cvtables.__file__).parent


def cases():
    """(file, probabilities, statistics, axes) at random points, and Python's answers in order."""
    rng, found, expected = np.random.default_rng(0), [], []
    for name in cvtables.names():
        table = cvtables.load(name)
        *axes, prob = table.axes.values()
        for _ in range(3):
            where = {}
            for axis in axes:
                finite = axis.nodes if axis.is_labelled else axis.nodes[np.isfinite(axis.nodes)]
                where[axis.name] = rng.choice(finite).item()
                if axis.degree:
                    where[axis.name] = float(
                        np.interp(rng.uniform(0, finite.size - 1), range(finite.size), finite)
                    )
                if axis.at_least_minus:
                    where[axis.name] = max(where[axis.name], -where[axis.at_least_minus])
            probs = rng.uniform(prob.nodes[0], prob.nodes[-1], 2)
            stats = table.quantile(probs, **where)[: 2 * (name != "bonferroni_eta")]
            found.append((PACKAGE / "data" / f"{name}.nc", probs, stats, where))
            expected += [*table.quantile(probs, **where), *probs[: stats.size]]
    far = {"n": 1e6, "c": -3e5, "delta": 0.9, "tau": 0.5}  # between the last node and infinity
    found.append((PACKAGE / "data" / "predictive_t.nc", [0.05], [], far))
    return found, [*expected, cvtables.load("predictive_t").quantile(0.05, **far)]


def listed(numbers):
    return ",".join(map(str, numbers))


@pytest.mark.r
def test_r_gives_pythons_values(run_r):
    found, expected = cases()
    lines = [f"source('{PACKAGE / 'other_tools' / 'cvtables.R'}')"]
    for path, probs, stats, where in found:
        axes = ", ".join(f"{name}={value!r}" for name, value in where.items())
        lines.append(f"t <- cv_load('{path}'); cat(cv_quantile(t, c({listed(probs)}), {axes}), '')")
        lines += [f"cat(cv_cdf(t, c({listed(stats)}), {axes}), '')"] * (len(stats) > 0)
    for off_grid in ("n=60, c=-61, delta=0, tau=.5", "n=60, c=0, delta=1.1, tau=.5", "n=60"):
        lines.append(f"cat(tryCatch(cv_quantile(t, .05, {off_grid}), error=function(e) -999), '')")
    assert run_r("ncdf4", "\n".join(lines)) == pytest.approx(
        [*expected, -999, -999, -999], abs=1e-6
    )


@pytest.mark.octave
@pytest.mark.skipif(not shutil.which("octave-cli"), reason="Octave is not installed")
def test_octave_gives_pythons_values():
    found, expected = cases()
    lines = [f"pkg load netcdf; addpath('{PACKAGE / 'other_tools'}');"]
    for path, probs, stats, where in found:
        axes = ", ".join(f"'{name}', {value!r}" for name, value in where.items())
        for what, values in (("quantile", probs), ("cdf", stats))[: 1 + (len(stats) > 0)]:
            lines.append(
                f"printf('%.17g ', cv_lookup('{path}', '{what}', [{listed(values)}], {axes}));"
            )
    off_grid = f"cv_lookup('{path}', 'quantile', .05, 'n', 60, 'c', -61, 'delta', 0, 'tau', .5)"
    lines.append(f"try, {off_grid}; catch, printf('-999'); end")
    done = subprocess.run(
        ["octave-cli", "-q"], input="\n".join(lines), capture_output=True, text=True
    )
    assert np.array(done.stdout.split(), dtype=float) == pytest.approx(
        [*expected, -999], abs=1e-6
    ), done.stderr
