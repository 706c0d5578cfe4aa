"""The manual's examples run and print what the pages show, and its links lead somewhere.

A `text` block shows whole lines that the last example before it printed, unless it starts with a
command. In it, `...` stands for what is left out: any lines if it is alone, or else part of a line.
"""

import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

from mcsim.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
FENCE = re.compile(r"^```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)
COMMANDS = ("mcsim ", "python ", "pip ", "scripts/")
DOWNLOADS = "downloads/"  # the folder, in the pages, of files that we may not redistribute


def each_page(pages):
    names = [page.relative_to(ROOT).as_posix() for page in pages]
    return pytest.mark.parametrize("page", pages, ids=names)


def examples(page, *languages):
    """(language, code, the blocks that show its output) for each example in those languages."""
    found = []
    for language, block in FENCE.findall(page.read_text(encoding="utf-8")):
        if language != "text":
            found.append((language, block, []))
        elif found and not block.startswith(COMMANDS):
            found[-1][2].append(block)
    return [example for example in found if example[0] in languages]


def is_excerpt(shown, printed):
    pattern = "".join(
        r"(?:.*\n)*?" if line == "..." else ".*".join(map(re.escape, line.split("..."))) + r"\n"
        for line in shown.splitlines()
    )
    lines = "".join(f"{line.rstrip()}\n" for line in printed.splitlines())
    return re.search(f"^{pattern}", lines, re.MULTILINE) is not None


def check_output(shown, printed):
    for block in shown:
        assert is_excerpt(block, printed), f"the page shows\n{block}\nbut it prints\n{printed}"


def run_commands(code, downloads=None):
    def located(word):
        if word.startswith(DOWNLOADS):
            return str(downloads / word.removeprefix(DOWNLOADS))
        return str(ROOT / word) if word.startswith(("mcsim/", "tests/")) else word

    for line in re.findall(r"^(?:mcsim|scripts/run) (.*)", code, re.MULTILINE):
        with pytest.raises(SystemExit) as stop:
            main(list(map(located, shlex.split(line, comments=True))))
        assert stop.value.code == 0, line


def check_other_tool(page, language, command, preamble):
    """The examples are one session, in the root of the clone."""
    _, codes, shown = zip(*examples(page, language), strict=True)
    script = "\n".join([preamble, *codes])
    done = subprocess.run(command, input=script, capture_output=True, text=True, cwd=ROOT)
    assert done.returncode == 0, done.stderr
    check_output([block for blocks in shown for block in blocks], done.stdout)


@each_page([page for page in PAGES if examples(page, "python", "sh")])
def test_the_examples_print_what_the_page_shows(page, tmp_path, monkeypatch, capsys):
    names = {"__name__": "__main__"}
    monkeypatch.chdir(tmp_path)
    for language, code, shown in examples(page, "python", "sh"):
        if DOWNLOADS in code:
            continue
        if language == "python":
            exec(code, names)
        else:
            run_commands(code)
        check_output(shown, capsys.readouterr().out)


def test_the_commands_on_downloaded_files_run(shared, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    found = [one for page in PAGES for one in examples(page, "sh") if DOWNLOADS in one[1]]
    assert found
    for _, code, shown in found:
        run_commands(code, shared / "data")
        check_output(shown, capsys.readouterr().out)


@pytest.mark.r
@each_page([page for page in PAGES if examples(page, "r")])
def test_the_r_examples_print_what_the_page_shows(page, run_r):
    run_r("ncdf4", "")  # skips without it
    check_other_tool(page, "r", ["Rscript", "-"], "")


@pytest.mark.octave
@pytest.mark.skipif(not shutil.which("octave-cli"), reason="Octave is not installed")
@each_page([page for page in PAGES if examples(page, "matlab")])
def test_the_matlab_examples_print_what_the_page_shows(page):
    check_other_tool(page, "matlab", ["octave-cli", "-q"], "pkg load netcdf")


@each_page(PAGES)
def test_the_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https:)([^)#]+)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists(), target


@pytest.mark.parametrize(
    ("shown", "is_right"),
    [
        ("tau  p\n0.1  0.25\n", True),
        ("tau  p\n...\n0.9  0.75\n", True),
        ("Wrote it in ... s.\n", True),
        ("tau  p\n0.1  0.26\n", False),
        ("0.1  0.2\n", False),
        ("1  0.25\n", False),
        ("tau  p\n0.9  0.75\n", False),
        ("0.9  0.75\n...\ntau  p\n", False),
        ("tau ... 0.25\n", False),
    ],
)
def test_only_a_true_excerpt_passes(shown, is_right):
    printed = "Title\ntau  p\n0.1  0.25\n0.5  0.50\n0.9  0.75 \nWrote it in 1.5 s."
    assert is_excerpt(shown, printed) == is_right
