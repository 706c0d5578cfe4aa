"""What the engine runs: jobs, cut into chunks that each own a random stream."""

import hashlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, Protocol, Self, TypeVar

import numpy as np


class Reducer(Protocol):
    """A summary of some replications: a dataclass of arrays that can absorb the next one."""

    __dataclass_fields__: ClassVar[dict[str, Any]]

    def merge(self, later: Self) -> Self: ...


Summary = TypeVar("Summary", bound=Reducer)


@dataclass(frozen=True)
class Job(Generic[Summary]):
    """`reps` replications of one simulation.

    `simulate(rng, count)` runs `count` of them and returns their `reducer`. Jobs with the same
    `stream` see the same random numbers. `identity` stands for everything else that the numbers
    depend on, so that a checkpoint is reused only by the job that wrote it.
    """

    simulate: Callable[[np.random.Generator, int], Summary]
    reducer: type[Summary]
    reps: int
    chunk_reps: int
    stream: str
    identity: str = ""

    def chunks(self, done: int, group: int = 1) -> Iterator[tuple[int, int]]:
        """The number and size of each chunk that is left after `done` replications.

        Up to `group` whole chunks count as one, if the reducer says that it `IS_ASSOCIATIVE`.
        """
        step = self.chunk_reps * (group if getattr(self.reducer, "IS_ASSOCIATIVE", False) else 1)
        whole = self.reps - self.reps % self.chunk_reps
        for start in range(done, whole, step):
            yield start // self.chunk_reps, min(step, whole - start)
        if done <= whole < self.reps:
            yield whole // self.chunk_reps, self.reps - whole

    def key(self, seed: int) -> str:
        return fingerprint(seed, self.stream, self.chunk_reps, self.identity)


def chunk_rng(seed: int, stream: str, chunk: int) -> np.random.Generator:
    """A chunk's generator, which depends on nothing else: not on workers, order or other jobs."""
    words = np.frombuffer(hashlib.sha256(stream.encode()).digest()[:16], dtype="<u4").tolist()
    sequence = np.random.SeedSequence(seed, spawn_key=(*words, chunk))
    return np.random.Generator(np.random.PCG64(sequence))


def fingerprint(*parts: object) -> str:
    """A digest of plain values and arrays that is the same in every process."""
    digest = hashlib.sha256()
    for part in parts:
        digest.update(part.tobytes() if isinstance(part, np.ndarray) else repr(part).encode())
        digest.update(b"\0")
    return digest.hexdigest()
