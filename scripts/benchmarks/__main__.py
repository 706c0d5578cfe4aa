"""Find the jobs, and run those that are named, or all."""

import importlib
import inspect
import os
import pkgutil
import sys
from collections.abc import Callable

from scripts import benchmarks


def find_jobs() -> dict[str, Callable[[], None]]:
    jobs: dict[str, Callable[[], None]] = {}
    for subject in pkgutil.iter_modules(benchmarks.__path__, f"{benchmarks.__name__}."):
        if "._" in subject.name:
            continue
        for name, job in vars(importlib.import_module(subject.name)).items():
            if inspect.isfunction(job) and job.__module__ == subject.name and name[0] != "_":
                if name in jobs:
                    sys.exit(f"error: two modules define the job {name}; rename one")
                jobs[name] = job
    return jobs


if __name__ == "__main__":
    os.environ["MCSIM_COMPILE"] = "always"  # or small jobs might be timed while interpreted
    jobs = find_jobs()
    if unknown := set(sys.argv[1:]) - set(jobs):
        sys.exit(f"error: there is no job {unknown.pop()}; choose from {', '.join(jobs)}")
    for name in sys.argv[1:] or jobs:
        jobs[name]()
