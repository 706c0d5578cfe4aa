import inspect
import re
import shutil
from collections import Counter
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

import mcsim
from experiments.framework import Run, published
from experiments.validation import __main__ as command
from experiments.validation.checks import judge
from experiments.validation.documents import MARKER, documents, filled
from experiments.validation.pages import PAGES, STUDIES
from experiments.validation.results import load_results
from experiments.validation.studies import DRAWS, EXPERIMENTS

ROOT = Path(__file__).parents[2]
RECORD = Path("docs/evidence/results")
PUBLISHED = load_results(ROOT / RECORD)
TEXTS = {path: path.read_text(encoding="utf-8") for path in documents(ROOT)}
SUMMARIES = re.compile(
    r"^## (?:Headline figures|Limits|How far to trust it)\n(.*?)(?=^## |\Z)",
    re.DOTALL | re.MULTILINE,
)


def validate(*words):
    done = CliRunner().invoke(command.app, list(map(str, words)), catch_exceptions=False)
    return done.exit_code, done.output


@pytest.fixture
def clone(tmp_path, monkeypatch):
    """A copy of one page and of the results, on which the command then works."""
    shutil.copytree(ROOT / RECORD, tmp_path / RECORD)
    shutil.copy(ROOT / "docs/evidence/unit-root.md", tmp_path / "docs/evidence")
    (tmp_path / "README.md").touch()
    monkeypatch.setattr(command, "ROOT", tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def set_rates(clone, study, value):
    path = clone / RECORD / f"{study}.csv"
    pd.read_csv(path).assign(value=value).to_csv(path, index=False)


@pytest.mark.parametrize("path", [p for p in TEXTS if "<!--=" in TEXTS[p]], ids=lambda p: p.stem)
def test_a_page_holds_what_the_results_generate(path):
    text = TEXTS[path]
    assert text == filled(text, PUBLISHED), "run scripts/validate --stored --publish"
    assert text.count("<!--=") == len(MARKER.findall(text))
    assert not re.findall(r"^(?: *- | *)<!--=[^>]*-->.+", text, re.MULTILINE), "it would be HTML"


def test_every_name_is_unique_and_every_table_and_figure_is_shown():
    names = Counter(name for p in PAGES for name in (*p.claims, *p.tables, *p.figures))
    assert [name for name, count in names.items() if count > 1] == []
    shown = {name.split(":")[0] for text in TEXTS.values() for name, _ in MARKER.findall(text)}
    assert {name for p in PAGES for name in (*p.tables, *p.figures, f"claims-{p.name}")} <= shown


def test_no_measured_rate_is_typed_into_the_evidence_or_its_summaries():
    size = published("thesis_predictive_size", "3.4")["rejection_rate"].max()
    coverage = published("thompson2001_coverage").query("test != 'p_t'")["coverage"].min()
    lee = 19  # the largest size in Table 4 of Lee (2016)
    allowed = {1, 5, 10, 95, round(100 * size + 1e-6, 1), round(100 * coverage), lee}
    for path, text in TEXTS.items():
        parts = [text] if path.parent.name == "evidence" else SUMMARIES.findall(text)
        typed = re.findall(r"([\d.]+)%", MARKER.sub("", "".join(parts)))
        assert set(map(float, typed)) <= allowed, path


def test_links_to_and_from_the_evidence_find_their_headings():
    for path, text in TEXTS.items():
        for page, anchor in re.findall(r"\]\((?!https:)([^)#]*)#([^)]+)\)", text):
            target = (path.parent / page).resolve() if page else path
            if "evidence" in (path.parent.name, target.parent.name):
                headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
                slugs = [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
                assert anchor in slugs, (path, page)


def test_the_published_results_are_full_runs_and_miss_just_the_known_claims():
    assert {name: result.reps for name, result in PUBLISHED.items()} == {
        name: EXPERIMENTS[name].reps for name in STUDIES
    }
    for claim in (claim for page in PAGES for claim in page.claims.values()):
        assert judge(claim, PUBLISHED).misses.empty != claim.is_known_miss, claim.text
    code, text = validate("--stored")
    assert code == 0
    assert f"{sum(len(page.claims) for page in PAGES)} claims" in text
    assert "0 new misses, 0 not run" in text


def test_the_stated_draws_are_in_each_studys_source():
    assert set(DRAWS) <= set(STUDIES)
    for name, draws in DRAWS.items():
        run = EXPERIMENTS[name].run
        code = [getattr(run, "func", run), *filter(inspect.isfunction, getattr(run, "args", ()))]
        source = "".join(Path(inspect.getfile(f)).read_text(encoding="utf-8") for f in code)
        for number in re.findall(r"\d+", draws.replace(",", "")):
            assert re.search(rf"\b{number}\b", source), name


def test_a_miss_exits_with_1_and_is_published_as_one(clone):
    set_rates(clone, "size-bootstrap", 0.08)
    code, text = validate("size-bootstrap", "--stored", "--publish")
    assert code == 1
    assert "MISS    Size with the sieve bootstrap: 8.0, target 3.5–6.5" in text
    page = (clone / "docs/evidence/unit-root.md").read_text(encoding="utf-8")
    assert "| Size with the sieve bootstrap | MISSED in 36 of 36 | 3.5–6.5 | 8.0 |" in page


def test_a_quick_run_passes_and_then_catches_a_stale_figure(clone):
    code, text = validate("size-short", "--quick", "--jobs", 1)
    assert (code, "known   Size of t_n(0.1) at n = 50" in text) == (0, True)
    assert load_results(clone / "results/quick/validation")["size-short"].reps == 250
    assert (clone / "results/quick/studies/size-short.nc.checkpoint").exists()
    set_rates(clone, "size-short", 0.4)
    code, text = validate("size-short", "--quick", "--jobs", 1)
    assert (code, "size-short: 12 cells differ from the docs" in text) == (1, True)


def test_a_full_run_publishes_the_figures_that_the_page_has(clone):
    set_rates(clone, "size-short", 0.4)
    assert validate("size-short", "--publish", "--jobs", 1)[0] == 0
    found = load_results(clone / RECORD)["size-short"].cells["value"]
    assert found.to_numpy() == pytest.approx(PUBLISHED["size-short"].cells["value"], abs=0.001)


def test_publishing_names_a_study_that_has_no_results(clone):
    runs = clone / RECORD / "runs.csv"
    pd.read_csv(runs).query("study != 'size-t'").to_csv(runs, index=False)
    with pytest.raises(mcsim.InputError, match="also need size-t"):
        validate("--stored", "--publish")


def test_a_claim_that_needs_a_file_is_reported_as_not_run(clone):
    code, text = validate("placebo-joint")
    assert code == 0
    assert "not run Their size on US stock returns: it needs --goyal-welch, --french" in text
    assert "0 new misses, 2 not run" in text


def test_ctrl_c_says_how_to_resume(clone, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(Run, "study", interrupt)
    code, text = validate("qar")
    assert (code, "again to resume" in text) == (130, True)


@pytest.mark.parametrize(
    ("words", "cause"), [(["sise-t"], "no page"), (["--quick", "--publish"], "the full run")]
)
def test_a_bad_request_is_refused(clone, words, cause):
    with pytest.raises(mcsim.InputError, match=cause):
        validate(*words)
