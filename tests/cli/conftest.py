import json
from dataclasses import dataclass
from pathlib import Path

import pytest

import mcsim
from mcsim.cli import main


@dataclass
class Finished:
    code: int
    out: str
    err: str

    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run the command in an empty folder. EXAMPLE stands for the example data."""
    monkeypatch.chdir(tmp_path)
    example = str(Path(mcsim.__file__).with_name("data") / "us_macro.csv")

    def run(line, *more):
        with pytest.raises(SystemExit) as stop:
            main(
                [example if word == "EXAMPLE" else word for word in line.split()]
                + list(map(str, more))
            )
        return Finished(stop.value.code, *capsys.readouterr())

    return run
