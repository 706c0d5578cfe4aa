import shutil

import numpy as np
import pytest

import cvtables
from mcsim.reports.lookup_page import lookup_page

FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]
ASK = """values => {
    for (const [name, value] of values) document.getElementsByName(name)[0].value = value;
    update();
    const { value, error } = element("quantile").dataset;
    return [value, error, element("pvalue").dataset.value].map(parseFloat);
}"""


@pytest.fixture(scope="module")
def page():
    playwright = pytest.importorskip("playwright.sync_api")
    if not (path := shutil.which("chromium")):
        pytest.skip("no Chromium")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=path, args=FLAGS)
        yield browser.new_page(viewport={"width": 360, "height": 800}, offline=True)
        browser.close()


def opened(page, name, folder):
    (folder / "cv.html").write_text(lookup_page(cvtables.load(name)), encoding="utf-8")
    page.goto((folder / "cv.html").as_uri())
    return cvtables.load(name)


def test_the_keyboard_works_and_off_grid_input_is_refused(page, tmp_path):
    opened(page, "limit_t", tmp_path)
    page.focus("[name=prob]")
    page.keyboard.press("Tab")
    page.keyboard.type("-2")
    assert "in the lower tail" in page.inner_text("#pvalue")
    page.screenshot(path=tmp_path / "phone.png", full_page=True)
    page.fill("[name=delta]", "1.5")
    assert "not in the table" in page.inner_text("#quantile")
    assert not page.inner_text("#pvalue")


@pytest.mark.parametrize("name", cvtables.names())
def test_the_page_equals_python_and_fits_a_phone(page, name, tmp_path):
    table, rng = opened(page, name, tmp_path), np.random.default_rng(0)
    for _ in range(6):
        point = {}
        for axis in table.axes.values():
            low, high = axis.nodes[rng.integers(len(axis), size=2)].tolist()
            point[axis.name] = 0.3 * low + 0.7 * high if axis.width > 1 else low
            if axis.width > 1 and np.isnan(point[axis.name]):
                point[axis.name] = low
        fields, prob = [[key, str(value)] for key, value in point.items()], point.pop("prob")
        try:
            expected = [table.quantile(prob, **point), table.standard_error(prob, **point)]
        except cvtables.OffGridError:
            assert np.isnan(page.evaluate(ASK, fields)[0])
            continue
        stat = expected[0] + 0.01
        is_whole = table.axes["prob"].width > 1
        expected.append(table.cdf(stat, warn=False, **point) if is_whole else np.nan)
        found = page.evaluate(ASK, [*fields, ["stat", str(stat)]])
        assert found == pytest.approx(expected, abs=1e-6, nan_ok=True)
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
