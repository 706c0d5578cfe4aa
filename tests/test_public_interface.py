"""What is promised to users. To pin additions: `python tests/test_public_interface.py`."""

import dataclasses
import inspect
from pathlib import Path

import typer

import cvtables
import mcsim
from mcsim.cli import app
from mcsim.inference.common.result import Result

PINNED = Path(__file__).with_name("public_interface.txt")


def describe(name, thing):
    """A line per name and per parameter, with its position unless it is keyword-only."""
    yield name
    if inspect.isclass(thing) and issubclass(thing, Exception):
        return
    if callable(thing) and not (inspect.isclass(thing) and issubclass(thing, Result)):
        for position, parameter in enumerate(inspect.signature(thing).parameters.values()):
            place = "" if parameter.kind == parameter.KEYWORD_ONLY else f"{position}: "
            if parameter.name != "self":
                yield f"{name}({place}{parameter.replace(annotation=parameter.empty)})".replace(
                    "np.float64", ""
                )
    if inspect.isclass(thing) and thing is not mcsim.Replications:
        fields = (
            [field.name for field in dataclasses.fields(thing)]
            if dataclasses.is_dataclass(thing)
            else []
        )
        for member in sorted({*fields, *dir(thing)}):
            if not member.startswith("_"):
                yield from describe(
                    f"{name}.{member}", None if member in fields else getattr(thing, member)
                )


def results(base=Result):
    for kind in base.__subclasses__():
        yield from results(kind) if kind.__subclasses__() else [kind]


def current():
    lines = []
    for module in (cvtables, mcsim, mcsim.processes):
        for name in module.__all__:
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            is_listed_below = inspect.isclass(thing) and issubclass(thing, Result)
            lines += [path] if is_listed_below else describe(path, thing)
    for kind in results():
        lines += describe(kind.__name__, kind)
    for name, command in typer.main.get_command(app).commands.items():
        lines += [f"$ mcsim {name} {parameter.opts[0]}" for parameter in command.params]
    return set(lines)


def test_nothing_that_was_promised_is_gone():
    assert set(PINNED.read_text().splitlines()) - current() == set()


def test_everything_public_is_pinned():
    assert current() - set(PINNED.read_text().splitlines()) == set()


if __name__ == "__main__":
    PINNED.write_text("\n".join(sorted(current() | set(PINNED.read_text().splitlines()))) + "\n")
