"""Run a user's `generate` and `analyse` for one chunk of one cell, and record what happens."""

import re
import warnings
import zlib
from collections import defaultdict
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mcsim.array_types import Floats
from mcsim.engine.design import Cell
from mcsim.engine.identity import data_parts
from mcsim.engine.outcomes import NOT_FINITE, WARNING, Outcomes
from mcsim.errors import InputError

_NUMBER = re.compile(r"(?<![\w.])-?\d[\d,]*\.?\d*(e[-+]?\d+)?")


@dataclass(frozen=True)
class Experiment:
    generate: Callable[..., Any]
    analyse: Callable[..., Mapping[str, Any]]
    is_batch: bool
    entry_shape: tuple[int, ...]  # of the outcomes that are arrays
    keep: tuple[str, ...]
    is_digested: bool = False

    def run_chunk(self, cell: Cell, rng: np.random.Generator, reps: int) -> Outcomes:
        shape = reps, int(np.prod(self.entry_shape))
        values: dict[str, Floats] = defaultdict(lambda: np.full(shape, np.nan))
        causes: dict[str, list[int]] = defaultdict(list)
        array_keys, is_done, digest = set(), np.zeros(reps, dtype=bool), 0
        # A stream per replication, so that one can be replayed without those before it.
        turns = [(range(reps), rng)] if self.is_batch else _each(rng.spawn(reps))
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            for rows, stream in turns:
                try:
                    data = self.draw(cell, stream, reps)
                    digest = self._digested(data, digest)
                    found = self.analyse(data, **cell)
                except Exception as error:
                    causes[_cause(f"{type(error).__name__}: {error}")] += rows
                else:
                    is_done[rows] = True
                    for key, value, is_array in self._checked(found, reps):
                        values[key][rows.start : rows.stop] = value
                        array_keys.update([key] * is_array)
                for cause in dict.fromkeys(_cause(f"{WARNING}{w.message}") for w in caught):
                    causes[cause] += rows[:1]
                caught.clear()
        for key, column in values.items():
            if (bad := np.flatnonzero(is_done & ~np.isfinite(column).all(axis=1))).size:
                causes[key + NOT_FINITE] = bad.tolist()
        outcomes = Outcomes.of(values, array_keys, causes, self.keep, shape)
        if not self.is_digested:
            return outcomes
        # NaN has many bit patterns.
        results = [(key, np.where(np.isnan(v), np.nan, v)) for key, v in sorted(values.items())]
        return replace(outcomes, digests=np.array([self._digested(results, digest)], np.int64))

    def draw(self, cell: Cell, rng: np.random.Generator, reps: int) -> Any:
        return (
            self.generate(rng, reps=reps, **cell) if self.is_batch else self.generate(rng, **cell)
        )

    def _digested(self, data: Any, digest: int) -> int:
        if self.is_digested:
            with suppress(Exception):  # data that cannot be read must not fail its replication
                for part in data_parts(data):
                    digest = zlib.crc32(part, digest)
        return digest

    def _checked(self, found: Any, reps: int) -> list[tuple[str, Floats, bool]]:
        """A wrong return value is a fault in the study, not a failed replication."""
        if not isinstance(found, Mapping) or not all(isinstance(key, str) for key in found):
            raise InputError(f"analyse must return a dict of numbers by name, not {found!r:.60}")
        lead, checked = (reps,) if self.is_batch else (), []
        for key, value in found.items():
            array = np.asarray(value)
            if array.dtype.kind not in "biuf" or array.shape not in (lead, lead + self.entry_shape):
                raise InputError(
                    f"analyse must give {key!r} as numbers shaped {lead + self.entry_shape}, not "
                    f"{array.dtype} shaped {array.shape}; name an array's axes with axes="
                )
            checked.append((key, array.reshape(*lead, -1), array.shape != lead))
        return checked


def _each(streams: list[np.random.Generator]) -> list[tuple[range, np.random.Generator]]:
    return [(range(rep, rep + 1), stream) for rep, stream in enumerate(streams)]


def _cause(message: str) -> str:
    """Without its numbers, so that failures of one kind are counted together."""
    return _NUMBER.sub("#", " ".join(message.split()))[:160]
