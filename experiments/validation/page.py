"""What one page of docs/evidence claims and shows."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from experiments.validation.cells import Cells
from experiments.validation.checks import Claim
from experiments.validation.tables import Table


@dataclass(frozen=True)
class Page:
    """The keys are the names by which the docs' markers ask for a table or a figure."""

    name: str
    title: str
    claims: Mapping[str, Claim]
    tables: Mapping[str, Table]
    figures: Mapping[str, Cells] = field(default_factory=dict)  # those that no claim gives

    @property
    def studies(self) -> list[str]:
        used = [*(claim.cells for claim in self.claims.values()), *self.figures.values()]
        names = [name for cells in used for name in cells.studies]
        names += [name for table in self.tables.values() for name in table.studies]
        return list(dict.fromkeys(names))
