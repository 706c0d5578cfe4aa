"""Run one analysis for each series, so that a failure or a warning stays with its series."""

import re
import warnings
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

from mcsim.engine.pieces import map_pieces
from mcsim.errors import SimulationError, warn_user
from mcsim.inference.common.volatility import VolatilityWarning
from mcsim.many.fields import pvalues_of, trusted
from mcsim.many.views import view_of
from mcsim.wording import listed

# It gives the main result first, and then any other parts of the analysis.
Analysis = Callable[[], dict[str, Any]]

# What a series can be to blame for. Anything else is a fault of the procedure, and is raised.
_FAILURES = (ValueError, ArithmeticError, SimulationError)

_TAUS = re.compile(r"tau = [\d.]*\d(, [\d.]*\d)*( and \d+ more)?")
_VOLATILITY = (
    "the volatility changes over time, which the standard test does not allow for; rely on the "
    "robust one"
)


@dataclass(frozen=True)
class Outcome:
    """The `results` of one series, or else its `error`."""

    results: dict[str, Any] = field(default_factory=dict)
    error: Exception | None = None
    warned: tuple[tuple[type[Warning], str], ...] = ()

    @property
    def main(self) -> Any:
        return next(iter(self.results.values()))

    @property
    def parts(self) -> dict[str, Any]:
        return dict(list(self.results.items())[1:])

    @property
    def cause(self) -> str:
        return str(self.error).partition("\n")[0] or type(self.error).__name__

    def remarks(self, kind: type[Warning]) -> list[str]:
        """The warnings of one kind. That on volatility is worded alike for every series."""
        texts = [text for its, text in self.warned if its is kind]
        return [_VOLATILITY] if texts and kind is VolatilityWarning else texts


def run_each(analyses: Mapping[Any, Analysis | Exception], jobs: int | None) -> dict[Any, Outcome]:
    """An exception stands for a series that could not be read. It is an error if all fail."""
    found = map_pieces(_attempt, list(analyses.items()), "testing each series", jobs)
    outcomes = dict(zip(analyses, found, strict=True))
    if all(outcome.error for outcome in found):
        # The cause that a series met in the procedure, such as a bad option, is the one to cure.
        tried = [name for name, analysis in analyses.items() if callable(analysis)]
        name = (tried or list(analyses))[0]
        error = outcomes[name].error
        assert error is not None
        error.add_note(f"This was for {name}, and no other series gave a result either.")
        raise error
    for kind in dict.fromkeys(kind for outcome in found for kind, _ in outcome.warned):
        remarks = {name: outcome.remarks(kind) for name, outcome in outcomes.items()}
        for text, names in shared_by(remarks).items():
            warn_user(f"{listed(names, len(names))}: {text}", kind)
    return outcomes


def shared_by(remarks: Mapping[Any, Sequence[str]]) -> dict[str, list[Any]]:
    """The series that each remark is about, so that it need be made only once.

    Many remarks that differ only in their τ become one. Each result's notes keep the detail.
    """
    forms = defaultdict(set)
    for remark in chain.from_iterable(remarks.values()):
        forms[_TAUS.sub("some tau", remark)].add(remark)
    merged = {remark: form for form, its in forms.items() if len(its) > 2 for remark in its}
    names = defaultdict(list)
    for name, its_own in remarks.items():
        for remark in dict.fromkeys(merged.get(one, one) for one in its_own):
            names[remark].append(name)
    return names


def _attempt(named: tuple[Any, Analysis | Exception]) -> Outcome:
    name, analysis = named
    if isinstance(analysis, Exception):
        return Outcome(error=analysis)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            results = analysis()
            for result in results.values():
                pvalues_of(trusted(result))  # the robust test is lazy, and may warn or fail too
                view_of(result).overall()
        except _FAILURES as error:
            return Outcome(error=error)
        except Exception as error:
            error.add_note(f"This was for {name}.")
            raise
    return Outcome(results, None, tuple((one.category, str(one.message)) for one in caught))
