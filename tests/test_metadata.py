"""What describes a release agrees with the package."""

import tomllib
from pathlib import Path

import yaml

import cvtables

ROOT = Path(__file__).parents[1]


def read(name):
    return (ROOT / name).read_text(encoding="utf-8")


def test_the_citation_and_the_release_notes_are_of_this_version():
    assert yaml.safe_load(read("CITATION.cff"))["version"] == cvtables.__version__
    assert f"\n## {cvtables.__version__}\n" in read("docs/releases.md")


def test_the_citation_names_the_packages_licence_and_its_holder():
    citation = yaml.safe_load(read("CITATION.cff"))
    project = tomllib.loads(read("pyproject.toml"))["project"]
    assert (citation["license"], citation["authors"]) == (project["license"], project["authors"])
    assert citation["authors"][0]["name"].lower() in read("LICENSE")
