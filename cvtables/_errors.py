"""What a lookup raises and warns."""


class TableError(ValueError):
    """A table was asked for something it cannot give."""


class OffGridError(TableError):
    """An argument lies outside the range that the table covers."""


class TableFileError(TableError):
    """A file is not a table that this version can read, or cannot be written."""


class TailBoundWarning(UserWarning):
    """A statistic lies past the last tabulated probability, so the result is only a bound."""
