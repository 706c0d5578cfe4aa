"""Whether a study's code still gives its stored work, judged by running some of it again."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mcsim.engine.checkpoint import Checkpoint
from mcsim.engine.design import Cell, stream_of
from mcsim.engine.experiment import Experiment
from mcsim.engine.identity import code_identity
from mcsim.engine.jobs import Job, fingerprint
from mcsim.engine.outcomes import UNKNOWN, Outcomes, spread
from mcsim.engine.runner import run

# Of a cell's stored replications, a tenth are run again; or this many, up to a quarter.
_AMPLE_REPS = 500
_HIGHEST_Z = 5.0


@dataclass(frozen=True)
class Identities:
    """A cell's identity, and the one it had in the first release, which stored no digests."""

    present: str
    former: str
    is_former_complete: bool  # no library's object or file is hidden from it


class CodeIdentity:
    def __init__(self, experiment: Experiment) -> None:
        functions = experiment.generate, experiment.analyse
        settings = experiment.is_batch, experiment.entry_shape, experiment.keep
        self._deep, self._shallow = (
            (*(code_identity(function, is_deep=is_deep) for function in functions), *settings)
            for is_deep in (True, False)
        )

    def of(self, cell: Cell, trial: Outcomes) -> Identities:
        """The `trial` stands for what `code_identity` cannot see, such as our own code."""
        means = [f"{value:.5g}" for value in trial.mean.flat]
        return Identities(
            fingerprint(self._deep, stream_of(cell), trial.digests),
            fingerprint(self._shallow, stream_of(cell), means),
            self._deep == self._shallow,
        )


def vet_stored_work(
    jobs: Sequence[Job[Outcomes]],
    identities: Sequence[Identities],
    seed: int,
    workers: int | str,
    progress: bool,
    store: Checkpoint,
) -> str:
    """Leave under the jobs' keys only work that can be trusted. Say why if some cannot."""
    found = []
    for job, identity in zip(jobs, identities, strict=True):
        for source in (job, replace(job, identity=identity.former)):
            if stored := store.load(source, seed)[1]:
                found.append((job, source, stored, identity.is_former_complete))
                break
    samples = [replace(job, reps=_sample_size(job, int(s.reps))) for job, _, s, _ in found]
    again = run(samples, seed=seed, workers=workers, label="checking", progress=progress)
    pairs = list(zip(found, again, strict=True))
    if not all(_agrees(stored, sample) for (_, _, stored, _), sample in pairs):
        for job, identity in zip(jobs, identities, strict=True):
            store.discard(job.key(seed))
            store.discard(replace(job, identity=identity.former).key(seed))
        return (
            "holds work that this code no longer gives, so this run starts afresh: something "
            "that the study uses has changed, or it draws from a generator other than rng"
        )
    doubt = ""
    for (job, source, stored, is_complete), sample in pairs:
        if source is job:
            continue
        if is_complete or sample.reps == stored.reps or len(stored.keys) == stored.draws.shape[1]:
            _adopt(store, job, seed, stored, sample)
        else:
            doubt = (
                "is from a version that could not tell whether the study's library objects or "
                "files have changed since, so this run starts afresh; that work is kept"
            )
    return doubt


def _sample_size(job: Job[Outcomes], stored: int) -> int:
    wanted = max(stored / 10, min(_AMPLE_REPS, stored / 4))
    return min(math.ceil(wanted / job.chunk_reps) * job.chunk_reps, stored)


def _agrees(stored: Outcomes, sample: Outcomes) -> bool:
    """Whether `sample` can be the first replications of `stored`."""
    digests = stored.digests[: sample.digests.size]
    if digests.size and UNKNOWN not in digests:
        return np.array_equal(digests, sample.digests)
    if ((digests != UNKNOWN) & (digests != sample.digests[: digests.size])).any():
        return False
    kept = stored.draws[: len(sample.draws)]
    return np.allclose(kept, sample.draws, 1e-7, 0, equal_nan=True) and _means_agree(stored, sample)


def _means_agree(stored: Outcomes, sample: Outcomes) -> bool:
    """All that can be asked of work without digests: is the part's mean near the whole's?"""
    if not set(sample.keys) <= set(stored.keys):
        return False
    count, mean, squares = (
        spread(values, sample.keys, stored.keys, 0)
        for values in (sample.count, sample.mean, sample.squares)
    )
    part, whole = np.maximum(count, 1), np.maximum(stored.count, 1)
    variance = np.maximum(stored.squares / whole, squares / part) * abs(1 / part - 1 / whole)
    slack = _HIGHEST_Z * np.sqrt(variance) + 1e-7 * abs(stored.mean)
    return bool(((abs(mean - stored.mean) <= slack) | (count == 0)).all())


def _adopt(
    store: Checkpoint, job: Job[Outcomes], seed: int, stored: Outcomes, sample: Outcomes
) -> None:
    """File work of the first release under its present key, with the digests that are now known."""
    digests = np.full(math.ceil(stored.reps / job.chunk_reps), UNKNOWN)
    digests[: sample.digests.size] = sample.digests
    store.save(job.key(seed), int(stored.reps), replace(stored, digests=digests), 0)
