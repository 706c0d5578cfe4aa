"""A finished report, and the files that it can be saved as."""

import os
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Self

from cvtables.storage import replacing
from mcsim.checks import writable_file
from mcsim.errors import InputError
from mcsim.reports import latex, markup
from mcsim.reports.parts import Report, TextTable, printable
from mcsim.reports.text import WIDTH, as_text, text_grid

__all__ = [
    "REPORT_SUFFIXES",
    "WIDTH",
    "Report",
    "Summary",
    "TextTable",
    "printable",
    "save_summaries",
    "text_grid",
]

REPORT_SUFFIXES = (".tex", ".md", ".html", ".xlsx")


class Summary(str):
    """A report, as a string that renders as a table in Jupyter. Each `summary` returns one.

    Attributes
    ----------
    report : Report
        The parts that every format is written from.

    Examples
    --------
    >>> import mcsim
    >>> mcsim.adf(mcsim.load_example()["tbill"]).summary().splitlines()[0]
    'ADF test of tbill'
    """

    report: Report

    def __new__(cls, report: Report) -> Self:
        summary = super().__new__(cls, as_text(report))
        summary.report = report
        return summary

    def __repr__(self) -> str:
        return str(self)

    def __getnewargs__(self) -> tuple[Report]:  # type: ignore[override]
        return (self.report,)

    def as_latex(self, label: str | None = None) -> str:
        """The report for a paper: a `table` environment for each page that it fills.

        Parameters
        ----------
        label : str, optional
            The name to refer to the table by. The default is "tab:" and the title's words.

        Returns
        -------
        str
            It needs the booktabs package, and graphicx to shrink a table that is too wide.

        Examples
        --------
        >>> import mcsim
        >>> summary = mcsim.adf(mcsim.load_example()["tbill"]).summary()
        >>> "label{tab:adf}" in summary.as_latex("tab:adf")
        True
        """
        return latex.as_latex(self.report, label)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the report to a file.

        Parameters
        ----------
        path : str or path
            Its ending sets the format: .tex, .md, .html or .xlsx.

        Examples
        --------
        >>> import mcsim
        >>> mcsim.adf(mcsim.load_example()["tbill"]).summary().save("tbill.xlsx")
        """
        save_summaries([self], path)

    def _repr_html_(self) -> str:
        return markup.html_fragment(self.report)


def save_summaries(summaries: Iterable[Summary], path: str | os.PathLike[str]) -> None:
    """Write them all to one file, in the format that its ending names."""
    path, reports = Path(path).expanduser(), [summary.report for summary in summaries]
    suffix = path.suffix.lower()
    if suffix not in REPORT_SUFFIXES:
        raise InputError(f"{path} must end in {', '.join(REPORT_SUFFIXES)}, which sets its format")
    if not reports:
        raise InputError(f"there is no table to write to {path}")
    writable_file(path, "path")
    with replacing(path) as draft:
        if suffix == ".xlsx":
            from mcsim.reports.workbook import write_workbook

            write_workbook(reports, draft)
        else:
            write = {".tex": _latex_tables, ".md": _markdown_tables, ".html": markup.html_page}
            draft.write_text(write[suffix](reports), encoding="utf-8")


def _latex_tables(reports: Sequence[Report]) -> str:
    seen: Counter[str] = Counter()
    tables = []
    for number, report in enumerate(reports, 1):
        label = latex.default_label(report)
        seen[label] += 1
        table = latex.as_latex(report, label + f":{seen[label]}" * (seen[label] > 1))
        tables.append(table + "\\clearpage\n" * (number % latex.FLOATS_IN_WAITING == 0))
    return "\n".join(tables)


def _markdown_tables(reports: Sequence[Report]) -> str:
    return "\n".join(map(markup.as_markdown, reports))
