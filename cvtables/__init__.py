"""Offline lookup of simulated critical values.

>>> import cvtables
>>> table = cvtables.load("limit_t")
>>> round(table.quantile(0.05, c=0, delta=1, trend="c"), 2)
-2.86
"""

from cvtables._axis import Axis
from cvtables._errors import OffGridError, TableError, TableFileError, TailBoundWarning
from cvtables._table import Table
from cvtables.files import FORMAT_VERSION, load, names, save

__version__ = "0.2.0"

__all__ = [
    "FORMAT_VERSION",
    "Axis",
    "OffGridError",
    "Table",
    "TableError",
    "TableFileError",
    "TailBoundWarning",
    "load",
    "names",
    "save",
]
