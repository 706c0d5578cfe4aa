"""A study's result as a table or as curves. Its factors' names are the user's text."""

from mcsim.reports.studies.cells import OUTCOME, factors, outcomes
from mcsim.reports.studies.curves import study_plot
from mcsim.reports.studies.table import study_table

__all__ = ["OUTCOME", "factors", "outcomes", "study_plot", "study_table"]
