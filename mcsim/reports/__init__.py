"""How results look: summaries, LaTeX, HTML and plots. Each procedure registers its own."""

from mcsim.reports import cointegration as cointegration
from mcsim.reports import predictive as predictive
from mcsim.reports import qar as qar
from mcsim.reports import regression as regression
from mcsim.reports import root_set as root_set
from mcsim.reports import unit_root as unit_root
from mcsim.reports.layout import summarise as summarise
from mcsim.reports.plots import draw as draw
