import pickle
import re
import shutil
import subprocess

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from mcsim import InputError
from mcsim.reports import plots, symbols, words
from mcsim.reports.layout import Report, Summary, TextTable, save_summaries

NAMES = ["tau", "$x_1$", "=1+1", "007", "[a] <b>|*c* 5% & \\d", "Δé ß ∞ ≤ −1 δ² 中 Ж ą € έ"]


def many_series(count=6, columns=5):
    rows = [
        [symbols.ROOT, *(words.starred(words.fixed(-0.98765), 0.03 * k) for k in range(columns))],
        ["", *[words.bracketed(words.fixed(0.0123))] * columns],
        [symbols.P_VALUE, *[words.pvalue(0.00001)] * columns],
        ["half-life", words.fixed(np.inf), *[words.fixed(112.34, 1)] * (columns - 1)],
        [symbols.QKS_T, "could not be computed, " * 4],
    ]
    names = [*NAMES, *(f"series{k}" for k in range(count - len(NAMES)))]
    grid = TextTable(
        [symbols.TAU, *words.tau_column(np.arange(1, columns + 1) / 50)],
        TextTable.of_blocks([], [(name, rows) for name in names]).rows,
        [[("", 1), ("Lower", 2), ("Upper", columns - 2)]],
    )
    return Summary(Report(f"Roots of {NAMES[-1]}", [("Sample", NAMES[4])], [grid], NAMES, "End."))


@pytest.mark.skipif(not (shutil.which("pdflatex") and shutil.which("pdftotext")), reason="no TeX")
@pytest.mark.parametrize("size", [10, 12])
def test_long_wide_and_foreign_tables_compile_and_fit(size, tmp_path):
    save_summaries([many_series(30, 9), many_series(6, 20)], tmp_path / "t.tex")
    (tmp_path / "paper.tex").write_text(
        rf"\documentclass[{size}pt]{{article}}\usepackage{{booktabs,graphicx}}"
        r"\begin{document}\input{t}\end{document}"
    )
    run = {"cwd": tmp_path, "capture_output": True, "text": True, "errors": "replace"}
    done = subprocess.run(["pdflatex", "-interaction=nonstopmode", "paper"], **run)
    assert done.returncode == 0, done.stdout
    assert not re.search("Overfull|too large|Missing char", done.stdout), done.stdout
    assert len(set(re.findall(r"newlabel\{(.*?)\}", (tmp_path / "paper.aux").read_text()))) == 2
    text = subprocess.run(["pdftotext", "paper.pdf", "-"], **run).stdout
    assert all(word in text for word in ("series23", "Table 1 (continued)", "U+4E2D", "tau"))


def test_only_our_symbols_become_mathematics():
    code = many_series().as_latex("tab:roots")
    assert all(part in code for part in (r"$\tau$ &", r"\itshape tau}", r"\$x\_1\$", r"$\infty$"))
    assert r"\label{tab:roots}" in code
    assert r"112.3\phantom{000}" in code
    assert r"$-$0.988\rlap{$^{***}$}\phantom{0}" in code
    assert words.grid({"tau": ["1"], "test": ["qks_t"]}).rows[0][1] is symbols.QKS_T
    assert pickle.loads(pickle.dumps(many_series())).as_latex("tab:roots") == code


def test_stars_follow_the_levels():
    stars = [words.starred("1", p) for p in (0.01, 0.011, 0.05, 0.1, 0.11, np.nan)]
    assert stars == ["1***", "1**", "1**", "1*", "1", "1"]


def test_a_workbook_holds_unrounded_numbers_and_no_formula(tmp_path):
    many_series().save(tmp_path / "t.xlsx")
    cells = [cell for row in openpyxl.load_workbook(tmp_path / "t.xlsx").active for cell in row]
    assert {*NAMES, -0.98765, 0.0123, "<0.0001", "τ"} <= {cell.value for cell in cells}
    assert all(cell.data_type != "f" for cell in cells)


@pytest.mark.parametrize("suffix", ["md", "html"])
def test_names_read_back_from_markdown_and_html(suffix, tmp_path):
    import html

    many_series().save(tmp_path / f"t.{suffix}")
    page = (tmp_path / f"t.{suffix}").read_text(encoding="utf-8")
    page = MarkdownIt().enable("table").render(page) if suffix == "md" else page
    cells = re.findall(r"<t[dh]\b[^>]*>(.*?)</t[dh]>", page.replace("<thead>", ""))
    assert {*NAMES, "(0.012)"} <= {html.unescape(re.sub("<.*?>", "", cell)) for cell in cells}


def test_bad_paths_and_labels_are_refused(tmp_path):
    with pytest.raises(InputError, match="must end in"):
        many_series().save(tmp_path / "t.doc")
    with pytest.raises(InputError, match="label must be"):
        many_series().as_latex("a}b")


@settings(derandomize=True, max_examples=15, deadline=None)
@given(st.integers(3, 40))
def test_text_fits_a_terminal_and_loses_no_column(columns):
    text = many_series(6, columns)
    assert max(map(len, text.splitlines())) <= 80
    assert text.count("(0.012)") == 6 * columns


def test_small_multiples_share_one_legend_below_the_data():
    figure, panels = plots.small_multiples("Roots", NAMES[:5] * 2, "τ", "root")
    for panel in panels:
        plots.critical_line(panel, [0.1, 0.5], [1, 2], "5%")
    plots.legend_below(figure)
    figure.draw_without_rendering()
    (legend,) = figure.legends
    assert [text.get_text() for text in legend.get_texts()] == ["5%"]
    assert legend.get_window_extent().y1 < min(panel.bbox.y0 for panel in panels)
    assert not panels[0].lines[0].get_marker()
