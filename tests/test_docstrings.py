"""Every public name has a full docstring, and every example in a docstring runs."""

import dataclasses
import doctest
import importlib
import inspect
import pkgutil
import re
import typing
from pathlib import Path

import pytest
from numpydoc.docscrape import NumpyDocString
from numpydoc.validate import validate

import cvtables
import mcsim
from mcsim.inference.common.result import Result

ROOT = Path(__file__).parents[1]
PACKAGES = ("cvtables", "mcsim")
# numpydoc's checks of a docstring's sections. We leave out those of its parameters, which refuse
# related ones in a shared entry, and compare them with the signature ourselves.
NUMPYDOC_CHECKS = {"GL03", "GL06", "GL07", "SS01", "SS03", "SS06"}


def is_ours(thing):
    return getattr(thing, "__module__", "").partition(".")[0] in PACKAGES


def members(kind):
    """A class's public methods and properties, with those that it inherits from our own."""
    names = {name for base in kind.__mro__ if is_ours(base) for name in vars(base)}
    return {name: getattr(kind, name, None) for name in sorted(names) if name[0] != "_"}


def fields(kind):
    if dataclasses.is_dataclass(kind):
        return {field.name: field.type for field in dataclasses.fields(kind)}
    return dict.fromkeys(getattr(kind, "_fields", ()))


def classes_in(annotation):
    if inspect.isclass(annotation) and is_ours(annotation):
        yield annotation
    for part in typing.get_args(annotation):
        yield from classes_in(part)


def public():
    """The exported functions and classes, their methods, and the classes that those hand out."""
    modules = cvtables, mcsim, mcsim.processes
    waiting, found = [getattr(module, name) for module in modules for name in module.__all__], {}
    while waiting:
        thing = waiting.pop()
        if not (callable(thing) and is_ours(thing)):
            continue
        path = f"{thing.__module__}.{thing.__qualname__}"
        if path in found:
            continue
        found[path] = thing
        if inspect.isclass(thing):
            waiting += filter(inspect.isfunction, members(thing).values())
            for name, annotation in fields(thing).items():
                waiting += classes_in(annotation) if name[0] != "_" else ()
        else:
            waiting += classes_in(inspect.signature(thing).return_annotation)
    return dict(sorted(found.items()))


def documented(thing, section):
    entries = NumpyDocString(inspect.getdoc(thing) or "")[section]
    assert all(entry.desc for entry in entries), f"an entry of {section} has no description"
    return [name.strip(" *") for entry in entries for name in entry.name.split(",")]


def parameters(thing):
    return sorted(set(inspect.signature(thing).parameters) - {"self"})


PUBLIC = public()


def test_the_search_for_public_names_reaches_methods_and_unexported_results():
    names = {thing.__qualname__ for thing in PUBLIC.values()}
    assert {"adf", "Garch", "IvxResult", "FourierTest", "Result.plot", "Summary.save"} <= names


@pytest.mark.parametrize("path", PUBLIC)
def test_the_docstring_is_complete(path):
    thing = PUBLIC[path]
    sections = NumpyDocString(inspect.getdoc(thing) or "")
    assert any(line.startswith(">>> ") for line in sections["Examples"])
    assert [error for error in validate(path)["errors"] if error[0] in NUMPYDOC_CHECKS] == []
    if inspect.isfunction(thing):
        assert sorted(documented(thing, "Parameters")) == parameters(thing)
        returns = inspect.signature(thing).return_annotation is not None
        assert bool(sections["Returns"]) == returns
    elif documented(thing, "Parameters"):
        assert sorted(documented(thing, "Parameters")) == parameters(thing)
    else:
        bases = filter(is_ours, thing.__mro__)
        described = {name for base in bases for name in documented(base, "Attributes")}
        assert {name for name in fields(thing) if name[0] != "_"} <= described
        if issubclass(thing, Result):
            assert described <= {*fields(thing), *members(thing)}


def test_every_procedure_from_the_literature_names_its_source():
    unreferenced = [
        thing.__name__
        for path, thing in PUBLIC.items()
        if path.startswith("mcsim.inference") and inspect.isfunction(thing)
        if "." not in thing.__qualname__ and not NumpyDocString(inspect.getdoc(thing))["References"]
    ]
    assert unreferenced == ["predictive_joint"]  # our own


def test_the_sites_reference_lists_every_public_name():
    pages = "".join(page.read_text(encoding="utf-8") for page in ROOT.glob("docs/api/*.rst"))
    listed = [pkgutil.resolve_name(path) for path in re.findall(r"^ +~(\S+)", pages, re.MULTILINE)]
    names = [thing for thing in PUBLIC.values() if "." not in thing.__qualname__]
    assert [thing for thing in names if thing not in listed] == []


def examples():
    for package in PACKAGES:
        for file in sorted((ROOT / package).rglob("*.py")):
            if ">>> " in file.read_text(encoding="utf-8"):
                name = ".".join(file.relative_to(ROOT).with_suffix("").parts)
                module = importlib.import_module(name.removesuffix(".__init__"))
                # No names are given, so that an example runs when it is pasted into a new script.
                tests = doctest.DocTestFinder().find(module, globs={})
                yield from (test for test in tests if test.examples)


@pytest.mark.filterwarnings("ignore::mcsim.VolatilityWarning")
@pytest.mark.parametrize("test", list(examples()), ids=lambda test: test.name)
def test_the_example_prints_what_it_shows(test, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert not any(doctest.SKIP in example.options for example in test.examples)
    runner, report = doctest.DocTestRunner(False, optionflags=doctest.NORMALIZE_WHITESPACE), []
    assert runner.run(test, out=report.append).failed == 0, "".join(report)
