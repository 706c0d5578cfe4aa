"""The reducer of a study: moments of each outcome, kept draws, and what went wrong."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from mcsim.array_types import Bools, Floats, Ints

Strings = NDArray[np.str_]

UNKNOWN = -1  # in place of a digest
# How a cause starts or ends, if it is not an exception.
WARNING, NOT_FINITE = "warning: ", " is not finite"


@dataclass(frozen=True)
class Outcomes:
    """Rows are keys, and columns the entries of an outcome that is an array.

    Values that are not finite are left out of the moments, and counted among the `causes`.
    """

    keys: Strings
    is_array: Bools
    count: Ints
    mean: Floats
    squares: Floats  # the sum of squared deviations
    draws: Floats  # (replication, kept key, entry)
    reps: Ints
    causes: Strings
    cause_count: Ints
    cause_first: Ints  # the first replication with each cause
    # Of each chunk's data and outcomes, in a study with a checkpoint.
    digests: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))

    @classmethod
    def of(
        cls,
        values: Mapping[str, Floats],
        array_keys: set[str],
        causes: Mapping[str, Sequence[int]],
        keep: Sequence[str],
        shape: tuple[int, int],
    ) -> Self:
        """From each key's values, shaped `shape` = (replication, entry)."""
        stack = np.reshape(list(values.values()), (len(values), *shape))
        is_finite = np.isfinite(stack)
        count = is_finite.sum(axis=1)
        mean = np.where(is_finite, stack, 0).sum(axis=1) / np.maximum(count, 1)
        kept = [values.get(key, np.full(shape, np.nan)) for key in keep]
        return cls(
            np.array(list(values), dtype=str),
            np.array([key in array_keys for key in values], dtype=bool),
            count,
            mean,
            (np.where(is_finite, stack - mean[:, None], 0) ** 2).sum(axis=1),
            np.reshape(kept, (len(keep), *shape)).swapaxes(0, 1),
            np.array(shape[0]),
            np.array(list(causes), dtype=str),
            np.array([len(reps) for reps in causes.values()], dtype=np.int64),
            np.array([reps[0] for reps in causes.values()], dtype=np.int64),
        )

    def merge(self, later: Self) -> Self:
        return self._lacking(later.keys)._merged(later._lacking(self.keys))

    def _lacking(self, keys: Strings) -> Self:
        """With a failure for each of the `keys` that its finished replications never returned."""
        lacked = [key + NOT_FINITE for key in keys.tolist() if key not in self.keys]
        if not lacked:
            return self
        others = {key + NOT_FINITE for key in self.keys.tolist()}
        others |= {cause for cause in self.causes.tolist() if cause.startswith(WARNING)}
        counts = zip(self.causes.tolist(), self.cause_count, strict=True)
        finished = self.reps - sum(count for cause, count in counts if cause not in others)
        if not finished:
            return self
        return replace(
            self,
            causes=np.append(self.causes, lacked),
            cause_count=np.append(self.cause_count, [finished] * len(lacked)),
            cause_first=np.append(self.cause_first, [0] * len(lacked)),
        )

    def _merged(self, later: Self) -> Self:
        """Chan, Golub and LeVeque's update, which does not cancel when the mean is large."""
        keys, causes = union([self.keys, later.keys]), union([self.causes, later.causes])

        def by_key(name: str) -> list[np.ndarray]:
            return [spread(getattr(part, name), part.keys, keys, 0) for part in (self, later)]

        (n1, n2), (m1, m2) = by_key("count"), by_key("mean")
        share = n2 / np.maximum(n1 + n2, 1)
        first = spread(self.cause_first, self.causes, causes, -1)
        first_later = spread(later.cause_first + self.reps, later.causes, causes, -1)
        return type(self)(
            keys,
            np.logical_or(*by_key("is_array")),
            n1 + n2,
            m1 + (m2 - m1) * share,
            np.add(*by_key("squares")) + (m2 - m1) ** 2 * n1 * share,
            np.concatenate([self.draws, later.draws]),
            self.reps + later.reps,
            causes,
            np.add(*(spread(part.cause_count, part.causes, causes, 0) for part in (self, later))),
            np.where(first >= 0, first, first_later),
            np.concatenate([self.digests, later.digests]),
        )


def union(lists: Sequence[Strings]) -> Strings:
    return np.array(list(dict.fromkeys(name for names in lists for name in names)), dtype=str)


def spread(rows: np.ndarray, names: Strings, onto: Strings, fill: float) -> np.ndarray:
    """`rows`, which belong to `names`, in the order of the longer list `onto`."""
    if np.array_equal(names, onto):
        return rows
    position = {name: k for k, name in enumerate(onto)}
    full = np.full((onto.size, *rows.shape[1:]), fill, dtype=rows.dtype)
    full[[position[name] for name in names]] = rows
    return full
