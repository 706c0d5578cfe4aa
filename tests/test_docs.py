"""Every `python` block and every `mcsim` command in the manual runs."""

import re
import shlex
from pathlib import Path

import pytest

from mcsim.cli import main

ROOT = Path(__file__).parents[1]
# The commands of files.md read files that the user downloads.
PAGES = [
    ROOT / "README.md",
    *(page for page in sorted(ROOT.glob("docs/*.md")) if page.stem != "files"),
]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_the_examples_run_and_the_links_lead_somewhere(page, tmp_path, monkeypatch):
    text, names = page.read_text(encoding="utf-8"), {"__name__": "__main__"}
    monkeypatch.chdir(tmp_path)
    for language, block in re.findall(r"^```(\w+)\n(.*?)^```", text, re.DOTALL | re.MULTILINE):
        if language == "python":
            exec(block, names)
        for line in re.findall(r"^(?:mcsim|scripts/run) (.*)", block, re.MULTILINE) * (
            language == "sh"
        ):
            words = shlex.split(line, comments=True)
            with pytest.raises(SystemExit) as stop:
                main([str(ROOT / word) if word.startswith("mcsim/") else word for word in words])
            assert stop.value.code == 0, line
    for target in re.findall(r"\]\((?!https:)([^)#]+)", text):
        assert (page.parent / target).exists(), target
